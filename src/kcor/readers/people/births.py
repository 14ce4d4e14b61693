"""When the people of one table were born."""

import re
from datetime import date
from functools import cached_property

import polars as pl

from kcor.core.errors import InputError, marked
from kcor.core.weeks import is_week, parse_week
from kcor.readers.cells.births import SERIAL, YEARS, birth_year
from kcor.readers.cells.columns import decoded, scanned_texts
from kcor.readers.cells.dates import ASK_FOR_ORIGIN, ONLY_EXCEL, UnsettledOrder, day_number
from kcor.readers.cells.values import label
from kcor.readers.people.timeline import NO_DATE, TimeReader

PLACEHOLDER = re.compile(
    r"9999|.*\b9999\b.*|(0001|1753|1800|1900)\D?0?1\D?0?1(\D.*)?|0?1\D0?1\D(1800|1900)(\D.*)?"
    r"|1899\D?12\D?3[01](\D.*)?|01JAN1900.*|99991231",
    re.IGNORECASE,
)
_MONTH = re.compile(r"(\d{4})[-/.]?(0[1-9]|1[0-2])")
_YEAR_OR_BAND = re.compile(r"\D*\d{4}(\D+\d{4})?\D*")


class Births:
    def __init__(self, timeline: TimeReader, column: int) -> None:
        self.table, self.dates, self.column = timeline.table, timeline.dates, column
        self.enrollment_years = {date.fromordinal(day).year for day in timeline.enrolled}
        self._serials: set[int] = set()

    @cached_property
    def _are_day_numbers(self) -> bool:
        """Even with an origin, a column of nothing but years holds years."""
        if self.dates.origin is None:
            return False
        numbers = set(map(day_number, scanned_texts(self.table, [self.column])))
        return bool(numbers - {None, -2, -1, 0, 9999, *YEARS})

    def _year(self, text: str) -> int | None:
        if day_number(text) is not None and self._are_day_numbers:
            return birth_year(str(date.fromordinal(self.dates.day(text)).year))
        if PLACEHOLDER.fullmatch(label(text)) or NO_DATE.fullmatch(text):
            self.table.warn(f"the birth date {text} is a placeholder, and is read as unknown")
            return None
        if SERIAL.fullmatch(text):
            self._serials.add(int(text[:5]))
        try:
            year = birth_year(text)
        except InputError as error:
            hint = "" if day_number(text) is None else f"; if it is a day number, {ASK_FOR_ORIGIN}"
            raise InputError(f"{marked(error)}{hint}") from None
        return year if year > 0 else None

    def _earliest_day(self, text: str) -> int | None:
        """Only in the year of an enrollment is more than the year needed."""
        if (year := self._year(text)) is None:
            return None
        is_number = day_number(text) is not None and self._are_day_numbers
        if year in self.enrollment_years:
            if month := _MONTH.fullmatch(label(text)):
                return date(year, int(month[2]), 1).toordinal()
            if is_week(label(text)):
                return 7 * parse_week(label(text)) + 1
            if is_number or not _YEAR_OR_BAND.fullmatch(label(text)):
                try:
                    return self.dates.day(text)
                except UnsettledOrder:
                    raise
                except InputError:
                    pass  # The year is known, which will do.
        return date(year, 1, 1).toordinal()

    def years(self, batch: pl.DataFrame) -> pl.Series:
        return decoded(self.table, batch, self.column, self._year, pl.Int16)

    def earliest_days(self, batch: pl.DataFrame) -> pl.Series:
        return decoded(self.table, batch, self.column, self._earliest_day, pl.Int32)

    def finish(self) -> None:
        """16,500 days are a birth in 1945 to Excel and in 2005 to SAS."""
        is_excel = self.table.is_sheet or self.dates.excel_number
        if self._serials and not is_excel and max(self._serials) not in ONLY_EXCEL:
            raise self.table.error(f"it holds day numbers; {ASK_FOR_ORIGIN}", column=self.column)
