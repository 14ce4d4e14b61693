"""Dates as people, spreadsheets and statistical programs write them."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import date, datetime

from dateutil import parser

from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.readers.options import ReadOptions

SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
# As Excel's these are 1975 to 2099. Counted from 1960 or 1970 they would be 2035 or later.
ONLY_EXCEL = range(27_395, 73_051)
ASK_FOR_ORIGIN = (
    f"give {option('date_origin', '1960-01-01')} for SAS or Stata, 1970-01-01 for R, or "
    "1899-12-30 for Excel"
)
SHORT_YEARS = "Years of two digits are read as 1969 to 2068."
# The year before each Japanese era's first.
ERAS = {"令和": 2018, "平成": 1988, "昭和": 1925, "R": 2018, "H": 1988, "S": 1925}

_TIME = r"(?:(?:T|,? +)\d\d?[:.]\d\d.*)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.]? ?(\d\d?)[-/.]? ?(\d\d?)\.?{_TIME}")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}|\d\d)\.?{_TIME}")
_DIGITS_ONLY = re.compile(r"(\d{8})(?:[.,]0+|T?(?:[01]\d|2[0-3])[0-5]\d(?:[0-5]\d)?Z?)?")
_EAST_ASIAN = re.compile(r"(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일号].*")
_ERA = re.compile(rf"({'|'.join(ERAS)}) ?(\d\d?|元)[年./](\d\d?)[月./](\d\d?)日?")
_SAS_TIME = re.compile(r"(\d\d?[A-Za-z]{3}\d\d(?:\d\d)?):\d\d?:\d\d.*")
_DAY_NUMBER = re.compile(r"(-?(?:\d\d[ ,]\d{3}|\d{1,5}))([.,]\d+)?")


class UnsettledOrder(InputError):
    """A date may have its day or its month first."""


def _settle_order(texts: Iterable[str]) -> str | None:
    for match in filter(None, map(_YEAR_LAST.fullmatch, texts)):
        if (int(match[1]) > 12) != (int(match[3]) > 12):
            return "dmy" if int(match[1]) > 12 else "mdy"
    return None


def _with_month_name(text: str) -> date:
    # Two defaults expose any part that the parser would have made up.
    first, second = (
        parser.parse(text, default=default, ignoretz=True).date()
        for default in (datetime(2000, 1, 1), datetime(2004, 3, 2))
    )
    if first != second or len(re.findall(r"\d+", text)) < 2:
        raise ValueError(text)
    return first


def day_number(text: str) -> int | None:
    """A count of days from some origin. Any fraction is a time of day."""
    if not (match := _DAY_NUMBER.fullmatch(text)):
        return None
    return math.floor(float(re.sub("[ ,]", "", match[1]) + (match[2] or "").replace(",", ".")))


def _year_first(text: str) -> date | None:
    if match := _ERA.fullmatch(text):
        year = ERAS[match[1]] + int(match[2].replace("元", "1"))
        return date(year, int(match[3]), int(match[4]))
    if re.fullmatch(r"\d\.\d{7,}[eE]\+?0?7", text):
        text = f"{float(text):.1f}"
    if match := _DIGITS_ONLY.fullmatch(text):
        text = match[1]
    match = _EAST_ASIAN.fullmatch(text) or _YEAR_FIRST.fullmatch(text)
    if match and re.match(r"\d{8}|\d{4}\D.*\d\D+\d", text):
        return date(*map(int, match.groups()))
    return None


class DateReader:
    """Reads the dates of one file. `all_texts` is scanned only if day and month are in doubt."""

    def __init__(self, all_texts: Callable[[], Iterable[str]], options: ReadOptions) -> None:
        self._all_texts, self._scanned = all_texts, False
        self._order: str | None = None if options.date_order == "yw" else options.date_order
        self.origin = date.fromisoformat(options.date_origin) if options.date_origin else None
        # The first day number that was taken for Excel's.
        self.excel_number: int | None = None
        self.choices: list[str] = []

    def _day_comes_first(self, text: str, separator: str) -> bool:
        if self._order is None and not self._scanned:
            self._order, self._scanned = _settle_order(self._all_texts()), True
            first = "month" if self._order == "mdy" else "day"
            why = "as other dates in the file show" if self._order else "as is usual with dots"
            self.choices.append(
                f"Dates such as {text} have the {first} first, {why}; {option('date_order')} "
                "changes that."
            )
        if self._order is None and separator != ".":  # Dotted dates are day first by custom.
            raise UnsettledOrder(
                f"no date in the file settles whether {text!r} has the day or the month first; "
                f"give {option('date_order', 'dmy')} or {option('date_order', 'mdy')}"
            )
        return self._order != "mdy"

    def _counted_day(self, text: str, days: int) -> int:
        if self.origin is not None:
            return date.fromordinal(self.origin.toordinal() + days).toordinal()
        if days not in ONLY_EXCEL:
            raise InputError(f"{text!r} is not a date; if it is a day number, {ASK_FOR_ORIGIN}")
        self.excel_number = self.excel_number or days
        return SPREADSHEET_EPOCH + days

    def day(self, text: str) -> int:
        """The date as a `date.toordinal()`. A time of day is ignored."""
        text = unicodedata.normalize("NFKC", text)
        order = ""
        try:
            if (days := day_number(text)) is not None:
                return self._counted_day(text, days)
            if match := _YEAR_LAST.fullmatch(text):
                day, month, year = int(match[1]), int(match[3]), int(match[4])
                if day != month and not self._day_comes_first(text, match[2]):
                    day, month = month, day
                order = f" in the file's order ({self._order or 'dmy'})"
                if len(match[4]) == 2:
                    year += 2000 if year < 69 else 1900
                    self.choices += [SHORT_YEARS] * (SHORT_YEARS not in self.choices)
                return date(year, month, day).toordinal()
            if found := _year_first(text):
                return found.toordinal()
            if re.search("[A-Za-z]{3}", text) and len(text) < 100:
                match = _SAS_TIME.fullmatch(text)
                return _with_month_name(match[1] if match else text).toordinal()
        except InputError:
            raise
        except (ValueError, ArithmeticError):
            pass
        raise InputError(f"{text[:100]!r} is not a date{order}")
