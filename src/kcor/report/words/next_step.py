"""The one change of settings that is most worth trying after an analysis.

It is never another fit: a pass that was searched for shows nothing.
"""

from typing import NamedTuple

import pandas as pd

from kcor.analysis.preparation.read_out import MIN_FOLLOWED
from kcor.analysis.result.notices import (
    EmptyAnchor,
    FewAtRisk,
    FewFollowed,
    Place,
    ReportingLag,
    RunsEmpty,
)
from kcor.analysis.result.whole import Result
from kcor.core.steps import in_steps
from kcor.report.words.prominence import (
    NOTABLE_SHARE,
    lead_of,
    share_before,
    strata_of,
    with_prominence,
)
from kcor.report.words.times import Times

LATER_ANCHOR_WEEKS = 8
MOST_SKIPPED = 0.5
MORE_AT_RISK = "read the result while more people are at risk"


class NextStep(NamedTuple):
    changes: dict[str, str | int]
    why: str


def _last_well_attended(result: Result, rows: pd.DataFrame) -> int | None:
    """The last time before a given `--at` with a tenth of each leading cohort at risk."""
    lead, settings, hazards = lead_of(rows), result.settings, result.hazards
    own = (hazards.enrollment == lead.enrollment) & hazards.stratum.isin(strata_of(lead, rows))
    own &= hazards.cohort.isin([lead.cohort, lead.reference])
    at_risk = hazards[own].pivot_table("at_risk", "t_last", "cohort", aggfunc="sum")
    times = at_risk.index[(at_risk >= MIN_FOLLOWED * at_risk.max()).all(axis=1)]
    times = times[(times >= settings.skip + settings.anchor) & (times < lead.t_last)]
    return int(times.max()) if settings.at and len(times) else None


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
                return NextStep({"at": at}, MORE_AT_RISK)
            case EmptyAnchor(cohorts) if place in cohorts:
                if settings.skip + 2 * settings.anchor <= lead.t_last:
                    why = f"let the first {times.steps} hold more events"
                    return NextStep({"anchor": 2 * settings.anchor}, why)
    is_thin = lead.few_at_risk or any(
        isinstance(one, FewFollowed) and place in one.cohorts for one in result.notices
    )
    if is_thin and (last := _last_well_attended(result, rows)) is not None:
        return NextStep({"at": times.label(last, lead.enrollment)}, MORE_AT_RISK)
    why = f"see how much the result owes to the first {times.steps}"
    if not settings.skip:  # The user chose to leave nothing out.
        fits_in = 2 * settings.anchor <= lead.t_last
        return NextStep({"anchor": 2 * settings.anchor if fits_in else 1}, why)
    later = max(in_steps(LATER_ANCHOR_WEEKS, times.step), 2 * settings.skip)
    while later > settings.skip and share_before(later, result, rows)[lead.Index] > MOST_SKIPPED:
        later //= 2
    is_too_late = later <= settings.skip or lead.t_last < later + settings.anchor
    if is_too_late or lead.skipped_share >= NOTABLE_SHARE:
        return NextStep({"skip": 0}, f"see what the {times.steps} that were left out change")
    return NextStep({"skip": later}, why)
