"""Times that were rounded to whole weeks, months or years, in whatever unit they are written."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

import numpy as np

from kcor.core.steps import DAYS_IN, StepName

# In days, as people convert them. The longest step comes first, since years are whole months too.
LENGTHS: dict[StepName, tuple[float, ...]] = {
    "year": (DAYS_IN["year"], 365, 364, 360),
    "month": (DAYS_IN["month"], 365 / 12, 30, 30.4, 30.5),
    "week": (7,),
}
# Calendar months stray from equal ones, and may be rounded to whole weeks besides.
MOST_DAYS_OFF = 3.5
RARELY_BY_CHANCE = 1e-4
ENOUGH_MONTHS, ENOUGH_YEARS = 6, 3


class Grid(NamedTuple):
    """Times lie within `slack` days of the starts, or else the middles, of steps of `days`."""

    days: float
    slack: float = 0.0
    at_starts: bool = False


def grid_of(times: Collection[float], step: StepName) -> Grid | None:
    """The grid on which these distinct times in days lie, if chance cannot explain it."""
    days = np.array([time for time in times if time > 0])
    if len(days) < 2:
        return None
    slack, length, offset = min(
        (float(np.abs((days / length - offset + 0.5) % 1 - 0.5).max() * length), length, offset)
        for length in LENGTHS.get(step, (1,))
        for offset in (0, 0.5)
    )
    steps = len(np.unique(np.round(days / length - offset)))
    by_chance = min(1, max(2 * slack, 1) / length) ** steps
    is_grid = slack <= min(MOST_DAYS_OFF, length / 8) and by_chance < RARELY_BY_CHANCE
    return Grid(length, slack, offset == 0) if is_grid else None


def rounded_lengths(times: Collection[float]) -> StepName | None:
    return next((step for step in LENGTHS if grid_of(times, step)), None)


def rounded_dates(days: Collection[int]) -> tuple[StepName, str] | None:
    """The step that these distinct dates stand for, and the day on which they all fall."""
    dates = list(map(date.fromordinal, days))
    if len(dates) >= ENOUGH_YEARS and len({(day.month, day.day) for day in dates}) == 1:
        return "year", f"{dates[0].day} {dates[0]:%B}"
    if len(dates) >= ENOUGH_MONTHS:
        if len({day.day for day in dates}) == 1:
            return "month", f"day {dates[0].day} of a month"
        if all(date.fromordinal(day + 1).day == 1 for day in days):
            return "month", "the last day of a month"
        if len({day.weekday() for day in dates}) == 1:
            return "week", f"a {dates[0]:%A}"
    return None
