"""How the cohorts of a stratum end: they die out, run empty, or are no longer followed."""

from collections.abc import Mapping

from kcor.analysis.preparation.read_out import Followed
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.notices import DiesOut, FollowUpEnds, RunsEmpty
from kcor.method.estimator.hazards import Observed, usable_rows

# A cohort's follow-up ends early if this much of another's goes on.
STILL_FOLLOWED = 0.5


Ending = DiesOut | FollowUpEnds | RunsEmpty


def _last_death(whole: Observed, rows: int) -> int | None:
    """The row in which all who were left had the event, if that is why H has only `rows` rows."""
    if whole.counts is None or whole.counts.at_risk[rows]:
        return rows
    at_risk, events = whole.counts  # H does not end inside the skip, but a cohort may.
    last = int(at_risk[:rows].nonzero()[0].max(initial=0))
    return last if events[last] >= at_risk[last] > 0 else None


def _ending(stratum: str, label: str, cohorts: Mapping[str, Followed]) -> list[Ending]:
    whole = cohorts[label].observed()
    cohort, schedule, rows = cohorts[label], whole.schedule, usable_rows(whole)
    if rows < schedule.rows and rows <= cohort.well_followed:
        if (
            whole.counts is not None
            and (later := whole.counts.at_risk[rows + 1 :].nonzero()[0]).size
        ):
            refills = int(schedule.first[rows + 1 + later[0]])
            return [RunsEmpty(stratum, label, int(schedule.first[rows]), refills)]
        if (last := _last_death(whole, rows)) is not None:
            return [DiesOut(stratum, label, int(schedule.first[last]))]
    row = cohort.well_followed
    if any(other.share[row + 1 :].max(initial=0) >= STILL_FOLLOWED for other in cohorts.values()):
        people, events, _ = (float(values[row]) for values in cohort.headcount)
        return [FollowUpEnds(stratum, label, int(schedule.last[row]), people - events, people)]
    return []


def endings(stratum: Stratum) -> list[Ending]:
    """The earliest first. Follow-up that ends for all is no news."""
    found = (
        one for label in stratum.cohorts for one in _ending(stratum.name, label, stratum.cohorts)
    )
    return sorted(found, key=lambda ending: ending.t)
