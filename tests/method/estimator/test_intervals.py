import numpy as np
import pytest

from kcor.method.comparison.bootstrap import resampled_strata
from kcor.method.estimator.contrasts import kcor_curves
from kcor.method.estimator.gamma import invert
from kcor.method.estimator.hazards import Counts, interval_hazard, observe
from kcor.method.estimator.intervals import delta_log_variance, percentile_interval, resample
from tests.support import drawn, exact_counts, schedule


@pytest.mark.parametrize(
    ("name", "value"),
    [("log", -np.log(0.9)), ("midpoint", -np.log(0.85 / 0.95)), ("nelson-aalen", 0.1)],
)
def test_hazard_transforms(name, value):
    assert interval_hazard(Counts(np.array([50.0]), np.array([5.0])), name) == pytest.approx(value)


def test_resampling_counts_is_resampling_people():
    counts = Counts(np.array([100.0, 80, 50]), np.array([10.0, 20, 15]))
    exit_row = np.repeat([0, 0, 1, 1, 2, 2], [10, 10, 20, 10, 15, 35])
    died = np.repeat([1, 0, 1, 0, 1, 0], [10, 10, 20, 10, 15, 35])
    rng = np.random.default_rng(0)
    chosen = rng.integers(100, size=(20_000, 100))
    by_person = np.column_stack(
        [(exit_row[chosen] >= row).sum(1) for row in (1, 2)]
        + [((exit_row[chosen] == row) * died[chosen]).sum(1) for row in range(3)]
    )
    at_risk, events = resample(counts, 20_000, rng)
    by_count = np.column_stack([at_risk[:, 1:], events])
    np.testing.assert_allclose(by_count.mean(0), by_person.mean(0), atol=0.2)
    np.testing.assert_allclose(np.cov(by_count.T), np.cov(by_person.T), atol=1)


def test_batches_do_not_change_the_draws():
    whole = resample(exact_counts(), 1200, np.random.default_rng(5))
    batches = resampled_strata(
        [observe(exact_counts(), schedule())], 1200, [np.random.default_rng(5)]
    )
    parts = [cohort.counts for (cohort,) in batches]
    assert len(parts) > 1
    np.testing.assert_array_equal(np.concatenate([part.events for part in parts]), whole.events)


def test_percentiles_skip_and_count_failed_replicates():
    values = np.random.default_rng(0).normal(size=(200, 4))
    values[:30, 1], values[:, 2], values[:20, 3] = np.nan, np.nan, np.inf
    lower, upper, failed = percentile_interval(values)
    np.testing.assert_allclose(
        [lower[:2], upper[:2]], np.nanpercentile(values[:, :2], [2.5, 97.5], axis=0)
    )
    assert np.isnan(lower[2])
    assert upper[3] == np.inf
    assert failed.tolist() == [0, 30, 200, 0]


def test_the_delta_variance_is_the_sampling_variance_when_theta_is_known():
    plan, expected, theta = schedule(), exact_counts(theta=3), np.array(3.0)
    sample = observe(drawn(expected, np.random.default_rng(0), 8000), plan)
    adjusted = invert(sample.cumulative, theta)
    curves = kcor_curves(adjusted, np.ones_like(adjusted), plan.anchor)[..., [3, 20, 149]]
    formula = delta_log_variance(observe(expected, plan), theta)[..., [3, 20, 149]]
    np.testing.assert_allclose(np.log(curves).var(axis=1), formula, rtol=0.06)
