"""Years of birth, from a year, a band or a date."""

import re
from datetime import date

from kcor.core.columns import UNKNOWN_BIRTH
from kcor.core.errors import InputError
from kcor.readers.cells.dates import SPREADSHEET_EPOCH
from kcor.readers.cells.values import compact, number, whole_number

YEARS = range(1850, 2101)
SERIAL = re.compile(r"\d{5}([.,]\d+)?")


def birth_year(text: str) -> int:
    """The first year of a year, a band or a date. KCOR_CMR's codes -1 and -2 stay as they are."""
    digits = compact(text)
    if re.fullmatch(r"-[12]([.,]0+)?|0([.,]0+)?", digits):
        return int(number(digits)) or UNKNOWN_BIRTH
    if SERIAL.fullmatch(digits):
        year = date.fromordinal(SPREADSHEET_EPOCH + int(number(digits))).year
    elif re.fullmatch(r"(\d{6}|\d{8})([.,]0+)?", digits):
        year = int(digits[:4])
    elif re.fullmatch(r"[\d.,]+([eE]\+?\d+)?", digits) and digits.count(".") < 2:
        year = whole_number(digits)
    else:
        found = re.search(r"(?<!\d)\d{4}(?!\d)", digits)
        year = int(found[0]) if found and not re.fullmatch(r"-[\d.,]+", digits) else 0
    if year not in YEARS:
        raise InputError(f"{text!r} is not a year of birth with four digits")
    return year
