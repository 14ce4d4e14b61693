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
    added = np.nan_to_num((factor - 1) * interval_hazard(counts, "log"), posinf=np.inf).clip(0)
    by_then = -np.expm1(-added.cumsum())
    struck = rng.binomial(second, by_then)
    second -= struck
    # From the last week back, those who are struck by a week are struck in it or earlier.
    waiting, in_week = np.zeros(datasets, int), np.diff(by_then, prepend=0)
    for week in np.flatnonzero(by_then)[::-1]:
        waiting += struck[..., week].sum(axis=1)
        now = rng.binomial(waiting, in_week[week] / by_then[week])
        second[:, 0, week] += now
        waiting -= now
    return stack_counts(
        [
            Counts.from_exits(size, half[:, 0].astype(float), half[:, 1].astype(float))
            for size, half in zip(sizes, halves, strict=True)
        ],
        axis=1,
    )
