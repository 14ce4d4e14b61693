"""A scenario without chance: its expected counts, and the value that KCOR should have."""

import numpy as np

from kcor.core.arrays import Floats
from kcor.method.estimator.hazards import Counts
from kcor.simulation.counts import stack_counts
from kcor.simulation.scenario import Cohort, Scenario
from kcor.simulation.survival import baseline_hazard, survival


def ratio_of_sums(hazard: Floats, reference: Floats, skip: int, anchor: int) -> Floats:
    """The ratio of cumulative hazards by week, unanchored and anchored."""
    ratio = np.cumsum(hazard[skip:]) / np.cumsum(reference[skip:])
    ratio = np.pad(ratio, (skip, 0), constant_values=np.nan)
    return np.stack([ratio, ratio / ratio[skip + anchor - 1]])


def true_kcor(scenario: Scenario, cohort: Cohort, skip: int, anchor: int) -> Floats:
    reference = next(iter(scenario.cohorts.values()))
    mine, theirs = (baseline_hazard(scenario, one) for one in (cohort, reference))
    return ratio_of_sums(mine, theirs, skip, anchor)


def expected_counts(scenario: Scenario) -> Counts:
    """Noise-free counts, of shape (cohorts, weeks)."""
    alive = np.array(
        [(one.size or scenario.size) * survival(scenario, one) for one in scenario.cohorts.values()]
    )
    return Counts(alive[:, :-1], -np.diff(alive))


def without_noise(scenario: Scenario, datasets: int, rng: np.random.Generator) -> Counts:
    """A simulator whose every data set is the expected one."""
    return stack_counts([expected_counts(scenario)] * datasets)
