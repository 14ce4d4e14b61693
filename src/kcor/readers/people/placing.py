"""In which step of time a person leaves, and in which one they are first at risk.

Someone who enters at `start` and leaves at `stop` is at risk in (start, stop]. So they count from
the step that holds the first time after `start` at which the table could record an event.
"""

import polars as pl

from kcor.core.steps import DAYS_IN, StepName
from kcor.readers.counts.clock import Clock, as_dates
from kcor.readers.people.rounding import ENOUGH_MONTHS, Grid, grid_of, rounded_dates

# A whole number of days may come back from years or months a rounding error short.
ROUNDING = 1e-8
# As it may from a file that prints six decimals of a year.
NEARLY = 1e-3


def _are_whole(days: pl.Series, length: float, slack: float = 0.0) -> bool:
    steps = days.drop_nulls() / length
    return bool(((steps - steps.round()).abs() * length <= slack + NEARLY).all())


def _event_times(people: pl.DataFrame) -> pl.Series:
    return people.filter(excluded=0)["event"].drop_nulls().unique()


def lengths_in_steps(people: pl.DataFrame, step: StepName) -> pl.DataFrame:
    """Days become whole steps. For entries, months or years, `people` must be everyone."""
    grid = Grid(DAYS_IN[step])
    if step in ("month", "year"):
        grid = grid_of(_event_times(people).to_list(), step) or grid

    def whole(days: pl.Expr) -> pl.Expr:
        return ((days + grid.slack + ROUNDING) / grid.days).floor().cast(pl.Int32)

    changes = {name: whole(pl.col(name)) for name in ("event", "censor")}
    if "entry" in people:
        entry, events, kept = pl.col("entry"), _event_times(people), people.filter(excluded=0)
        is_pattern = len(events) >= ENOUGH_MONTHS or _are_whole(
            kept["entry"], grid.days, grid.slack
        )
        if is_pattern and _are_whole(events, grid.days, grid.slack):
            first = whole(entry) + 1
        else:
            first = whole((entry + NEARLY).floor() + 1 if _are_whole(events, 1) else entry)
        changes["first_at_risk"] = first
    return people.with_columns(**changes)


def with_first_days(people: pl.DataFrame, step: StepName) -> pl.DataFrame:
    """For everyone's dates. If all events are dated the 15th, so is a month's only chance."""
    first, events = pl.col("entry") + 1, _event_times(people)
    if (rounded := rounded_dates(events.to_list())) and rounded[0] == step:
        dates = as_dates(pl.col("entry")).dt
        place = {"week": dates.weekday(), "month": dates.day(), "year": dates.ordinal_day()}[step]
        latest = events.to_frame("entry").select(place.max()).item()
        following = dates.truncate(length := {"week": "1w", "month": "1mo", "year": "1y"}[step])
        days_left = following.dt.offset_by(length) - as_dates(pl.col("entry"))
        first = pl.when(place < latest).then(first).otherwise(first - 1 + days_left.dt.total_days())
    return people.with_columns(first_at_risk=first)


def enters_inside_steps(people: pl.DataFrame, clock: Clock) -> bool:
    """Whether an entrant misses part of their first step, in which others may have the event."""
    events, entries = _event_times(people), people["entry"].drop_nulls().unique()
    if clock.is_dated:
        periods = clock.periods(pl.first() + 1) == clock.periods(pl.first() - 1)
        is_inside = entries.to_frame().select(periods).to_series().sum() > len(entries) / 2
        return is_inside and (rounded_dates(events.to_list()) or [None])[0] != clock.step
    grid = grid_of(events.to_list(), clock.step) or Grid(DAYS_IN[clock.step])
    return not any(_are_whole(times, grid.days, grid.slack + 1) for times in (events, entries))
