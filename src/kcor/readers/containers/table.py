"""A table of text cells from any kind of file, read in batches."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

import polars as pl

from kcor.core.columns import name_key
from kcor.core.errors import InputError, marked
from kcor.readers.limits import MAX_COLUMNS

HEADER_SEARCH_ROWS = 100
# Starts a cell that has no usable value; the cause follows. It matters only in a column in use.
UNREADABLE = "\ufdd0"
_VALUE = re.compile(r"-?\d[-\d/.,:_W ]*")

# Takes the wanted columns; yields them as text, named by position, and `row`.
BatchReader = Callable[[list[int]], Iterator[pl.DataFrame]]
Item = TypeVar("Item")


def read_ahead(items: Iterator[Item]) -> Iterator[Item]:
    """A thread makes each item while the caller works on the one before."""
    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = thread.submit(next, items, None)
            yield item


def header_score(row: Sequence[object], known: set[str]) -> int:
    return len(set(map(name_key, set(row))) & known)


def find_header(rows: Sequence[Sequence[object]], known: set[str]) -> int:
    """The row with the most known column names; title rows may stand above it."""
    return max(range(len(rows)), key=lambda index: header_score(rows[index], known))


@dataclass
class Table:
    """`name` is for messages; `titles` are the sheet and file names that may hold an enrollment."""

    name: str
    titles: list[str]
    header: list[str]
    reader: BatchReader
    point_is_usual: bool = True
    takes_encoding: bool = False
    is_sheet: bool = False
    # Added to a message that may come from a wrong encoding.
    encoding_hint: str = ""
    # Where cells show value labels: by column, the code behind each label.
    codes: dict[int, dict[str, str]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # What was settled from the file, where another reading could be imagined.
    choices: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    # The reading options of the `kcor aggregate` that wrote it, where they are known.
    written_with: dict[str, Any] = field(default_factory=dict)
    rows_read: int = 0
    empty_rows: int = 0
    left_out: Counter[str] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        if len(self.header) > MAX_COLUMNS:
            raise self.error(
                f"it has over {MAX_COLUMNS:,} columns; save only those that kcor needs"
            )
        self.keys = [name_key(name) for name in self.header]

    def error(self, cause: object, row: int | None = None, column: int | None = None) -> InputError:
        place = self.name + ("" if row is None else f", row {row}")
        place += "" if column is None else f", column {self.header[column].strip()}"
        return InputError(f"{place}: {marked(cause)}")

    def warn(self, text: str) -> None:
        if (warning := f"{self.name}: {text}") not in self.warnings:
            self.warnings.append(warning)

    def choose(self, text: str) -> None:
        if text not in self.choices:
            self.choices.append(text)

    @property
    def shown_header(self) -> str:
        names = ", ".join(cell.strip() for cell in self.header if cell.strip())
        return names if len(names) <= 300 else f"{names[:300]}…"

    @property
    def headless_hint(self) -> str:
        """For a message about its header."""
        if not any(_VALUE.fullmatch(cell.strip()) for cell in self.header):
            return ""
        return ". That row holds values, so the table seems to have no header row; add one"

    def find(self, *names: str) -> int | None:
        """The position of the first of these names in the header."""
        for name in names:
            wanted = name_key(name)
            found = [index for index, key in enumerate(self.keys) if key == wanted]
            found = [
                index for index in found if self.header[index].strip().casefold() == name.casefold()
            ] or found
            if len(found) > 1:
                raise self.error(f"the column {name} appears {len(found)} times")
            if found:
                return found[0]
        return None

    def require(self, *names: str) -> int:
        column = self.find(*names)
        if column is None:
            raise self.error(
                f"the column {' or '.join(names)} is missing (found: {self.shown_header})"
                + (self.encoding_hint or self.headless_hint)
            )
        return column


def _as_text(column: pl.Series) -> pl.Series:
    if column.dtype == pl.Duration:
        return (column.dt.total_milliseconds() / 86_400_000).cast(pl.String) + " days"
    try:
        return column.cast(pl.String)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        cause = pl.lit(f"{UNREADABLE}this column of {column.dtype} has no form as text")
        return pl.select(pl.when(column.is_not_null()).then(cause)).to_series()


def frame_reader(
    frames: Callable[[list[int]], Iterable[pl.DataFrame]], first_row: int
) -> BatchReader:
    """For data whose cells are already split. `frames` gives the wanted columns, in order."""

    def read(columns: list[int]) -> Iterator[pl.DataFrame]:
        row = first_row
        for frame in frames(columns):
            texts = dict(zip(map(str, columns), map(_as_text, frame), strict=True))
            yield pl.DataFrame(texts).with_row_index("row", offset=row)
            row += len(frame)

    return read
