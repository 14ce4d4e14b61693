"""The one change of settings that is most worth trying after an analysis.

It is never another fit: a pass that was searched for shows nothing.
"""

from typing import NamedTuple

from kcor.analysis.result.notices import (
    EmptyAnchor,
    FewAtRisk,
    FewFollowed,
    ImmortalTime,
    ReportingLag,
    RunsEmpty,
)
from kcor.analysis.result.whole import Result
from kcor.core.steps import in_steps
from kcor.report.words.phrases import NOTABLE_SHARE
from kcor.report.words.times import Times

LATER_ANCHOR_WEEKS = 8
MOST_SKIPPED = 0.5
MORE_AT_RISK = "read the result while more people are at risk"


class NextStep(NamedTuple):
    changes: dict[str, str | int]
    why: str


def next_step(result: Result) -> NextStep:
    lead, settings, times = result.lead, result.settings, Times.of(result)
    if lag := next((one for one in result.notices if isinstance(one, ReportingLag)), None):
        end = times.label(lag.complete_until, lag.enrollment)
        return NextStep({"end": end}, f"leave out the {times.steps} that seem incomplete")
    if ends := [one.until for one in result.notices if isinstance(one, ImmortalTime)]:
        why = "if the cohorts cannot be made anew, see what the immortal time adds to the ratio"
        return NextStep({"skip": max(ends) + 1}, why)
    place = lead.place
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
                return NextStep({"at": at}, MORE_AT_RISK)
            case EmptyAnchor(cohorts) if place in cohorts:
                if settings.skip + 2 * settings.anchor <= lead.t_last:
                    why = f"let the first {times.steps} hold more events"
                    return NextStep({"anchor": 2 * settings.anchor}, why)
    is_thin = lead.has_few_at_risk or any(
        isinstance(one, FewFollowed) and place in one.cohorts for one in result.notices
    )
    if is_thin and settings.at and (last := lead.last_well_attended) is not None:
        return NextStep({"at": times.label(last, lead.enrollment)}, MORE_AT_RISK)
    why = f"see how much the result owes to the first {times.steps}"
    if not settings.skip:  # The user chose to leave nothing out.
        fits_in = 2 * settings.anchor <= lead.t_last
        return NextStep({"anchor": 2 * settings.anchor if fits_in else 1}, why)
    later = max(in_steps(LATER_ANCHOR_WEEKS, times.step), 2 * settings.skip)
    while later > settings.skip and lead.share_before(later) > MOST_SKIPPED:
        later //= 2
    is_too_late = later <= settings.skip or lead.t_last < later + settings.anchor
    if is_too_late or lead.skipped_share >= NOTABLE_SHARE:
        return NextStep({"skip": 0}, f"see what the {times.steps} that were left out change")
    return NextStep({"skip": later}, why)
