"""A study on real counts: one cohort split at random many times, with an effect in one half."""

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from kcor.core.arrays import Floats
from kcor.method.estimator.hazards import Counts, interval_hazard
from kcor.method.estimator.schedule import Schedule
from kcor.simulation.split import split
from scripts.studies.design import BLOCK, Procedure
from scripts.studies.measure import as_table, in_batches, measure
from scripts.studies.truth import ratio_of_sums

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


def run_splits(counts: Counts, factor: Floats, plan: Schedule, protocol: Procedure) -> pd.DataFrame:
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
