"""The bootstrap's multinomial draws for many data sets: the same law as `resample`, far faster.

Independent Poisson counts are multinomial once their total is fixed. So the small cells are read
from tables of the Poisson law, and a draw is kept with the relative chance that the large cells
make up the total. Those are then drawn as usual. Tables pay only when many data sets share them.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.special import gammaln

from kcor.core.arrays import Floats, Ints
from kcor.method.estimator.hazards import Counts
from kcor.method.estimator.intervals import counts_of_exits, exit_cells, resample
from kcor.method.kernels import active_kernels

SLOTS = 8192
LARGEST_MEAN = 5_000
# With more of the people in the small cells, too few draws would be kept.
LARGEST_SHARE = 0.5
# The law beyond this many standard deviations is below the rounding of a uniform number.
REACH = 9


class PoissonTables:
    """Inversion of the distribution function. Most of its `SLOTS` hold a single value."""

    def __init__(self, means: Floats) -> None:
        self.means = np.unique(means)
        reach = REACH * (np.sqrt(self.means) + 3)
        self._lowest = np.maximum(self.means - reach, 0).astype(np.int64)
        places, means = np.arange(int(2 * reach.max())), self.means[:, None]
        values = self._lowest[:, None] + places
        log_factorials = gammaln(np.arange(values.max() + 1) + 1)[values]
        log_means = np.log(np.maximum(means, np.finfo(float).tiny))
        steps = np.cumsum(np.exp(values * log_means - means - log_factorials), axis=1)
        self._steps = SLOTS * (steps / steps[:, -1:])
        # A slot that holds several values has −1 less the place of its first.
        ends = np.ceil(self._steps).astype(int)
        widths = np.diff(ends, prepend=0)
        self._slots = np.repeat(values.astype(np.int16), widths.ravel()).reshape(-1, SLOTS)
        table, place = np.nonzero((ends > self._steps) & (widths > 0))
        self._slots[table, ends[table, place] - 1] = -1 - place

    @cached_property
    def _all_steps(self) -> Floats:
        """Each mean's steps follow those of the last, so that one sorted array serves all."""
        return (self._steps + SLOTS * np.arange(len(self.means))[:, None]).ravel()

    def draw(self, means: Floats, size: int, rng: np.random.Generator) -> Ints:
        """Of shape (means, size)."""
        bits = rng.bit_generator.random_raw((len(means), -(-size // 4))).view(np.uint16)
        tables = self.means.searchsorted(means)
        if kernels := active_kernels():
            drawn = np.empty((len(means), size), dtype=np.int16)
            fractions = rng.random(kernels.look_up(self._slots, tables, bits, drawn))
            kernels.settle(self._steps, self._lowest, tables, bits, SLOTS - 1, fractions, drawn)
            return drawn
        slots = (bits[:, :size] & (SLOTS - 1)) + SLOTS * tables[:, None]
        drawn = self._slots.take(slots)
        mixed = np.flatnonzero(drawn < 0)
        found = self._all_steps.searchsorted(slots.take(mixed) + rng.random(len(mixed)), "right")
        table, place = np.divmod(found, self._steps.shape[1])
        drawn.put(mixed, self._lowest[table] + place)
        return drawn


class Resampler:
    def __init__(self, counts: Counts) -> None:
        """`counts` has every series that will be resampled."""
        cells = np.append(counts.events, counts.censored)
        self._tables = PoissonTables(np.append(cells[cells <= LARGEST_MEAN], 0))

    def __call__(
        self, counts: Counts, replicates: int, streams: Sequence[np.random.Generator]
    ) -> Counts:
        """Each series of `counts` is resampled from its own stream. Their replicates follow each
        other along the first axis."""
        shape = len(streams) * replicates, counts.events.shape[-1]
        # With replicates as the inner axis, NumPy's loops are long whatever the number of rows.
        order: Literal["C", "F"] = "C" if active_kernels() else "F"
        drawn = Counts(np.empty(shape, order=order), np.empty(shape, order=order))
        for index, rng in enumerate(streams):
            part = slice(index * replicates, (index + 1) * replicates)
            self._fill(drawn.take(part), counts.take(index), rng)
        return drawn

    def _fill(self, drawn: Counts, counts: Counts, rng: np.random.Generator) -> None:
        cells, size = exit_cells(counts), round(counts.at_risk[0])
        replicates, rows = drawn.events.shape
        is_small = cells <= LARGEST_MEAN
        is_small[-1] = False
        large = cells[~is_small]
        rest = large.sum()
        if rest < (1 - LARGEST_SHARE) * size or cells.sum() != size:
            drawn.at_risk[:], drawn.events[:] = resample(counts, replicates, rng)
            return
        small, left = self._small_cells(cells[is_small], size, replicates, rng)
        others = rng.multinomial(left, large / rest)
        if kernels := active_kernels():
            places = np.argsort(~is_small, kind="stable")
            places[-1] = 2 * rows  # The survivors, whether or not any are censored.
            kernels.counts_of_cells(small, others, places, size, *drawn)
        else:
            exits = np.empty((len(cells), replicates))
            exits[is_small], exits[~is_small] = small, others.T
            drawn.at_risk[:], drawn.events[:] = counts_of_exits(exits.T, size, rows)

    def _small_cells(
        self, means: Floats, size: int, replicates: int, rng: np.random.Generator
    ) -> tuple[Ints, Ints]:
        """Their counts, and the people who are left for the large cells."""
        rest = size - means.sum()
        small = self._tables.draw(means, int(replicates * np.sqrt(size / rest) * 1.03) + 5, rng)
        left, mode = size - small.sum(axis=0, dtype=np.int32).astype(np.int64), int(rest)
        chance = (left - mode) * np.log(rest) + gammaln(mode + 1) - gammaln(left + 1)
        kept = np.flatnonzero(np.log1p(-rng.random(len(chance))) < chance)[:replicates]
        small, left = small.take(kept, axis=1), left[kept]
        if len(kept) == replicates:
            return small, left
        more, more_left = self._small_cells(means, size, replicates - len(kept), rng)
        return np.hstack([small, more]), np.append(left, more_left)
