"""The counts that a story gives on the registry's own baseline, sizes and level."""

from typing import NamedTuple

import numpy as np

from kcor.core.arrays import Floats
from kcor.core.weeks import WEEKS_PER_YEAR
from kcor.method.estimator.gamma import deplete
from kcor.method.estimator.hazards import Counts
from scripts.stories.model import REFERENCE_THETA, THETA, Story, log_multipliers
from scripts.stories.pair import Pair


class World(NamedTuple):
    """A story with its values, standing in for the cohorts of `pair` from the skip on.

    If `is_smooth`, the baseline has no seasons, and no waves unless the story protects in them.
    """

    story: Story
    values: Floats
    pair: Pair
    is_smooth: bool = False

    def _multipliers(self, cumulative: Floats, without: tuple[str, ...] = ()) -> Floats:
        story = tuple(name for name in self.story if name not in without)
        terms = log_multipliers(story, self.values, self.pair.course, cumulative)
        return np.exp([terms.reference, terms.dosed])

    @property
    def baseline(self) -> Floats:
        """What gives each row its observed deaths, tilted to the trend that the story demands."""
        pair = self.pair
        deaths = pair.counts.events.sum(axis=0)
        weight = (pair.exposure * self._multipliers(pair.cumulative)).sum(axis=0)
        baseline = deaths / np.maximum(weight, 1e-12)
        growth = np.log1p(pair.schedule.settings.growth) * ("ageing" in self.story)
        gap = growth - np.log(np.maximum(pair.averaged(baseline), 1e-12)) @ pair.slope
        years = (pair.course.weeks - pair.course.weeks.mean()) / WEEKS_PER_YEAR
        if self.is_smooth:
            shape = np.exp(growth * years) / (1 - pair.wave * ("protection" in self.story))
            return shape * (deaths.sum(axis=-1) / (weight @ shape))[:, None]
        return baseline * np.exp(gap[:, None] * years)

    def undepleted(self, without: tuple[str, ...] = ()) -> Floats:
        """Each cohort's cumulative hazard at a frailty of 1, perhaps without some ingredients."""
        pair = self.pair
        hazard = self.baseline * self._multipliers(np.zeros_like(pair.cumulative), without)
        return np.cumsum((hazard * pair.schedule.width)[..., pair.schedule.skipped :], axis=-1)

    def _chances(self) -> Floats:
        """Of death in each row after the skip, and last of survival."""
        theta = self.values[:, [REFERENCE_THETA, THETA]].T
        return -np.diff(np.exp(-deplete(self.undepleted(), theta)), prepend=1, append=0)

    def _counts(self, events: Floats, scale: int) -> Counts:
        """With the observed rows before the skip."""
        skipped = self.pair.schedule.skipped
        early = scale * self.pair.counts.events[:, None, :, :skipped]
        size = scale * self.pair.counts.at_risk[:, None, :, skipped] + early.sum(axis=-1)
        early = np.broadcast_to(early, (*events.shape[:-1], skipped))
        return Counts.from_exits(size, np.concatenate([early, events[..., :-1]], axis=-1))

    def expected(self) -> Counts:
        """One replicate without noise. The axes are cohort, replicate, stratum and row."""
        size = self.pair.counts.at_risk[..., self.pair.schedule.skipped, None]
        return self._counts((size * self._chances())[:, None], 1)

    def draw(self, datasets: int, rng: np.random.Generator, scale: int = 1) -> Counts:
        """With `scale` times the people."""
        size = np.rint(scale * self.pair.counts.at_risk[..., self.pair.schedule.skipped])
        chances = np.maximum(self._chances(), 0)
        events = rng.multinomial(size.astype(int), chances, (datasets, *size.shape))
        return self._counts(np.moveaxis(events, 0, 1).astype(float), scale)


def joined(parts: list[Counts]) -> Counts:
    """Along the axis of replicates."""
    return Counts(*(np.concatenate(arrays, axis=1) for arrays in zip(*parts, strict=True)))
