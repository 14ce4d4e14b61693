"""Two cohorts in several strata, as a story sees them: by row, and in blocks of rows."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from kcor.core.arrays import Floats, Ints
from kcor.core.weeks import WEEKS_PER_YEAR
from kcor.method.estimator.hazards import Counts, interval_hazard
from kcor.method.estimator.schedule import Schedule
from scripts.stories.model import StoryCourse

BLOCK_WEEKS = 4
# With less follow-up than this many years, a season cannot be told from a trend.
SEASON_YEARS = 1.5


class Blocks(NamedTuple):
    """Each has the axes cohort, any replicates, stratum and block."""

    events: Floats
    exposure: Floats
    cumulative: Floats


class Demand(NamedTuple):
    """What is assumed of the log baseline: `contrasts @ (baseline - target)` is standard normal."""

    contrasts: Floats
    target: Floats


@dataclass(frozen=True)
class Pair:
    """`counts` have the axes cohort (the reference first), any replicates, stratum and row.

    `fitted` are the deaths to be explained, if not all. Every death depletes.
    """

    counts: Counts
    schedule: Schedule
    wave: Floats
    odds: Floats
    fitted: Floats | None = None

    def with_counts(self, counts: Counts) -> Self:
        return replace(self, counts=counts, fitted=None)

    @cached_property
    def course(self) -> StoryCourse:
        return StoryCourse(self.schedule.first + self.schedule.width / 2, self.wave, self.odds)

    @cached_property
    def exposure(self) -> Floats:
        return (self.counts.at_risk - self.counts.events / 2) * self.schedule.width

    @cached_property
    def cumulative(self) -> Floats:
        """H from the skip to the middle of each row."""
        hazard = np.nan_to_num(interval_hazard(self.counts, "log"), posinf=0.0)
        hazard[..., : self.schedule.skipped] = 0
        return np.cumsum(hazard, axis=-1) - hazard / 2

    @cached_property
    def starts(self) -> Ints:
        """The first row of each block. A short last block joins the one before."""
        first = self.schedule.first[self.schedule.skipped :]
        whole = max((self.schedule.edges[-1] - first[0]) // BLOCK_WEEKS, 1)
        block = np.minimum((first - first[0]) // BLOCK_WEEKS, whole - 1)
        return self.schedule.skipped + np.unique(block, return_index=True)[1]

    def summed(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts, axis=-1)

    def averaged(self, values: Floats) -> Floats:
        return self.summed(values * self.schedule.width) / self.summed(self.schedule.width * 1.0)

    @cached_property
    def blocks(self) -> Blocks:
        events = self.counts.events if self.fitted is None else self.fitted
        exposure = np.maximum(self.summed(self.exposure), 1e-9)
        return Blocks(self.summed(events), exposure, self.averaged(self.cumulative))

    @cached_property
    def block_course(self) -> StoryCourse:
        swell = 1 / (1 - self.wave)  # The weeks of a wave hold more of a block's deaths.
        wave = self.averaged(swell * self.wave) / self.averaged(swell)
        return StoryCourse(self.averaged(self.course.weeks), wave, self.odds)

    @cached_property
    def _trend_terms(self) -> Floats:
        years = self.block_course.weeks / WEEKS_PER_YEAR
        terms = [years, np.ones_like(years), -np.log1p(-self.block_course.wave)]
        if np.ptp(years) >= SEASON_YEARS:
            terms += [np.cos(2 * np.pi * years), np.sin(2 * np.pi * years)]
        return np.stack(terms, axis=-1)

    @cached_property
    def slope(self) -> Floats:
        """The weights that give a yearly trend, net of seasons and waves, from blocks."""
        return np.linalg.pinv(self._trend_terms)[0]

    def trend(self, growth: float) -> Demand:
        """A baseline that grows so fast, as precisely as the scatter of the rates can tell."""
        events, exposure, _ = self.blocks
        rate = np.log(np.maximum(events.sum(axis=0), 0.5) / exposure.sum(axis=0))
        terms = self._trend_terms
        residual = rate - rate @ (terms @ np.linalg.pinv(terms))
        variance = (residual**2).sum(axis=-1) / (len(terms) - np.linalg.matrix_rank(terms))
        error = np.sqrt(np.maximum(variance, 1e-8) * (self.slope @ self.slope))
        return Demand(self.slope / error[..., None, None], np.log1p(growth) * terms[:, 0])

    def unknown(self) -> Demand:
        """A baseline of any trend."""
        strata, length = self.blocks.events.shape[-2:]
        return Demand(np.zeros((strata, 1, length)), np.zeros(length))

    def known(self, baseline: Floats) -> Demand:
        """A baseline, by stratum and row, that is known up to a factor."""
        deaths = np.maximum(self.blocks.events.sum(axis=0), 0.5)
        deaths = deaths.reshape(-1, *deaths.shape[-2:]).mean(axis=0)
        centring = np.eye(len(self.starts)) - (deaths / deaths.sum(axis=-1)[:, None])[:, None]
        target = np.log(np.maximum(self.averaged(baseline), 1e-12))
        return Demand(np.sqrt(deaths)[..., None] * centring, target)
