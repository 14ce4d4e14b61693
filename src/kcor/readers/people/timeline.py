"""The dates and weeks of one table of people, judged against each other and the enrollment."""

import re
from calendar import monthrange
from collections import defaultdict
from contextlib import suppress
from datetime import date
from functools import cached_property, lru_cache, partial

import polars as pl

from kcor.core.errors import InputError, marked
from kcor.core.messages import option
from kcor.core.steps import MONTHS
from kcor.core.weeks import is_week, parse_week
from kcor.readers.cells.columns import decoded, scanned_texts
from kcor.readers.cells.dates import SPREADSHEET_EPOCH, DateReader
from kcor.readers.cells.values import label
from kcor.readers.containers.table import Table
from kcor.readers.layouts.layout import PersonColumns
from kcor.readers.limits import MAX_INTERVALS
from kcor.readers.options import ReadOptions
from kcor.readers.people.rounding import rounded_dates

YEAR = 365
# The years with no date at all that part a placeholder, or any other date, from the data.
PLACEHOLDER_GAP, MISTAKE_GAP = 5, 20
ENOUGH_FOR_A_PATTERN = 6
# All zeros or all nines, and Excel's day 0.
NO_DATE = re.compile(r"(?=(?:\d\D?){8})(?:0[-/.]?){8}(?:[T ]0.*)?|(?:9[-/.]?){8}(?:\.0)?|00:00:00")
_MONTH = re.compile(r"(\d{4})[-_/.M]?(0[1-9]|1[0-2])")
MANGLED_WEEKS = (
    "a spreadsheet seems to have turned ISO weeks into dates (2021-06 into June 2021); "
    "use the original file, or import its weeks as text"
)


def is_round(day: int) -> bool:
    """Whether programs use such a date for "none", as they do 1900-01-01 and 9999-12-31."""
    when = date.fromordinal(day)
    return (when.month, when.day) in ((1, 1), (12, 31)) or when.year in (1899, 1900, 8888, 9999)


class TimeReader:
    def __init__(self, table: Table, columns: PersonColumns, options: ReadOptions) -> None:
        self.table, self.columns, self.options = table, columns, options
        self.dates = DateReader(lambda: scanned_texts(table, columns.times), options)
        self._cached_day = lru_cache(maxsize=1 << 17)(self._day)
        # By column: the year and number of weeks that could be months too, and the dates.
        self._weeks: dict[int, set[tuple[int, int]]] = defaultdict(set)
        self._days: dict[int, set[int]] = defaultdict(set)
        self._has_weeks = False
        self._placeholders: dict[str, None] = {}

    def read(self, batch: pl.DataFrame, column: int) -> pl.Series:
        """Day ordinals. A week or a month is its first day for a dose and else its last, so that
        no order is invented."""
        return decoded(self.table, batch, column, partial(self._cached_day, column), pl.Int32)

    @cached_property
    def _has_months(self) -> bool:
        """Under `--step month`, 2021-08 is a month unless something says that it is a week."""
        options = self.options
        if options.step not in ("month", "year") or self.columns.are_weeks:
            return False
        texts = map(label, scanned_texts(self.table, self.columns.times))
        if options.date_order == "yw" or any(is_week(t) and not _MONTH.fullmatch(t) for t in texts):
            return False
        self.table.choose(
            "Times such as 2021-08 are read as months, and a dose as given on the first day of "
            f"its month; {option('date_order', 'yw')} makes them weeks."
        )
        return True

    def _month(self, text: str) -> date | None:
        match = _MONTH.fullmatch(label(text))
        is_month = match and match[1] != "0000" and self._has_months
        return date(int(match[1]), int(match[2]), 1) if match and is_month else None

    def _first_day(self, text: str) -> int:
        if month := self._month(text):
            return month.toordinal()
        if is_week(label(text)):
            return 7 * parse_week(label(text)) + 1
        try:
            return self.dates.day(text)
        except InputError as error:
            hint = f"; {MANGLED_WEEKS}" if self.columns.are_weeks else ""
            raise InputError(f"{marked(error)}{hint}") from None

    @cached_property
    def _stated_days(self) -> set[int]:
        days = set()
        for text in set(scanned_texts(self.table, self.columns.times)):
            with suppress(InputError):
                days.add(self._first_day(text))
        return days

    @cached_property
    def enrolled(self) -> list[int]:
        """The first days of the enrollments. With none, dates are judged against their median."""
        if self.options.enrollment or self.columns.are_durations:
            return [7 * parse_week(label[:7]) + 1 for label in self.options.enrollment]
        days = sorted(self._stated_days, key=lambda day: (is_round(day), day)) or [1]
        return [days[sum(not is_round(day) for day in days) // 2]]

    @cached_property
    def _spans(self) -> dict[int, range]:
        """For each gap, the days that no such gap parts from the enrollment."""
        spans, days = {}, sorted({*self._stated_days, *self.enrolled})
        for gap in (PLACEHOLDER_GAP, MISTAKE_GAP):
            first, last = min(self.enrolled), max(self.enrolled)
            for later, earlier in zip(days, reversed(days), strict=True):
                last = later if 0 < later - last <= gap * YEAR else last
                first = earlier if 0 < first - earlier <= gap * YEAR else first
            spans[gap] = range(first, last + 1)
        return spans

    def _is_far(self, day: int, gap: int) -> bool:
        """The whole table is scanned only for a date that may be either."""
        distance = min(abs(day - enrolled) for enrolled in self.enrolled)
        return distance > gap * YEAR and (distance > 120 * YEAR or day not in self._spans[gap])

    def _check_distance(self, column: int, text: str, day: int) -> None:
        is_late = day > max(self.enrolled)
        if is_late and column == self.columns.censor:
            return
        if abs(day - self.enrolled[0]) >= 7 * MAX_INTERVALS:
            raise InputError(
                f"{text!r} makes a span of over {MAX_INTERVALS:,} intervals; is the year mistyped?"
            )
        if not (is_late and self.options.end) and self._is_far(day, MISTAKE_GAP):
            raise InputError(
                f"{text!r} is in {date.fromordinal(day).year}, over {MISTAKE_GAP} years from the "
                f"{option('enrollment')} and the dates near it; correct it, or empty it if it "
                "means none"
            )

    def _day(self, column: int, text: str) -> int | None:
        day = None if NO_DATE.fullmatch(text) else self._first_day(text)
        if day is None or (is_round(day) and self._is_far(day, PLACEHOLDER_GAP)):
            if column != self.columns.censor or (day or 0) < self.enrolled[0]:
                self._placeholders[text] = None
            return None
        self._check_distance(column, text, day)
        if month := self._month(text):
            return day + (column not in self.columns.doses) * (
                monthrange(month.year, month.month)[1] - 1
            )
        if not is_week(label(text)):
            self._days[column].add(day)
            return day
        if self.options.step == "day":
            raise InputError(f"{text!r} is a whole week, so {option('step', 'day')} cannot apply")
        self._has_weeks = True
        if "w" not in text.lower():
            self._weeks[column].add(date.fromordinal(day).isocalendar()[:2])
        return day if column in self.columns.doses else day + 6

    def _check_months(self) -> None:
        """2021-08 is a week only where the format, the flag or a number over 12 says so."""
        numbers = [number for weeks in self._weeks.values() for _, number in weeks]
        is_settled = self.columns.are_weeks or max(numbers, default=0) > MONTHS
        for column, weeks in self._weeks.items():
            if max(number for _, number in weeks) > MONTHS:
                continue
            is_exit = column == self.columns.exit
            # Many values on both sides of a new year, and none in its last 40 weeks.
            is_long = len(weeks) >= ENOUGH_FOR_A_PATTERN and len({year for year, _ in weeks}) > 1
            if self.columns.are_weeks:
                is_long = is_exit and len(weeks) > MONTHS
            if is_long or not is_settled:
                kind = "events" if is_exit else self.table.header[column].strip()
                raise self.table.error(
                    f"its {len(weeks)} weeks of {kind} are all numbered {MONTHS} or less, so they "
                    f"seem to be months; give {option('step', 'month')}, or "
                    f"{option('date_order', 'yw')} if they are ISO weeks"
                )

    def finish(self) -> None:
        """What only the whole table can show."""
        table = self.table
        in_month = {date.fromordinal(day).day for days in self._days.values() for day in days}
        if in_month == {1} and (self._has_weeks or self.columns.are_weeks):
            raise table.error(MANGLED_WEEKS)
        if self.options.date_order != "yw":
            self._check_months()
        for column in self.columns.doses:
            step, day = rounded_dates(self._days[column]) or ("week", "")
            if step != "week":
                table.warn(
                    f"every date in {table.header[column].strip()} is {day}; "
                    f"if they stand for {step}s, the cohorts are not exact"
                )
        if self._has_weeks and self.options.step in ("month", "year"):
            table.choose(f"An event given as a week is in the {self.options.step} of its Sunday.")
        for choice in self.dates.choices:
            table.choose(choice)
        if self._placeholders:
            table.warn(
                f"placeholders far from the data are read as empty: {', '.join(self._placeholders)}"
            )
        if (number := self.dates.excel_number) and not table.is_sheet:
            table.warn(
                f"day numbers are read as Excel's, so {number} is "
                f"{date.fromordinal(SPREADSHEET_EPOCH + number)}; {option('date_origin')} names "
                "another"
            )
