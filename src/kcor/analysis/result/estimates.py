"""A value with its interval, and a curve with its band."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from kcor.core.arrays import Floats, Ints

# The positions on an axis of scales: KCOR itself, and KCOR over its value at the anchor.
LEVEL, CHANGE = 0, 1


class Limits(NamedTuple):
    """NaN where there are none."""

    lower: float = np.nan
    upper: float = np.nan

    @classmethod
    def around(cls, values: Iterable[float]) -> Self:
        """The least and the greatest of those that are defined."""
        defined = [value for value in values if not np.isnan(value)]
        return cls(min(defined), max(defined)) if defined else cls()

    @property
    def are_known(self) -> bool:
        return not (np.isnan(self.lower) or np.isnan(self.upper))


class Estimate(NamedTuple):
    """With its 95% interval. Any of the three may be NaN."""

    value: float = np.nan
    lower: float = np.nan
    upper: float = np.nan

    @property
    def is_known(self) -> bool:
        return not np.isnan(self.value)

    @property
    def limits(self) -> Limits:
        return Limits(self.lower, self.upper)


class Band(NamedTuple):
    """KCOR over time. Each has the axes scale and row. `failed` counts resamples with no value."""

    estimate: Floats
    lower: Floats
    upper: Floats
    failed: Ints

    def at(self, scale: int, row: int) -> Estimate:
        return Estimate(
            *(float(one[scale, row]) for one in (self.estimate, self.lower, self.upper))
        )

    def defined_rows(self) -> Ints:
        return np.flatnonzero(~np.isnan(self.estimate).all(axis=0))
