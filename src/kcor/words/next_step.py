"""The one change of settings that is most worth trying after an analysis."""

from typing import NamedTuple

from kcor.analysis.notices import ReportingLag
from kcor.analysis.result import Result
from kcor.analysis.strata import POOLED
from kcor.analysis.verdict import FEW_EVENTS
from kcor.words.warnings import when

LATER_ANCHOR = 8


class NextStep(NamedTuple):
    changes: dict[str, str | int]
    why: str


def next_step(result: Result) -> NextStep:
    comparisons, settings = result.comparisons, result.settings
    rows = comparisons[comparisons.stratum != POOLED]
    for notice in result.notices:
        if isinstance(notice, ReportingLag):
            end = when(notice.complete_until, notice, settings)
            return NextStep({"end": end}, "leave out the weeks that seem incomplete")
    sparse = rows.verdict == FEW_EVENTS
    can_pair = settings.fit != "paired" and not settings.wave and rows.cox_hr.notna().any()
    if can_pair and (rows.paired_identified & ~rows.identified).any():
        return NextStep({"fit": "paired"}, "use the fit that allows for shared seasons and waves")
    if sparse.all() and settings.bands != "none" and len(rows) < len(comparisons):
        return NextStep(
            {"bands": "none"}, "merge the ages, which gains events but confounds by age"
        )
    if can_pair and not rows.anchor_unsettled.any():
        return NextStep({"fit": "paired"}, "see whether a fit that assumes less agrees")
    skip = LATER_ANCHOR if settings.skip < LATER_ANCHOR else 2 * settings.skip
    if rows.t_last.max() < skip + settings.anchor:
        return NextStep({"skip": settings.skip // 2}, "see what the skipped weeks change")
    return NextStep({"skip": skip}, "see how much the result owes to the first weeks")
