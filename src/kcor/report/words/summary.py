"""The summary of a result: its parts, and their layout for a terminal."""

import re
import textwrap
from typing import NamedTuple

import pandas as pd
from rich.cells import cell_len, chop_cells, set_cell_size

from kcor.analysis.result.whole import Result
from kcor.core.messages import Spelling, for_command
from kcor.report.words import finding, reading, tables
from kcor.report.words.checks import checks_of, controls_words, decisive, first_reason
from kcor.report.words.phrases import counted
from kcor.report.words.prominence import HEAD, MIXED, lead_of, leading_rows, with_prominence
from kcor.report.words.reasons import with_reasons

WIDTH = 100
MOST_COMPARISONS = 8
MOST_COHORTS = 12
MOST_NAMED = 8
COUNTS = ("People", "Events", "At risk")
LABELS = ("Enrolled", "Cohort", "Stratum", "Strata")


class Section(NamedTuple):
    """Paragraphs, a table and notes beneath it. Any may be empty."""

    paragraphs: list[str]
    table: pd.DataFrame
    notes: list[str]


def _what_was_read(result: Result, rows: pd.DataFrame) -> Section:
    cohorts, notes = reading.cohort_table(result, rows), []
    if len(cohorts) > MOST_COHORTS:
        notes = [
            f"{len(cohorts) - MOST_COHORTS} more rows are in the report and in comparisons.csv."
        ]
    notes += reading.reading_notes(result, rows, MOST_NAMED)
    return Section([reading.introduction(result, rows)], cohorts.head(MOST_COHORTS), notes)


def _left_out(rows: pd.DataFrame, shown: pd.DataFrame) -> list[str]:
    rest = rows.drop(shown.index)
    if (rest.role == MIXED).all():
        return []
    heads = (rest.role == HEAD).sum()
    kinds = [counted(heads, "smaller comparison")] * bool(heads)
    kinds += ["each stratum"] * bool((~rest.role.isin([HEAD, MIXED])).any())
    return [f"The report adds {' and '.join(kinds)}."]


def _what_came_out(result: Result, rows: pd.DataFrame) -> Section:
    shown = leading_rows(rows, MOST_COMPARISONS)
    *paragraphs, last = finding.leading_finding(result, rows)
    paragraphs.append(" ".join([last, *_left_out(rows, shown)]))
    note = f"{tables.scales_note(result)} {finding.what_to_quote(rows)}".rstrip()
    return Section(paragraphs, tables.short_table(shown), [note])


def _what_was_checked(result: Result, rows: pd.DataFrame) -> Section:
    found = checks_of(lead_of(rows), rows, result)
    title = "Check" if (rows.role == HEAD).sum() == 1 else "Check of the largest"
    cells = [(one.name + " *" * (one.name in decisive(result)), *one[1:3]) for one in found]
    asks = "What it asks (* decides a pass, others only warn)"
    notes = [first_reason(lead_of(rows), rows), controls_words(result)]
    return Section([], pd.DataFrame(cells, columns=[title, asks, "Answer"]), [*filter(None, notes)])


def summary_parts(result: Result) -> list[Section]:
    """What was read comes before any ratio, so that a wrong reading is seen first."""
    rows = with_prominence(result if "reasons" in result.comparisons else with_reasons(result))
    return [part(result, rows) for part in (_what_was_read, _what_came_out, _what_was_checked)]


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", text)


def _wrapped(text: str) -> list[str]:
    """Wide letters take two columns each."""
    lines = textwrap.wrap(_printable(text), WIDTH, break_on_hyphens=False)
    return [part for line in lines for part in chop_cells(line, WIDTH)]


def _table_lines(table: pd.DataFrame) -> list[str]:
    """Labels are cut short where a line would be too long."""
    columns = {name: [name, *map(_printable, table[name])] for name in table}
    widths = {name: max(map(cell_len, cells)) for name, cells in columns.items()}
    labels = [name for name in LABELS if name in widths] or list(widths)
    gap = 2 if sum(widths.values()) + 2 * (len(widths) - 1) <= WIDTH else 1
    while sum(widths.values()) + gap * (len(widths) - 1) > WIDTH:
        widths[max(labels, key=widths.__getitem__)] -= 1

    def fitted(cell: str, name: str) -> str:
        width = widths[name]
        if cell_len(cell) > width:
            return set_cell_size(cell, width - 1) + "…"
        return cell.rjust(width) if name in COUNTS else set_cell_size(cell, width)

    rows = zip(*columns.values(), strict=True)
    return [(" " * gap).join(map(fitted, row, widths)).rstrip() for row in rows]


def summarize(result: Result, spell: Spelling = for_command) -> str:
    blocks = []
    for paragraphs, table, notes in summary_parts(result):
        above, beneath = (
            [line for text in texts for line in _wrapped(spell(text))]
            for texts in (paragraphs, notes)
        )
        blocks += [above, _table_lines(table) + beneath]
    return "\n\n".join("\n".join(lines) for lines in blocks if lines)
