"""How the cohorts of a stratum end: they die out, run empty, or are no longer followed."""

from collections.abc import Mapping

from kcor.analysis.notices import DiesOut, FollowUpEnds, Notice, RunsEmpty
from kcor.analysis.read_out import Followed
from kcor.estimator.hazards import Observed, usable_rows

# A cohort's follow-up ends early if this much of another's goes on.
STILL_FOLLOWED = 0.5


def endings(
    stratum: str, label: str, cohorts: Mapping[str, Followed], whole: Observed
) -> list[Notice]:
    """Of one cohort, whose hazards are `whole`. Follow-up that ends for all is no news."""
    cohort, schedule, rows = cohorts[label], whole.schedule, usable_rows(whole)
    if rows < schedule.rows and rows <= cohort.well_followed:
        if (
            whole.counts is not None
            and (later := whole.counts.at_risk[rows + 1 :].nonzero()[0]).size
        ):
            refills = int(schedule.first[rows + 1 + later[0]])
            return [RunsEmpty(stratum, label, int(schedule.first[rows]), refills)]
        if whole.counts is None or whole.counts.at_risk[rows]:
            return [DiesOut(stratum, label, int(schedule.first[rows]))]
    row = cohort.well_followed
    if any(other.share[row + 1 :].max(initial=0) >= STILL_FOLLOWED for other in cohorts.values()):
        people, events, _ = (float(values[row]) for values in cohort.tally)
        return [FollowUpEnds(stratum, label, int(schedule.last[row]), people - events, people)]
    return []
