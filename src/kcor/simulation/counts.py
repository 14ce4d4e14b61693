"""Counts drawn from the exact survival curve, at a cost that does not grow with cohort size."""

import numpy as np
import pandas as pd

from kcor.core.arrays import Floats
from kcor.method.estimator.hazards import Counts
from kcor.simulation.scenario import Cohort, Scenario
from kcor.simulation.survival import survival


def stack_counts(parts: list[Counts], axis: int = 0) -> Counts:
    return Counts(*(np.stack(arrays, axis=axis) for arrays in zip(*parts, strict=True)))


def _survival_by_data_set(
    scenario: Scenario, cohort: Cohort, datasets: int, rng: np.random.Generator
) -> Floats:
    groups = cohort.frailty.subgroups
    if groups is None:
        return survival(scenario, cohort)
    shared = rng.gamma(1 / groups.theta, groups.theta, (datasets, groups.count))
    return survival(scenario, cohort, shared).mean(axis=1)


def draw_counts(scenario: Scenario, datasets: int, rng: np.random.Generator) -> Counts:
    cohorts = []
    for cohort in scenario.cohorts.values():
        size = cohort.size or scenario.size
        alive = _survival_by_data_set(scenario, cohort, datasets, rng)
        cells = np.maximum(-np.diff(alive, append=0), 0)
        events = rng.multinomial(size, cells / cells.sum(axis=-1, keepdims=True), size=datasets)
        cohorts.append(Counts.from_exits(size, events[:, :-1].astype(float)))
    return stack_counts(cohorts, axis=1)


def counts_table(counts: Counts, cohorts: list[str], enrollment: str = "") -> pd.DataFrame:
    """One data set, of shape (cohorts, weeks), as the table that analyses take."""
    weeks = counts.events.shape[-1]
    return pd.DataFrame(
        {
            "enrollment": enrollment,
            "cohort": np.repeat(cohorts, weeks),
            "t": np.tile(np.arange(weeks), len(cohorts)),
            "at_risk": counts.at_risk.ravel(),
            "events": counts.events.ravel(),
        }
    )
