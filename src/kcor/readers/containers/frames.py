"""A data frame of pandas or Polars, or an Arrow table."""

from typing import Any, Protocol, TypeAlias, runtime_checkable

import pandas as pd
import polars as pl

from kcor.readers.containers.table import Table, frame_reader


@runtime_checkable
class ArrowTable(Protocol):
    """What PyArrow, DuckDB and others offer to hand over their tables."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


Frame: TypeAlias = pd.DataFrame | pl.DataFrame | pl.LazyFrame | ArrowTable
NAME = "the data frame"


def _texts(column: pd.Series) -> pl.Series:
    return pl.Series(column.astype(str).where(column.notna(), "").tolist(), dtype=pl.String)


def _pandas_table(frame: pd.DataFrame) -> Table:
    """A named index, such as an ID, is a column too."""
    named = [name for name in frame.index.names if name is not None and name not in frame]
    frame = frame.reset_index(named) if named else frame

    def frames(columns: list[int]) -> list[pl.DataFrame]:
        return [pl.DataFrame({str(index): _texts(frame.iloc[:, index]) for index in columns})]

    return Table(NAME, [], list(map(str, frame.columns)), frame_reader(frames, 1))


def as_polars(frame: pl.DataFrame | pl.LazyFrame | ArrowTable) -> pl.DataFrame:
    return frame.collect() if isinstance(frame, pl.LazyFrame) else pl.DataFrame(frame)


def frame_table(frame: Frame) -> Table:
    if isinstance(frame, pd.DataFrame):
        return _pandas_table(frame)
    whole = as_polars(frame)
    reader = frame_reader(lambda columns: [whole.select(pl.nth(columns))], 1)
    return Table(NAME, [], whole.columns, reader)
