"""The warnings that a terminal has room for. The report has them all."""

import textwrap
from collections import defaultdict

from kcor.analysis.result import notices
from kcor.analysis.result.whole import Result
from kcor.core.messages import for_command
from kcor.report.words.phrases import WIDTH
from kcor.report.words.warnings import sentence

MOST_KINDS = 4
MOST_LINES = 4
# These are usual among the small strata of a registry, and ask nothing of the user.
ROUTINE = (
    notices.DiesOut,
    notices.FewEvents,
    notices.EmptyAnchor,
    notices.NoComparison,
    notices.LeftOutOfPool,
)


def warning_lines(result: Result) -> list[str]:
    """Each kind of notice is told once, and the routine ones last."""
    kinds = defaultdict(list)
    for notice in sorted(result.notices, key=lambda notice: isinstance(notice, ROUTINE)):
        kinds[type(notice)].append(notice)
    groups, lines = list(kinds.values()), []
    for first, *alike in groups[:MOST_KINDS]:
        more = f" (and {len(alike)} like it)" if alike else ""
        lines += textwrap.wrap(
            f"warning: {for_command(sentence(first, result.settings))}{more}",
            WIDTH,
            subsequent_indent="  ",
            max_lines=MOST_LINES,
            placeholder=" …",
            break_on_hyphens=False,
        )
    if rest := sum(map(len, groups[MOST_KINDS:])):
        lines.append(f"warning: {rest} more in the report and in settings.json")
    return lines
