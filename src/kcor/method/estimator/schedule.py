"""Where each row of a series stands: skipped, in the quiet window, at the anchor."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from kcor.core.arrays import Bools, Floats, Ints
from kcor.core.settings import Settings, Window
from kcor.core.steps import STEPS_PER_YEAR, in_steps


@dataclass(frozen=True)
class Schedule:
    """Row i covers the intervals `edges[i]` to `edges[i + 1] - 1`, so rows may be uneven."""

    edges: Ints
    windows: tuple[Window, ...]
    settings: Settings
    wave: Window | None = None

    @classmethod
    def weekly(cls, weeks: int, settings: Settings) -> Self:
        return cls(np.arange(weeks + 1), settings.windows(), settings, settings.wave_window())

    @property
    def rows(self) -> int:
        return len(self.edges) - 1

    @property
    def steps_per_year(self) -> int:
        return STEPS_PER_YEAR[self.settings.step]

    def steps_in(self, weeks: int) -> int:
        """The intervals that come nearest to a span of weeks, and at least one."""
        return max(in_steps(weeks, self.settings.step), 1)

    @property
    def first(self) -> Ints:
        return self.edges[:-1]

    @property
    def last(self) -> Ints:
        return self.edges[1:] - 1

    @cached_property
    def width(self) -> Ints:
        return np.diff(self.edges)

    @cached_property
    def skipped(self) -> int:
        """The number of leading rows that H leaves out."""
        return int(np.searchsorted(self.first, self.settings.skip))

    @cached_property
    def accumulated(self) -> Floats:
        """The intervals that H has accumulated by the end of each row."""
        return np.maximum(self.edges[1:] - self.edges[self.skipped], 0).astype(float)

    @cached_property
    def clock(self) -> Floats:
        return self.accumulated if self.settings.clock == "exposure" else self.last.astype(float)

    @cached_property
    def quiet(self) -> Bools:
        inside = np.zeros(len(self.first), dtype=bool)
        for start, end in self.windows:
            inside |= (self.first >= start) & (self.last <= end)
        inside[: self.skipped] = False
        return inside

    @cached_property
    def quiet_rows(self) -> slice | Ints:
        """`quiet` as an index; a slice where possible, which spares a copy of every replicate."""
        rows = np.flatnonzero(self.quiet)
        if len(rows) and rows[-1] - rows[0] + 1 == len(rows):
            return slice(rows[0], rows[-1] + 1)
        return rows

    @cached_property
    def anchor(self) -> int:
        """The first row by whose end `anchor` intervals have accumulated."""
        return int(np.searchsorted(self.accumulated, self.settings.anchor))

    @property
    def reaches_anchor(self) -> bool:
        return self.skipped < self.rows and self.anchor < self.rows

    @property
    def anchor_rows(self) -> slice:
        return slice(self.skipped, self.anchor + 1)

    @cached_property
    def baseline(self) -> Floats:
        """The cumulative baseline hazard for k = 1."""
        return self._integrated_shape(self.clock)

    @cached_property
    def baseline_step(self) -> Floats:
        """Each row's own share of `baseline`."""
        return self.baseline - self._integrated_shape(self.clock - self.width)

    def _integrated_shape(self, s: Floats) -> Floats:
        shape, growth = self.settings.baseline, self.settings.growth
        if shape == "constant" or growth == 0:
            return s
        if shape == "linear":
            return s + growth * s**2 / (2 * self.steps_per_year)
        rate = np.log1p(growth) / self.steps_per_year
        return np.expm1(rate * s) / rate

    def head(self, rows: int) -> Self:
        return self if rows >= self.rows else replace(self, edges=self.edges[: rows + 1])

    def with_windows(self, *windows: Window) -> Self:
        return replace(self, windows=windows)

    def changed(self, **settings: object) -> Self:
        return replace(self, settings=self.settings.model_copy(update=settings))

    def row_of(self, week: int) -> int:
        return int(np.searchsorted(self.last, week))

    def binned(self) -> Self:
        """Rows merged `bin` at a time. Bins start after the skip, which therefore stays exact."""
        starts = self.first[self.skipped :: self.settings.bin]
        edges = np.concatenate([self.first[: self.skipped], starts, self.edges[-1:]])
        return replace(self, edges=edges)
