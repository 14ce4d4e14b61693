"""Number the steps of time in which people are counted."""

from datetime import date
from typing import NamedTuple

import polars as pl

from kcor.core.steps import MONTHS, StepName, period
from kcor.core.weeks import enrollment_week, monday

_UNIX_EPOCH = date(1970, 1, 1).toordinal()


def as_dates(days: pl.Expr) -> pl.Expr:
    return (days.cast(pl.Int32) - _UNIX_EPOCH).cast(pl.Date)


class Clock(NamedTuple):
    """Dated times are day ordinals. Other times are already whole steps from the start."""

    step: StepName = "week"
    is_dated: bool = True

    def origin(self, enrollment: str) -> int:
        """The time at which follow-up starts."""
        return monday(enrollment_week(enrollment) or 0).toordinal() if self.is_dated else 0

    def start(self, enrollment: str) -> int:
        """The period of t = 0."""
        return period(date.fromordinal(self.origin(enrollment)), self.step) if self.is_dated else 0

    def periods(self, times: pl.Expr) -> pl.Expr:
        """As `kcor.steps.period` numbers them."""
        if not self.is_dated or self.step == "day":
            return times.cast(pl.Int32)
        if self.step == "week":
            return ((times - 1) // 7).cast(pl.Int32)
        dates = as_dates(times).dt
        return dates.year() if self.step == "year" else MONTHS * dates.year() + dates.month() - 1
