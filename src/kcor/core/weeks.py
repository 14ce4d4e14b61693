"""ISO weeks as consecutive integers, so that week 53 needs no special case."""

import re
from datetime import date

from kcor.core.errors import InputError

WEEKS_PER_YEAR = 52
WEEK_PATTERN = re.compile(r"(\d{4})(?:(?:[-_ ]?W|[-_])(?=\d\d?$)|(?=\d\d$))(\d\d?)", re.IGNORECASE)


def week_of_day(ordinal: int) -> int:
    """The week of a `date.toordinal()`. Day 1 was a Monday."""
    return (ordinal - 1) // 7


def monday(week: int) -> date:
    return date.fromordinal(7 * week + 1)


def week_label(week: int) -> str:
    year, number, _ = monday(week).isocalendar()
    return f"{year}-{number:02d}"


def is_week(text: str) -> bool:
    """Whether the text is spelled like a week, be it one that exists or not."""
    return WEEK_PATTERN.fullmatch(text.strip()) is not None


def parse_week(text: str) -> int:
    match = WEEK_PATTERN.fullmatch(text.strip())
    if not match:
        raise InputError(f"{text!r} is not an ISO week such as 2021-24")
    try:
        return week_of_day(date.fromisocalendar(int(match[1]), int(match[2]), 1).toordinal())
    except ValueError:
        raise InputError(f"the ISO week {text.strip()} does not exist") from None


def enrollment_week(label: str) -> int | None:
    """The week in a label such as `2021-24_harm`; None for the empty label (no calendar)."""
    if label[7:8] not in ("", "_"):
        raise InputError(f"the enrollment {label!r} is not an ISO week such as 2021-24")
    return parse_week(label[:7]) if label else None
