"""Controls on real counts: one cohort split at random, with a known effect added to one half."""

import numpy as np

from kcor.core.arrays import Floats
from kcor.method.estimator.hazards import Counts, interval_hazard
from kcor.simulation.counts import stack_counts


def split(counts: Counts, factor: Floats, datasets: int, rng: np.random.Generator) -> Counts:
    """Toss a coin for each person. The second half then gets extra deaths, which strike at random
    and make its hazard `factor` ≥ 1 times the cohort's. The shape is (data sets, 2, weeks)."""
    leaving = counts.censored
    leaving[-1] = counts.at_risk[-1] - counts.events[-1]
    exits = np.rint([counts.events, leaving]).astype(int)
    second = rng.binomial(exits, 0.5, (datasets, *exits.shape))
    halves = exits - second, second
    sizes = [half.sum(axis=(1, 2)) for half in halves]
    chances = -np.expm1((1 - factor) * interval_hazard(counts, "log"))
    for week in np.flatnonzero(chances > 0):
        struck = rng.binomial(second[..., week:], chances[week])
        second[..., week:] -= struck
        second[:, 0, week] += struck.sum(axis=(1, 2))
    return stack_counts(
        [
            Counts.from_exits(size, half[:, 0].astype(float), half[:, 1].astype(float))
            for size, half in zip(sizes, halves, strict=True)
        ],
        axis=1,
    )
