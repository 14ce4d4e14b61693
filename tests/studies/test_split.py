import numpy as np
import pytest

from kcor.core.settings import Settings
from kcor.method.estimator.hazards import Counts
from kcor.simulation.split import split
from scripts.studies.design import Procedure
from scripts.studies.performance import summarize
from scripts.studies.splits import effect_factor, run_splits
from tests.support import drawn, exact_counts, schedule, step

WAVY = drawn(exact_counts(theta=0, factor=step(3, 30, 40)), np.random.default_rng(0))


def test_without_an_effect_the_halves_add_up_to_the_cohort():
    censored = Counts.from_exits(1e5, WAVY.events, np.full(150, 30.0))
    halves = split(censored, np.ones(150), 3, np.random.default_rng(1))
    for whole, parts in zip(censored, halves, strict=True):
        np.testing.assert_array_equal(parts.sum(axis=1), [whole] * 3)


def test_the_second_halfs_hazard_is_the_factor_times_the_cohorts():
    factor = effect_factor("before", 1.5, schedule())
    assert np.flatnonzero(factor > 1).tolist() == list(range(20, 80))
    at_risk, events = split(WAVY, factor, 200, np.random.default_rng(1))
    hazard = -np.log1p(-events / at_risk).mean(axis=0)
    whole = -np.log1p(-WAVY.events / WAVY.at_risk)
    np.testing.assert_allclose(hazard / whole, [np.ones(150), factor], rtol=0.03)


def test_a_null_split_is_unbiased_and_covered():
    analyses = {"paired": Settings(quiet="80:140", fit="paired")}
    protocol = Procedure(name="null", analyses=analyses, datasets=150, resamples=100, seed=1)
    row = summarize(run_splits(WAVY, np.ones(150), schedule(), protocol)).iloc[0]
    assert row.truth == 1
    assert row.bias == pytest.approx(0, abs=4 * row.bias_mcse)
    assert row.coverage == pytest.approx(0.94, abs=0.07)
