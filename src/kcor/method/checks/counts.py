"""The count check: do the events follow the model in every week that the fit assumes?"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from kcor.core.arrays import Bools
from kcor.method.checks.interface import Advice, CohortCheck, Values
from kcor.method.fits import goodness
from kcor.method.fits.interface import can_be_fitted

STRETCHES_NAMED = 3


class Stretch(NamedTuple):
    """The events from t = `first` to `last`, and those that the model expects."""

    first: int
    last: int
    observed: float
    expected: float


def _worst_stretches(blocks: goodness.BlockTest) -> tuple[Stretch, ...]:
    """Runs of blocks on the same side of their expectation, the least likely ones in time order."""
    kept = np.flatnonzero(blocks.expected > 0)
    first = blocks.first[np.append(0, kept[:-1] + 1)]
    excess = blocks.observed[kept] - blocks.expected[kept]
    side = np.sign(excess) * (np.abs(excess) > np.sqrt(blocks.expected[kept]))
    starts = np.flatnonzero(np.diff(side, prepend=2))
    ends = np.append(starts[1:], len(kept)) - 1
    observed = np.add.reduceat(blocks.observed[kept], starts)
    expected = np.add.reduceat(blocks.expected[kept], starts)
    surprise = np.abs(observed - expected) / np.sqrt(expected)
    worst = np.argsort(-surprise)[: np.clip((surprise > 2).sum(), 1, STRETCHES_NAMED)]
    runs = np.rec.fromarrays([first[starts], blocks.last[kept[ends]], observed, expected])
    return tuple(Stretch(*run) for run in runs[np.sort(worst)].tolist())


class HasCounts(CohortCheck):
    name = "has_counts"
    tests = "the input has event counts to hold the model against"
    refusal = "no counts"
    advice = Advice.GIVE_COUNTS

    @property
    def passed(self) -> Bools:
        return np.full(self.fit.k.shape, self.fit.observed.counts is not None)

    def values(self) -> Values:
        return {}


class CountsFollowModel(CohortCheck):
    name = "counts"
    tests = "the events follow the model in all the time for which the fit assumes it"
    refusal = "misfit"
    advice = Advice.OTHER_WINDOW

    @cached_property
    def blocks(self) -> goodness.BlockTest | None:
        has_counts = self.fit.observed.counts is not None
        return self.fit.check() if has_counts and can_be_fitted(self.fit.schedule) else None

    @property
    def passed(self) -> Bools:
        """Hazards alone never pass, since there is nothing to hold them against."""
        unchecked = self.fit.observed.counts is not None
        return ~np.isnan(self.fit.k) & (unchecked if self.blocks is None else self.blocks.passed)

    @property
    def _p_value(self) -> float:
        return np.nan if self.blocks is None or np.isnan(self.fit.k) else float(self.blocks.p_value)

    def values(self) -> Values:
        if self.blocks is None or self.passed or np.isnan(self._p_value):
            return {"p": self._p_value}
        stretches = _worst_stretches(self.blocks)
        return {"p": self._p_value, "stretches": stretches, "where": self.fit.misfit()}

    def columns(self) -> Values:
        return {"calibrated_check": self.passed, "calibrated_p": self._p_value}
