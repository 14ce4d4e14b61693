"""The cells that differ between two versions of a table."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

from workflow.diff.numbers import Change, differs, largest_first

TextRow = dict[str, str]
# A truth value or a number at full precision is a result, and cannot be part of a row's name.
RESULT = re.compile(r"true|false|-?\d*\.\d{7,}(e[-+]\d+)?")


@dataclass
class TableChanges:
    name: str
    cells: list[Change] = field(default_factory=list)
    verdicts: list[Change] = field(default_factory=list)
    # Rows, columns or the whole table that only one side has.
    notes: list[str] = field(default_factory=list)


def _read(path: Path) -> tuple[list[str], list[TextRow]]:
    with path.open(newline="", encoding="utf-8") as file:
        reader = csv.DictReader(file, restval="")
        return list(reader.fieldnames or []), list(reader)


def _naming_columns(columns: list[str], *sides: list[TextRow]) -> list[str]:
    """The fewest leading columns that tell the rows apart, stopping short of any result."""

    def is_label(column: str) -> bool:
        cells = (row[column] for rows in sides for row in rows)
        is_result = column == "verdict" or f"{column}_mcse" in columns
        return not is_result and not any(map(RESULT.fullmatch, cells))

    labels = list(takewhile(is_label, columns))
    for end in range(1, len(labels)):
        if all(len({tuple(map(row.get, labels[:end])) for row in x}) == len(x) for x in sides):
            return labels[:end]
    return labels


def _by_name(rows: list[TextRow], columns: list[str]) -> dict[str, TextRow]:
    """Rows of one name are told apart by their order."""
    seen: Counter[str] = Counter()
    named = {}
    for row in rows:
        name = " · ".join(row[column] for column in columns)
        seen[name] += 1
        named[name if name and seen[name] == 1 else f"{name} (row {seen[name]})".strip()] = row
    return named


def _only_on_one_side(kind: str, old: list[str], new: list[str]) -> list[str]:
    groups = {
        f"New {kind}": [name for name in new if name not in old],
        f"Removed {kind}": [name for name in old if name not in new],
    }
    return [f"{label}: {'; '.join(names)}" for label, names in groups.items() if names]


def _changed_cells(place: str, columns: list[str], was: TextRow, now: TextRow) -> list[Change]:
    moved = [column for column in columns if differs(was[column], now[column])]
    return [
        Change.between(
            place, name, was[name], now[name], [row.get(f"{name}_mcse") for row in (was, now)]
        )
        for name in moved
        # An error is shown beside its number.
        if not (name.endswith("_mcse") and name.removesuffix("_mcse") in moved)
    ]


def compare_tables(name: str, old: Path | None, new: Path | None) -> TableChanges:
    if old is None or new is None:
        return TableChanges(name, notes=["The table is new." if new else "The table was removed."])
    (old_columns, old_rows), (new_columns, new_rows) = _read(old), _read(new)
    columns = [column for column in new_columns if column in old_columns]
    naming = _naming_columns(columns, old_rows, new_rows)
    before, after = _by_name(old_rows, naming), _by_name(new_rows, naming)
    changes = [
        change
        for place in filter(before.__contains__, after)
        for change in _changed_cells(place, columns, before[place], after[place])
    ]
    return TableChanges(
        name,
        cells=largest_first([change for change in changes if change.name != "verdict"]),
        verdicts=[change for change in changes if change.name == "verdict"],
        notes=_only_on_one_side("columns", old_columns, new_columns)
        + _only_on_one_side("rows", list(before), list(after)),
    )
