"""The step of time that `t` counts, and times as users write them.

With a calendar, t = 0 is the day, week, calendar month or calendar year that holds the Monday of
the enrollment week. `enrolled` is that week, as `weeks` numbers it, or None with no calendar.
"""

import re
from datetime import date, timedelta
from typing import TYPE_CHECKING, Literal, cast

from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.weeks import WEEKS_PER_YEAR, is_week, monday, parse_week, week_label, week_of_day

if TYPE_CHECKING:
    import pandas as pd

StepName = Literal["day", "week", "month", "year"]
STEPS_PER_YEAR: dict[StepName, int] = {"day": 365, "week": WEEKS_PER_YEAR, "month": 12, "year": 1}
DAYS_IN: dict[StepName, float] = {"day": 1, "week": 7, "month": 365.25 / 12, "year": 365.25}
MONTHS = 12
# Under steps of a year, a number from here on is a calendar year and not a value of t.
FIRST_YEAR = 1800
_NUMBER = re.compile(r"\d{1,5}")
_ELAPSED = re.compile(r"(\d{1,5}(?:\.\d+)?) ?(d(?:ays?)?|w(?:eeks?)?|m(?:onths?)?|y(?:ears?)?)")
_UNITS = {step[0]: step for step in DAYS_IN}
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def step_of(counts: "pd.DataFrame") -> StepName:
    """A table has the column `step` only if its step is not a week."""
    if "step" not in counts or counts.empty:
        return "week"
    steps = counts["step"].unique()
    if len(steps) > 1 or steps[0] not in STEPS_PER_YEAR:
        raise InputError(f"the column step must hold just one of {', '.join(STEPS_PER_YEAR)}")
    return cast(StepName, steps[0])


def with_step(counts: "pd.DataFrame", step: StepName) -> "pd.DataFrame":
    return counts if step == "week" else counts.assign(step=step)


def in_steps(weeks: float, step: StepName) -> int:
    """The whole number of steps that is nearest to a span of weeks. It may be 0."""
    return round(weeks * DAYS_IN["week"] / DAYS_IN[step])


def period(day: date, step: StepName) -> int:
    """Numbers the calendar's days, weeks, months or years consecutively."""
    if step in ("day", "week"):
        return day.toordinal() if step == "day" else week_of_day(day.toordinal())
    return day.year if step == "year" else MONTHS * day.year + day.month - 1


def first_day(t: int, enrolled: int, step: StepName = "week") -> date:
    """The date on which the day, week, month or year `t` begins."""
    number = period(monday(enrolled), step) + int(t)
    if step in ("day", "week"):
        return date.fromordinal(number) if step == "day" else monday(number)
    return date(number, 1, 1) if step == "year" else date(number // MONTHS, number % MONTHS + 1, 1)


def time_label(t: int, enrolled: int | None, step: StepName = "week") -> str:
    """As `to_t` takes it: 2021-06-14, the week 2021-24, the month 2021-06, 2021, or `t` itself."""
    if enrolled is None:
        return str(t)
    if step == "week":
        return week_label(enrolled + int(t))
    return first_day(t, enrolled, step).isoformat()[: {"day": 10, "month": 7, "year": 4}[step]]


def window_label(window: tuple[int, int], enrolled: int | None, step: StepName = "week") -> str:
    return ":".join(time_label(end, enrolled, step) for end in window)


def data_span(data: tuple[int, int], enrolled: int | None, step: StepName) -> str:
    if enrolled is None:
        return f"the data run from t = {data[0]} to {data[1]}, in {step}s"
    first, last = (time_label(t, enrolled, step) for t in data)
    return f"the data run from {first} to {last}, t = {data[0]} to {data[1]}"


def names_its_unit(time: str) -> bool:
    """Whether a checked time or window is such as `180 days`."""
    return bool(_ELAPSED.search(time))


def is_calendar(time: str) -> bool:
    """Whether a checked time is a date, a week or a month, and not a value of t."""
    return not (_NUMBER.fullmatch(time) or _ELAPSED.fullmatch(time))


def _may_be_month(time: str) -> bool:
    return bool(re.fullmatch(r"\d{4}-(0\d|1[0-2])", time))


def depends_on_step(text: str, has_months: bool) -> bool:
    """Whether a checked time or window is a bare number, or may be a week or a month."""
    ends = text.split(":")
    if has_months and all(map(_may_be_month, ends)):
        return True
    return any(map(_NUMBER.fullmatch, ends))


def checked_time(text: str) -> str:
    """One spelling for a time. A week that could be taken for a month keeps its W."""
    text = text.strip()
    if _NUMBER.fullmatch(text):
        return str(int(text))
    if elapsed := _ELAPSED.fullmatch(text.lower()):
        return f"{elapsed[1]} {_UNITS[elapsed[2][0]]}s"
    if _DATE.fullmatch(text):
        try:
            return date.fromisoformat(text).isoformat()
        except ValueError:
            raise InputError(f"the date {text} does not exist") from None
    if not is_week(text):
        raise InputError(
            f"{text!r} is not an ISO week such as 2021-24, a date such as 2021-06-14, a time "
            "since the start such as 180d or 6m, or a whole number of weeks (or of "
            f"{option('step')})"
        )
    week = week_label(parse_week(text))
    return week.replace("-", "-W") if "w" in text.lower() and _may_be_month(week) else week


def checked_window(text: str) -> str:
    if text.count(":") != 1:
        raise InputError(f"{text!r} is not a window such as 2023-01:2023-52 or 20:80")
    first, last = map(checked_time, text.split(":"))
    if _NUMBER.fullmatch(first) and _ELAPSED.fullmatch(last):
        first += last[last.index(" ") :]  # 56:175 days
    if is_calendar(first) != is_calendar(last):
        raise InputError(f"{text!r} mixes an ISO week or a date with a value of t")
    if is_week(last) and not _may_be_month(last.replace("W", "")):
        first = first.replace("W", "")
    start, end = to_window(f"{first}:{last}", 0, "day")
    if start > end:
        raise InputError(f"{text!r} ends before it starts")
    return f"{first}:{last}"


def to_t(time: str, enrolled: int | None, step: StepName = "week", is_last: bool = True) -> int:
    """The value of t for a checked time.

    Under steps of a month, 2022-06 is June. A week is otherwise in the month or year of its
    Thursday. Under steps of a day it is its Sunday if it `is_last` in a span, and else its Monday.
    """
    if elapsed := _ELAPSED.fullmatch(time):
        # The interval in which an event at that time is counted.
        return int(round(float(elapsed[1]) * DAYS_IN[_UNITS[elapsed[2][0]]] / DAYS_IN[step], 6))
    if not is_calendar(time):
        if step == "year" and enrolled is not None and int(time) >= FIRST_YEAR:
            return int(time) - monday(enrolled).year
        return int(time)
    if enrolled is None:
        kind = "an ISO week" if is_week(time) else "a date"
        raise InputError(f"{time} is {kind}, but the input has no calendar")
    if step == "month" and _may_be_month(time):
        day = date.fromisoformat(f"{time}-01")
    elif is_week(time):
        day = monday(parse_week(time)) + timedelta(6 * is_last if step == "day" else 3)
    else:
        day = date.fromisoformat(time)
    return period(day, step) - period(monday(enrolled), step)


def to_window(text: str, enrolled: int | None, step: StepName = "week") -> tuple[int, int]:
    """If one end can only be a week, as in 2023-01:2023-52, so is the other."""
    ends = text.split(":")
    if step == "month" and any(is_week(end) and not _may_be_month(end) for end in ends):
        ends = [end.replace("-", "-W") if _may_be_month(end) else end for end in ends]
    return to_t(ends[0], enrolled, step, is_last=False), to_t(ends[1], enrolled, step)
