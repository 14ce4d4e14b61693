"""Lengths of follow-up."""

import re
from functools import cached_property

import polars as pl

from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.steps import DAYS_IN
from kcor.readers.cells.columns import decoded, refuse_rows, scanned_texts
from kcor.readers.cells.values import DECIMAL_COMMA, amount, decimal_mark
from kcor.readers.containers.table import Table
from kcor.readers.layouts.layout import PersonColumns
from kcor.readers.limits import MAX_INTERVALS
from kcor.readers.options import TimeUnit

DAYS_IN_UNIT = {f"{step}s": days for step, days in DAYS_IN.items()}
# As pandas and R print a difference of dates.
_WITH_UNIT = re.compile(r"(.*\d) ?(day|week|month|year)s?(?: \d\d:\d\d:[\d.]+)?")


class Durations:
    def __init__(self, table: Table, columns: PersonColumns, unit: TimeUnit) -> None:
        self.table, self.columns, self.unit = table, columns, unit

    @cached_property
    def _decimal_mark(self) -> str:
        texts = scanned_texts(self.table, self.columns.times)
        if (mark := decimal_mark(texts, self.table.point_is_usual)) == ",":
            self.table.choose(DECIMAL_COMMA)
        return mark

    def _length(self, text: str) -> float:
        if match := _WITH_UNIT.fullmatch(text):
            if f"{match[2]}s" != self.unit:
                raise InputError(f"{text!r} does not agree with {option('time_unit', self.unit)}")
            return amount(match[1], ".", "time")
        return amount(text, None if text.isdigit() else self._decimal_mark, "time")

    def days(self, batch: pl.DataFrame, column: int) -> pl.Series:
        """Exact times are nearly all distinct, so Polars parses plain ones."""
        texts = batch[str(column)].cast(pl.String)
        lengths = texts.cast(pl.Float64, strict=False)
        is_plain = (lengths.is_finite() & (lengths >= 0)).fill_null(texts.is_null()).all()
        if not is_plain or not self.table.point_is_usual:
            lengths = decoded(self.table, batch, column, self._length, pl.Float64)
        days = lengths * DAYS_IN_UNIT[self.unit]
        cause = (
            f"it makes a span of over {MAX_INTERVALS:,} weeks; is "
            f"{option('time_unit', self.unit)} right?"
        )
        refuse_rows(self.table, batch, days >= 7 * MAX_INTERVALS, cause, column)
        return days
