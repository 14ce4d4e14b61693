"""What the text of one cell means."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from kcor.core.errors import InputError

EMPTY = {"", "na", "n/a", "#n/a", "null", "nan", "nat", "none", "<na>", "\\n", "-", "."}
# "None" may well be a treatment or a diagnosis.
EMPTY_LABELS = EMPTY - {"none"}
DECIMAL_COMMA = "Numbers are read with a decimal comma, so 1.234 is over a thousand."
_SPACERS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_OTHER = {".": ",", ",": "."}


@lru_cache(maxsize=1 << 16)
def trimmed(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip().strip("\ufeff\u200b\0")


def label(text: str) -> str:
    """Spreadsheets turn the label 1 into 1.0 or 1E+00, and kcor guards formula-like ones with '."""
    if whole := re.fullmatch(r"(-?\d+)[.,]0+", text):
        return whole[1]
    if re.fullmatch(r"\d(\.\d+)?[eE]\+0\d", text) and float(text).is_integer():
        return str(int(float(text)))
    return re.sub(r"""(^|[;\t\r\n]"?)'(?=[=+\-@])""", r"\1", text) if "'" in text else text


def has_signs(texts: Iterable[str]) -> bool:
    """Beside + or ++, a dash is a label and not an empty cell."""
    return any(re.fullmatch(r"'?[-+/±]*[+±][-+/±]*", text) for text in texts)


def compact(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return _SPACERS.sub("", text)


def number(text: str, decimal: str | None = None) -> float:
    """`decimal` is the file's decimal mark. Without it, any one mark is taken as decimal."""
    if text.isascii() and text.isdigit():
        return float(text)
    digits = compact(text)
    if re.fullmatch(r"[<>≤≥]=? ?\d+|\*+|[xXcC]|\d+ ?- ?\d+", digits):
        raise InputError(
            f"{text!r} is a suppressed count, and KCOR needs the number; "
            "ask for intervals to be merged instead"
        )
    if decimal and _OTHER[decimal] in digits:
        group, point = re.escape(_OTHER[decimal]), re.escape(decimal)
        if not re.fullmatch(rf"[-+]?\d{{1,3}}({group}\d{{3}})+({point}\d*)?", digits):
            raise InputError(f"{text!r} is not a number with the file's decimal mark {decimal!r}")
        digits = digits.replace(_OTHER[decimal], "")
    try:
        return float(digits.replace(",", ".").replace("_", "?"))
    except ValueError:
        raise InputError(f"{text!r} is not a number") from None


def amount(text: str, decimal: str | None, noun: str = "count") -> float:
    value = number(text, decimal)
    if value < 0:
        raise InputError(f"the {noun} {text} is negative")
    if not math.isfinite(value):
        raise InputError(f"{text!r} is not a {noun}")
    return value


def hazard(text: str) -> float:
    value = number(text)
    if math.isnan(value):
        raise InputError(f"{text!r} is not a hazard")
    if value < 0:
        raise InputError(f"the hazard {text} is negative")
    return value


def whole_number(text: str) -> int:
    digits = compact(text)
    grouped = _EITHER.fullmatch(digits) and not digits.endswith("000")
    value = number(re.sub("[.,]", "", digits) if grouped else digits)
    if not value.is_integer() or abs(value) >= 2**31:
        raise InputError(f"{text!r} is not a whole number of a usable size")
    return int(value)


def decimal_mark(texts: Iterable[str], point_is_usual: bool) -> str:
    """Settle from all of a file's amounts whether 1,234 is a thousand or about one."""
    votes, doubtful, has_plain = {".": 0, ",": 0}, {}, False
    for text in texts:
        if text.isdigit():
            has_plain = True
        elif either := _EITHER.fullmatch(digits := compact(text)):
            doubtful[either[1]] = text
        elif re.fullmatch(r"[-+\d.,eE]*\d[-+\d.,eE]*", digits):
            marks = re.findall("[.,]", digits)
            if marks:
                repeated = marks.count(marks[-1]) > 1
                votes[_OTHER[marks[-1]] if repeated else marks[-1]] += 1
    decimal = max(votes, key=votes.__getitem__)
    if doubtful and not votes[decimal] and not point_is_usual:
        mark, example = next(iter(doubtful.items()))
        if not has_plain or len(doubtful) > 1:
            raise InputError(
                f"nothing settles whether {example!r} has a decimal mark or a thousands "
                "separator; save the file comma-separated, without thousands separators"
            )
        decimal = _OTHER[mark]
    return decimal
