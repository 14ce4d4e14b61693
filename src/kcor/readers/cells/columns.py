"""Parse a column of text."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import polars as pl

from kcor.core.columns import name_key
from kcor.core.errors import InputError
from kcor.readers.cells.values import EMPTY, trimmed
from kcor.readers.containers.sheet_faults import error_cause
from kcor.readers.containers.table import UNREADABLE, Table

# As a spreadsheet saves its errors in text. #N/A is not among them, since it means "no value".
SAVED_ERRORS = {"#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
# Of these, the one in the earliest row is reported.
ENOUGH_PROBLEMS = 1_000


def categorical() -> pl.DataType:
    return pl.Categorical(pl.Categories.random())


def _parsed(text: str, parse: Callable[[str], Any], empty: set[str]) -> Any:
    if text.startswith(UNREADABLE):
        raise InputError(text.removeprefix(UNREADABLE))
    if text in SAVED_ERRORS:
        raise InputError(error_cause(text))
    return None if text.lower() in empty else parse(text)


def decoded(
    table: Table,
    batch: pl.DataFrame,
    column: int,
    parse: Callable[[str], Any],
    dtype: type[pl.DataType],
    required: bool = False,
    empty: set[str] = EMPTY,
) -> pl.Series:
    """Parse each distinct text of a column once. Empty cells become null."""
    cells = batch[str(column)]
    if cells.dtype == pl.String:
        cells = cells.cast(categorical())
    values, problems = [], dict[str, object]()
    assert isinstance(cells.dtype, pl.Categorical)
    for raw in cells.dtype.categories.to_series().to_list():
        try:
            values.append(_parsed(trimmed(raw or ""), parse, empty))
        except InputError as error:
            values.append(None)
            is_header = name_key(raw) == table.keys[column] and raw[:1] != UNREADABLE
            problems[raw] = "the header is repeated here; delete the row" if is_header else error
            if len(problems) > ENOUGH_PROBLEMS:
                break
    if problems:
        bad = batch.filter(cells.cast(pl.String).is_in(list(problems)))
        raise table.error(problems[bad[str(column)][0]], bad["row"][0], column)
    result = pl.Series([*values, None], dtype=dtype).gather(cells.to_physical())
    if required:
        refuse_rows(table, batch, result.is_null(), "the value is missing", column)
    return result


def refuse_rows(table: Table, batch: pl.DataFrame, bad: pl.Series, cause: str, column: int) -> None:
    if bad.any():
        raise table.error(cause, batch["row"].filter(bad)[0], column)


def distinct_texts(batches: Iterable[pl.DataFrame], columns: Sequence[int]) -> Iterator[str]:
    for batch in batches:
        for column in columns:
            texts = batch[str(column)].drop_nulls().unique(maintain_order=True)
            yield from map(trimmed, texts.to_list())


def scanned_texts(table: Table, columns: Sequence[int]) -> Iterator[str]:
    """The texts of some columns, from a pass of their own over the whole table."""
    return distinct_texts(table.reader(sorted(set(columns))), columns)
