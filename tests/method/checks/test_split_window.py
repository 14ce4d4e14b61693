import numpy as np
import pytest
from scipy.special import ndtri

from kcor.method.checks.split_window import SplitWindow, split_window
from kcor.method.estimator.hazards import observe
from tests.support import drawn, exact_counts, fit_alone, schedule, step


def passes(counts, **settings):
    return SplitWindow(fit_alone(counts, schedule(**settings)), list).passed


@pytest.mark.parametrize(("size", "theta"), [(1e5, 1.0), (1e6, 4.0), (1e4, 2.0), (1e5, 0.0)])
def test_valid_cohorts_fail_no_more_often_than_the_level(size, theta):
    counts = drawn(exact_counts(size=size, theta=theta), np.random.default_rng(1), 2000)
    assert 1 - passes(counts).mean() < 0.025 + 3 * np.sqrt(0.025 / 2000)


def test_away_from_the_bound_the_statistic_is_standard_normal():
    counts = drawn(exact_counts(size=1e6, theta=2.0), np.random.default_rng(2), 4000)
    z = ndtri(split_window(observe(counts, schedule())).p_value / 2)
    assert np.mean(z**2) == pytest.approx(1, abs=0.08)


def test_an_effect_in_one_half_fails():
    assert not passes(exact_counts(factor=step(1.3, 115, 140)))


def test_a_rising_hazard_fails_although_both_halves_put_theta_at_zero():
    assert not passes(exact_counts(theta=0.0, factor=1.1 ** (np.arange(150) / 52)))


def test_a_window_too_short_to_split_is_not_held_against_the_cohort():
    check = SplitWindow(fit_alone(exact_counts(), schedule(quiet="80:84")), list)
    assert check.passed
    assert np.isnan(check.values()["split_p"])
