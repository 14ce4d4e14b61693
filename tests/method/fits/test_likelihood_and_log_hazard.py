import numpy as np
import pytest
from scipy.optimize import linprog, minimize

from kcor.method.estimator.hazards import observe
from kcor.method.fits.relaxation import fit_relaxation
from kcor.method.fits.slope import fit_slope
from tests.support import drawn, exact_counts, fit_alone, schedule, step


@pytest.mark.parametrize("theta", [0, 0.5, 20])
def test_the_likelihood_fit_ignores_what_happened_before_the_window(theta):
    plan = schedule(fit="likelihood")
    counts = exact_counts(theta=theta, factor=step(3, 10, 50))
    assert fit_alone(counts, plan).theta == pytest.approx(theta, abs=2e-3)


@pytest.mark.parametrize(("theta", "size"), [(2, 1e5), (0, 1e5), (5, 500)])
def test_the_likelihood_fit_is_scipys_maximum(theta, size):
    plan = schedule(fit="likelihood")
    observed = observe(
        drawn(exact_counts(theta=theta, size=size), np.random.default_rng(2), 6), plan
    )
    fit = fit_alone(observed.counts, plan)
    for row in range(6):
        at_risk, events = (values[row, 80:141] for values in observed.counts)
        midway = (observed.cumulative - observed.hazard / 2)[row, 80:141]

        def loss(p, at_risk=at_risk, events=events, midway=midway):
            log_rate = p[0] - p[1] * midway
            return np.sum((at_risk - events / 2) * np.exp(log_rate) - events * log_rate)

        best = minimize(
            loss,
            [-6, 1],
            bounds=[(None, None), (0, None)],
            method="Nelder-Mead",
            options={"xatol": 1e-7, "fatol": 1e-10},
        )
        assert fit.theta[row] == pytest.approx(best.x[1], abs=2e-3)
        assert np.log(fit.k[row]) == pytest.approx(best.x[0], abs=2e-3)


@pytest.mark.parametrize("fit", ["least-squares", "likelihood"])
@pytest.mark.parametrize("baseline", ["linear", "gompertz"])
def test_a_growing_baseline_gives_back_theta(baseline, fit):
    years = (np.arange(150) + 0.5) / 52
    factor = 1 + 0.085 * years if baseline == "linear" else 1.085**years
    plan = schedule(baseline=baseline, fit=fit, skip=0)
    result = fit_alone(exact_counts(theta=2, factor=factor), plan)
    assert (result.k, result.theta) == pytest.approx((0.002, 2), rel=1e-4)


@pytest.mark.parametrize("points", [30, 31])
def test_the_slope_fit_is_median_regression(points):
    s = np.arange(10.0, 10 + points)
    values = -6 - 0.01 * s + np.random.default_rng(points).standard_t(2, points) / 10
    intercept, shape = fit_slope(values, s, s)
    constraints = np.column_stack([np.ones(points), s, np.eye(points), -np.eye(points)])
    bounds = [(None, None)] * 2 + [(0, None)] * (2 * points)
    best = linprog([0, 0] + [1] * (2 * points), A_eq=constraints, b_eq=values, bounds=bounds)
    assert np.abs(values - intercept - shape).sum() == pytest.approx(best.fun, abs=1e-8)


def test_the_slope_fit_bears_a_few_empty_weeks_and_fails_on_many():
    s = np.arange(1.0, 41)
    few, many = -5 - 0.02 * s, np.where(s % 4 > 0, -np.inf, -5.0)
    few[[3, 20]] = -np.inf
    intercept, shape = fit_slope(np.stack([few, many]), s, s)
    np.testing.assert_allclose(shape[0], -0.02 * s, atol=1e-9)
    assert np.isnan(intercept[1])


def test_the_relaxation_fit_gives_back_its_own_curve():
    s = np.arange(1.0, 200)
    shape = 0.002 * s + (-0.03 - 0.002) * 25 * (1 - np.exp(-s / 25))
    intercept, fitted = fit_relaxation(-3 + shape[10:], s[10:], s)
    np.testing.assert_allclose(intercept + fitted, -3 + shape, atol=1e-4)


@pytest.mark.parametrize("fit", ["slope", "relaxation"])
def test_dividing_out_the_shape_leaves_a_straight_line(fit):
    plan = schedule(fit=fit)
    counts = exact_counts(theta=0, factor=np.exp(-0.01 * np.arange(150)))
    steps = np.diff(fit_alone(counts, plan).adjusted())[2:]
    np.testing.assert_allclose(steps, steps[0], rtol=1e-6)
