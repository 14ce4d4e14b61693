"""The one change of settings that is most worth trying after an analysis.

It is never another fit: a pass that was searched for shows nothing.
"""

from typing import NamedTuple

from kcor.analysis.notices import EmptyAnchor, FewAtRisk, Place, ReportingLag, RunsEmpty
from kcor.analysis.result import Result
from kcor.steps import in_steps
from kcor.words.prominence import lead_of, with_prominence
from kcor.words.reading import skipped_share
from kcor.words.times import Times

LATER_ANCHOR_WEEKS = 8
NOTABLE_SHARE = 0.1


class NextStep(NamedTuple):
    changes: dict[str, str | int]
    why: str


def next_step(result: Result) -> NextStep:
    rows, settings, times = with_prominence(result), result.settings, Times.of(result)
    lead = lead_of(rows)
    if lag := next((one for one in result.notices if isinstance(one, ReportingLag)), None):
        end = times.label(lag.complete_until, lag.enrollment)
        return NextStep({"end": end}, f"leave out the {times.steps} that seem incomplete")
    place = Place(lead.enrollment, lead.stratum, lead.cohort)
    for notice in result.notices:
        match notice:
            case RunsEmpty(refills=refills) if refills > settings.skip:
                return NextStep({"skip": refills}, "start once every cohort has people")
            case FewAtRisk(stratum, cohort, t=int(t)) if (
                notice.enrollment,
                stratum,
                cohort,
            ) == place:
                at = times.label(t, notice.enrollment)
                return NextStep({"at": at}, "read the result while more people are at risk")
            case EmptyAnchor(cohorts) if place in cohorts:
                if settings.skip + 2 * settings.anchor <= lead.t_last:
                    why = f"let the first {times.steps} hold more events"
                    return NextStep({"anchor": 2 * settings.anchor}, why)
    later = max(in_steps(LATER_ANCHOR_WEEKS, times.step), 2 * settings.skip, 1)
    is_too_late = lead.t_last < later + settings.anchor
    if settings.skip and (is_too_late or skipped_share(result, rows) >= NOTABLE_SHARE):
        return NextStep({"skip": 0}, f"see what the {times.steps} that were left out change")
    return NextStep({"skip": later}, f"see how much the result owes to the first {times.steps}")
