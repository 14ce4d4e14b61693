"""Counts, and the hazards observed in them."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from kcor.core.arrays import Floats, Ints, as_rows, finite_or_nan, nan_means_failure, running_sum
from kcor.core.settings import HazardName, Window
from kcor.method.estimator.schedule import Schedule
from kcor.method.kernels import active_kernels


class Counts(NamedTuple):
    """People at risk at the start of each row, and events in it."""

    at_risk: Floats
    events: Floats

    @classmethod
    def from_exits(
        cls, size: Floats | float, events: Floats, censored: Floats | None = None
    ) -> "Counts":
        exits = events if censored is None else events + censored
        at_risk = np.empty_like(exits, dtype=float)
        at_risk[..., 0] = size
        np.negative(exits[..., :-1], out=at_risk[..., 1:])
        return cls(running_sum(at_risk, at_risk), events)

    @property
    def censored(self) -> Floats:
        """People who leave after a row without the event. None leave after the last."""
        survivors = self.at_risk - self.events
        leaving = np.zeros_like(survivors)
        leaving[..., :-1] = survivors[..., :-1] - self.at_risk[..., 1:]
        # Fractional counts leave rounding dust.
        return np.where(leaving > 1e-9 * self.at_risk, leaving, 0.0)

    @property
    def is_closed(self) -> bool:
        """Whether nobody joins, and nobody leaves but by the event."""
        change = np.diff(self.at_risk) + self.events[..., :-1]
        return not (np.abs(change) > 1e-9 * self.at_risk[..., :-1]).any()

    def take(self, index: object) -> "Counts":
        return Counts(self.at_risk[index], self.events[index])  # type: ignore[call-overload]

    def merged(self, edges: Ints, coarser: Ints) -> "Counts":
        """The counts on `coarser`, a subset of their `edges`."""
        if len(coarser) == len(edges):
            return self
        starts = np.searchsorted(edges, coarser[:-1])
        return Counts(self.at_risk[..., starts], merge_rows(self.events, edges, coarser))

    @nan_means_failure
    def binned(self, edges: Ints, coarser: Ints) -> "Counts":
        """`merged`, with each risk set corrected for exits and entries inside its bin, so that
        the bin's chance of an event is the Kaplan–Meier one."""
        merged = self.merged(edges, coarser)
        if merged.events.shape[-1] == np.searchsorted(edges, coarser[-1]) or self.is_closed:
            return merged
        hazard = np.where(self.events > 0, interval_hazard(self, "log"), 0.0)
        effective = merged.events / -np.expm1(-merge_rows(hazard, edges, coarser))
        return Counts(np.where(merged.events > 0, effective, merged.at_risk), merged.events)


def merge_rows(values: Floats, edges: Ints, coarser: Ints) -> Floats:
    *starts, stop = np.searchsorted(edges, coarser)
    return np.add.reduceat(values[..., :stop], starts, axis=-1)


class Observed(NamedTuple):
    """One cohort. It has no counts where the input has only hazards.

    `memo` keeps what several fits of the same hazards need, under a key that says what it is.
    """

    hazard: Floats
    cumulative: Floats
    counts: Counts | None
    schedule: Schedule
    memo: dict[Hashable, Any]

    def head(self, rows: int) -> "Observed":
        if rows >= self.schedule.rows:
            return self
        kept = np.s_[..., :rows]
        counts = self.counts and self.counts.take(kept)
        schedule = self.schedule.head(rows)
        return Observed(self.hazard[kept], self.cumulative[kept], counts, schedule, {})

    def with_windows(self, *windows: Window) -> "Observed":
        return self._replace(schedule=self.schedule.with_windows(*windows))

    def missing(self) -> Floats:
        """NaN for each series."""
        return np.full(self.hazard.shape[:-1], np.nan)

    def events_in(self, rows: slice | Ints) -> Floats:
        return self.missing() if self.counts is None else self.counts.events[..., rows].sum(axis=-1)


@nan_means_failure
def interval_hazard(counts: Counts, transform: HazardName) -> Floats:
    """Not finite where nobody is at risk or the transform has no value."""
    if transform == "log" and counts.events.size and (kernels := active_kernels()):
        hazard = np.empty(counts.events.shape)
        kernels.log_hazard(as_rows(counts.at_risk), as_rows(counts.events), as_rows(hazard))
        return hazard
    risk = counts.events / counts.at_risk
    if transform == "nelson-aalen":
        return risk
    if transform == "midpoint":
        risk /= 1 - 0.5 * risk
    np.log1p(np.negative(risk, out=risk), out=risk)
    return np.negative(risk, out=risk)


def accumulate(hazard: Floats, schedule: Schedule) -> Floats:
    if kernels := active_kernels():
        cumulative = np.empty(hazard.shape)
        kernels.running_sum(as_rows(hazard), schedule.skipped, as_rows(cumulative))
    else:
        cumulative = np.empty_like(hazard)
        cumulative[..., : schedule.skipped] = 0
        running_sum(hazard[..., schedule.skipped :], cumulative[..., schedule.skipped :])
    return cumulative if np.isfinite(cumulative[..., -1]).all() else finite_or_nan(cumulative)


def observe(data: Counts | Floats, schedule: Schedule) -> Observed:
    """`data` is the counts, or the hazards where the input has no counts."""
    if not isinstance(data, Counts):
        return Observed(data, accumulate(data, schedule), None, schedule, {})
    hazard = interval_hazard(data, schedule.settings.hazard)
    return Observed(hazard, accumulate(hazard, schedule), data, schedule, {})


def usable_rows(observed: Observed) -> int:
    """The rows before a cohort dies out; of a batch, those of its longest series."""
    return int(np.isfinite(observed.cumulative).sum(axis=-1).max())


def while_followed(observed: Observed) -> Observed:
    """Without the rows after the cohort has died out, but always with the anchor's."""
    return observed.head(max(usable_rows(observed), observed.schedule.anchor + 1))


def on_schedule(data: Counts | Floats, edges: Ints, schedule: Schedule) -> Observed:
    """Observe data whose rows are `edges`, on a schedule that may have fewer."""
    if isinstance(data, Counts):
        return observe(data.binned(edges, schedule.edges), schedule)
    return observe(merge_rows(data, edges, schedule.edges), schedule)
