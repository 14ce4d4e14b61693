"""A table of results as Markdown, by its layout in manuscript/layouts.yaml."""

import re

import pandas as pd
from pydantic import Field, PositiveInt

from kcor.core.settings import Schema
from scripts.manuscript.numbers import DASH, Cell, escaped

NUMERIC = re.compile(r"\\?<|[−+$\d–∞[]|yes$|no$")
# In letters.
WIDEST_COLUMN, LINE = 44, 115


def _visible_length(cell: str) -> int:
    return len(re.sub(r"\\[a-z]+|[\\${}^]", "", cell))


def pipe_table(header: list[str], rows: list[list[str]], widths: tuple[int, ...] = ()) -> str:
    """The dashes give each column's share of the width, which LaTeX and Word need."""
    rules: list[str] = []
    columns = list(zip(header, *rows, strict=True))
    longest = [min(max(map(_visible_length, cells)), WIDEST_COLUMN) for _, *cells in columns]
    # Headings wrap first, and cells only where the line cannot hold them.
    share = 1 if sum(longest) + 4 * len(header) <= LINE else 2 / 3
    for (title, *cells), length in zip(columns, longest, strict=True):
        unbroken = max(map(_visible_length, " ".join([title, *cells]).split(" ")))
        wrapped = round(share * length)
        dashes = "-" * 4 * (widths[len(rules)] if widths else max(unbroken, wrapped) + 4)
        is_numeric = (
            rules
            and not widths
            and all(NUMERIC.match(cell) and len(cell) < 40 for cell in cells if cell)
        )
        rules.append(f"{dashes}:" if is_numeric else f":{dashes}")
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, rules, *rows))


def _without_repeats(rows: list[list[str]], columns: int) -> list[list[str]]:
    """Blank the leading cells that only repeat the row above."""
    above: list[str] = []
    shown = []
    for row in rows:
        same = sum(row[:end] == above[:end] for end in range(1, columns + 1))
        shown.append([""] * same + row[same:])
        above = row
    return shown


class TableLayout(Schema):
    """`columns` maps headings to cell templates; without it the cells are Markdown already.

    `then` has more columns, `query` picks rows, and the first `grouped` columns do not repeat the
    row above. `widths` shares out the page, for a table of sentences.
    """

    columns: dict[str, str] | None = None
    then: tuple[dict[str, str], ...] = ()
    query: str | None = None
    grouped: int = 0
    widths: dict[str, PositiveInt] = Field(default_factory=dict)
    artifact: str | None = None


def table_body(table: pd.DataFrame, layout: TableLayout, names: dict[str, str]) -> str:
    """In a layout, <first> and the like stand for the registry's `names`."""

    def named(text: str) -> str:
        return re.sub(r"<(\w+)>", lambda match: names[match[1]], text)

    if "missing" not in table and layout.query:
        table = table.query(named(layout.query))
    if "missing" in table or table.empty:
        lack = table.missing.iloc[0] if len(table) else "The registry has none of these rows."
        return f"*Not tabulated. {escaped(lack)}*"
    if layout.columns is None:
        return pipe_table(list(table), table.astype(str).to_numpy().tolist())
    columns, records = {}, table.to_dict("records")
    for pair in (pair for group in (layout.columns, *layout.then) for pair in group.items()):
        title, cell = map(named, pair)
        columns[title] = [Cell().fill(cell, row) for row in records]
    columns = {title: cells for title, cells in columns.items() if set(cells) != {DASH}}
    rows = list(map(list, zip(*columns.values(), strict=True)))
    widths = tuple(layout.widths[title] for title in columns if layout.widths)
    return pipe_table(list(columns), _without_repeats(rows, layout.grouped), widths)
