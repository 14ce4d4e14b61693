"""The warnings that a terminal has room for. The report has them all."""

import textwrap
from collections import defaultdict

from kcor.analysis.result import notices
from kcor.analysis.result.whole import Result
from kcor.core.messages import for_command
from kcor.report.words.phrases import WIDTH, counted
from kcor.report.words.warnings import sentence

MOST_KINDS = 4
# These are usual among the small strata of a registry, and ask nothing of the user.
OF_SMALL_STRATA = (notices.DiesOut, notices.FewEvents, notices.EmptyAnchor, notices.NoComparison)
ROUTINE = (*OF_SMALL_STRATA, notices.LeftOutOfPool)


def warning_lines(result: Result, verbose: bool = False) -> list[str]:
    """Each kind of notice is told once, and the routine ones last. Where a pool leads, those are
    about its small strata, and are only counted."""
    kinds, told = defaultdict(list), list(result.notices)
    if result.lead.is_pool and not verbose:
        told = [one for one in told if not isinstance(one, OF_SMALL_STRATA)]
    for notice in sorted(told, key=lambda notice: isinstance(notice, ROUTINE)):
        kinds[type(notice)].append(notice)
    groups, lines = list(kinds.values()), []
    for first, *alike in groups[:MOST_KINDS]:
        more = f" (and {len(alike)} like it)" if alike else ""
        lines += textwrap.wrap(
            f"warning: {for_command(sentence(first, result.settings))}{more}",
            WIDTH,
            subsequent_indent="  ",
            break_on_hyphens=False,
        )
    if rest := len(result.notices) - sum(map(len, groups[:MOST_KINDS])):
        some = (
            f"{rest} more"
            if len(groups) > MOST_KINDS
            else f"{counted(rest, 'note')} on small strata"
        )
        lines.append(f"warning: {some} in the report and in settings.json")
    return lines
