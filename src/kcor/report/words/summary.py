"""The summary of a result: its parts, and their layout for a terminal."""

import textwrap
from itertools import zip_longest
from typing import NamedTuple

import pandas as pd
from rich.cells import cell_len, chop_cells, set_cell_size

from kcor.analysis.result.comparison import Comparison
from kcor.analysis.result.place import Role
from kcor.analysis.result.whole import Result
from kcor.core.messages import Spelling, for_command
from kcor.report.words import brief, finding, reading, tables
from kcor.report.words.checks import checks_of, controls_words, decisive, first_reason
from kcor.report.words.phrases import WIDTH, counted, printable
from kcor.report.words.supplement import rejoined_words, risk_words
from kcor.report.words.times import Times
from kcor.report.words.warnings import foremost

MOST_COMPARISONS = 8
MOST_COHORTS = 12
MOST_NAMED = 8
NARROWEST = 12
COUNTS = ("People", "Events", "At risk", "Risk", "Standardised risk")
LABELS = ("Enrolled", "Cohort", "Stratum", "Strata")


class Section(NamedTuple):
    """Paragraphs, a table and notes beneath it. Any may be empty."""

    paragraphs: list[str]
    table: pd.DataFrame
    notes: list[str]


def _what_was_read(result: Result) -> Section:
    cohorts, notes = reading.cohort_table(result), []
    if len(cohorts) > MOST_COHORTS:
        notes = [
            f"{len(cohorts) - MOST_COHORTS} more rows are in the report and in comparisons.csv."
        ]
    notes += filter(None, [risk_words(result.lead, with_risks=True)])
    notes += reading.reading_notes(result, MOST_NAMED)
    return Section([reading.introduction(result)], cohorts.head(MOST_COHORTS), notes)


def _leading(result: Result) -> list[Comparison]:
    """The heads with the most events, and then the pools' strata if there is room for them all."""
    if len(shown := result.with_role(Role.HEAD, Role.PART)) <= MOST_COMPARISONS:
        return shown
    heads = (one for one in result.ranked if one.role == Role.HEAD)
    dense = [one for one in heads if not result.is_minor(one)]
    return [one for one in shown if one in dense[:MOST_COMPARISONS]]


def _left_out(result: Result, shown: list[Comparison]) -> list[str]:
    rest = [one.role for one in result.with_role(Role.HEAD, Role.PART) if one not in shown]
    kinds = [counted(rest.count(Role.HEAD), "smaller comparison")] * (Role.HEAD in rest)
    kinds += ["each stratum"] * (Role.PART in rest)
    return [f"The report adds {' and '.join(kinds)}."] if kinds else []


def _what_came_out(result: Result) -> Section:
    shown = _leading(result)
    *paragraphs, last = finding.leading_finding(result)
    paragraphs.append(" ".join([last, *_left_out(result, shown)]))
    paragraphs += filter(None, [rejoined_words(result)])
    note = f"{tables.scales_note(result)} {finding.what_to_quote(result)}".rstrip()
    return Section(paragraphs, tables.short_table(shown, verbose=True), [note])


def _what_was_checked(result: Result) -> Section:
    found = checks_of(result.lead, Times.of(result))
    title = "Check" if len(result.with_role(Role.HEAD)) == 1 else "Check of the largest"
    cells = [(one.name + " *" * (one.name in decisive(result)), *one[1:3]) for one in found]
    asks = "What it asks (* decides a pass, others only warn)"
    notes = [first_reason(result.lead), controls_words(result)]
    return Section([], pd.DataFrame(cells, columns=[title, asks, "Answer"]), [*filter(None, notes)])


def _in_brief(result: Result) -> list[Section]:
    lead, nothing = result.lead, pd.DataFrame()
    read = " ".join(reading.file_notes(result, MOST_NAMED))
    notes = [*filter(None, [risk_words(lead), read])]
    said = [*foremost(result), *brief.findings(result), *brief.doubts(result)]
    said += filter(None, [brief.meaning(result)])
    parts = [
        Section([brief.opening(result)], brief.people_table(lead), notes),
        Section(said, nothing, []),
    ]
    heads = result.with_role(Role.HEAD)
    if len(heads) > 1:
        shown = [one for one in _leading(result) if one in heads] or [lead]
        rest = len(heads) - len(shown)
        notes = [f"The report adds {counted(rest, 'smaller comparison')}."] * bool(rest)
        if any(one.supplement.rejoined for one in shown):
            notes.insert(0, "A share is the cohort's part of the rejoined events.")
        notes = [" ".join(notes)] * bool(notes)
        parts.append(Section([], tables.short_table(shown, verbose=False), notes))
    return parts


def summary_parts(result: Result, verbose: bool = False) -> list[Section]:
    """What was read comes before any ratio, so that a wrong reading is seen first."""
    if not verbose:
        return _in_brief(result)
    return [part(result) for part in (_what_was_read, _what_came_out, _what_was_checked)]


def _wrapped(text: str) -> list[str]:
    """Wide letters take two columns each."""
    lines = textwrap.wrap(
        printable(text),
        WIDTH,
        subsequent_indent="  " * text.startswith("- "),
        break_on_hyphens=False,
    )
    return [part for line in lines for part in chop_cells(line, WIDTH)]


def _cell_lines(cell: str, width: int) -> list[str]:
    lines = textwrap.wrap(cell, width) if cell_len(cell) > width else [cell]
    return [part for line in lines for part in chop_cells(line, width) or [""]]


def _table_lines(table: pd.DataFrame) -> list[str]:
    """Labels are wrapped where a line would be too long."""
    columns = {name: [name, *map(printable, table[name])] for name in table}
    widths = {name: max(map(cell_len, cells)) for name, cells in columns.items()}
    labels = [name for name in LABELS if name in widths] or list(widths)
    gap = 2 if sum(widths.values()) + 2 * (len(widths) - 1) <= WIDTH else 1
    for _ in range(sum(widths.values()) + gap * (len(widths) - 1) - WIDTH):
        widest = max(labels, key=widths.__getitem__)
        widths[widest if widths[widest] > NARROWEST else max(widths, key=widths.__getitem__)] -= 1

    def fitted(cell: str, name: str) -> str:
        return cell.rjust(widths[name]) if name in COUNTS else set_cell_size(cell, widths[name])

    return [
        (" " * gap).join(map(fitted, line, widths)).rstrip()
        for row in zip(*columns.values(), strict=True)
        for line in zip_longest(*map(_cell_lines, row, widths.values()), fillvalue="")
    ]


def summarize(result: Result, spell: Spelling = for_command, verbose: bool = False) -> str:
    blocks = []
    for paragraphs, table, notes in summary_parts(result, verbose):
        above, beneath = (
            [line for text in texts for line in _wrapped(spell(text))]
            for texts in (paragraphs, notes)
        )
        rest = _table_lines(table) + beneath
        blocks += [above, rest] if verbose else [above + rest]
    return "\n\n".join("\n".join(lines) for lines in blocks if lines)
