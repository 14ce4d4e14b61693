"""Controls on real counts: one cohort split at random, with a known effect added to one half."""

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from kcor.arrays import Floats
from kcor.estimator.hazards import Counts, interval_hazard
from kcor.estimator.schedule import Schedule
from kcor.simulation.counts import stack_counts
from kcor.simulation.design import BLOCK, Protocol
from kcor.simulation.measure import as_table, in_batches, measure
from kcor.simulation.survival import ratio_of_sums

Timing = Literal["none", "before", "inside"]


def effect_factor(timing: Timing, ratio: float, schedule: Schedule) -> Floats:
    """`before` is the last three quarters of the weeks before the quiet window, and `inside` its
    first third."""
    quiet, factor = np.flatnonzero(schedule.quiet), np.ones(schedule.rows)
    weeks = {
        "none": [],
        "before": range(quiet[0] // 4, quiet[0]),
        "inside": quiet[: len(quiet) // 3],
    }
    factor[np.array(weeks[timing], dtype=int)] = ratio
    return factor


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


def run_splits(counts: Counts, factor: Floats, plan: Schedule, protocol: Protocol) -> pd.DataFrame:
    """The truth is the ratio of the two halves' expected cumulative hazards, at the last week."""
    hazard, tables = interval_hazard(counts, "log"), []
    schedules = {name: replace(plan, settings=one) for name, one in protocol.analyses.items()}

    def truth(schedule: Schedule) -> Floats:
        return ratio_of_sums(
            factor * hazard, hazard, schedule.settings.skip, schedule.settings.anchor
        )

    blocks = range(-(-protocol.datasets // BLOCK))
    for runs, halves in in_batches(protocol, blocks, partial(split, counts, factor)):
        rows = measure(halves, schedules, protocol, runs, plan.rows - 1, truth)
        tables += as_table(protocol.name, runs, rows)
    return pd.concat(tables, ignore_index=True)
