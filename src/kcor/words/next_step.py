"""The one change of settings that is most worth trying after an analysis.

It is never another fit: a pass that was searched for shows nothing.
"""

from typing import NamedTuple

from kcor.analysis.notices import ReportingLag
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
    for notice in result.notices:
        if isinstance(notice, ReportingLag):
            end = times.label(notice.complete_until, notice.enrollment)
            return NextStep({"end": end}, f"leave out the {times.steps} that seem incomplete")
    later = max(in_steps(LATER_ANCHOR_WEEKS, times.step), 2 * settings.skip, 1)
    is_too_late = lead_of(rows).t_last < later + settings.anchor
    if settings.skip and (is_too_late or skipped_share(result, rows) >= NOTABLE_SHARE):
        return NextStep({"skip": 0}, f"see what the {times.steps} that were left out change")
    return NextStep({"skip": later}, f"see how much the result owes to the first {times.steps}")
