import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares

from kcor.method.estimator.gamma import deplete
from kcor.method.estimator.hazards import observe
from kcor.method.estimator.least_squares import fit_least_squares, least_rmse
from tests.support import drawn, exact_counts, fit_alone, schedule, step


def fitted(counts, **settings):
    plan = schedule(**settings)
    return fit_alone(counts, plan)


@pytest.mark.parametrize("quiet", ["20:80", "80:140"])
@pytest.mark.parametrize("k", [1e-6, 1e-5, 1e-3, 1e-1])
@pytest.mark.parametrize("theta", [0, 1e-3, 0.3, 20, 600])
def test_noise_free_counts_give_back_theta(k, theta, quiet):
    fit = fitted(exact_counts(k, theta), quiet=quiet)
    assert fit.theta == pytest.approx(theta, abs=1e-6)
    assert fit.k == pytest.approx(k / (1 + theta * k * 2), rel=1e-7)


@given(log_k=st.floats(-6, -1), theta=st.floats(0, 600), skip=st.integers(0, 8))
def test_any_parameters_and_skip_give_back_theta(log_k, theta, skip):
    assert fitted(exact_counts(10**log_k, theta), skip=skip).theta == pytest.approx(theta, abs=1e-6)


def test_the_enrollment_clock_shrinks_theta():
    assert fitted(exact_counts(), quiet="20:80", clock="enrollment").theta == pytest.approx(
        0.55, abs=0.01
    )


def model(k, theta, s):
    return np.log1p(theta * k * s) / theta if theta > 1e-100 else k * s


@pytest.mark.parametrize(
    "expected",
    [
        exact_counts(),
        exact_counts(theta=0),
        exact_counts(0.0005, 1, size=300),
        exact_counts(2e-5, 40, size=5e5),
        exact_counts(0.1, 100, size=500),
        exact_counts(size=2000, factor=step(6, 30, 40)),
        exact_counts(theta=0, factor=np.linspace(1, 2, 150)),
    ],
    ids=["noisy", "boundary", "sparse", "rare", "extreme", "wave", "convex"],
)
def test_never_worse_than_scipy_from_several_starts(expected):
    plan = schedule(quiet="20:80")
    series = observe(drawn(expected, np.random.default_rng(3), 10), plan).cumulative[:, plan.quiet]
    s = plan.clock[plan.quiet]
    for values, k, theta in zip(series, *fit_least_squares(series, s), strict=True):
        if values[0] == values[-1]:
            assert np.isnan(theta)
            continue
        level = values[-1] / s[-1]
        best = min(
            least_squares(
                lambda p, values=values: model(*p, s) - values,
                [level, start],
                bounds=([1e-14, 0], np.inf),
                x_scale=[level, 1],
                gtol=None,
                max_nfev=200,
            ).cost
            for start in (0.01, 3, 300)
        )
        assert np.sum((model(k, theta, s) - values) ** 2) / 2 <= best * (1 + 1e-9)


@pytest.mark.parametrize("value", [0.0, 0.3, np.nan])
def test_a_series_with_no_finite_minimum_fails_and_is_not_theta_zero(value):
    s = np.arange(20.0, 60)
    k, theta = fit_least_squares(np.stack([np.full(40, value), 0.01 * s]), s)
    assert np.isnan([k[0], theta[0]]).all()
    assert (k[1], theta[1]) == (pytest.approx(0.01), 0)


@pytest.mark.parametrize("theta", [1e-9, 1.0, 20.0])
def test_the_rmse_by_pythagoras_is_that_of_the_residuals(theta):
    s = np.arange(79.0, 140)
    noise = np.random.default_rng(0).normal(0, 1e-4, (200, len(s)))
    series = np.log1p(theta * 0.002 * s) / theta + np.cumsum(noise, axis=1)
    k, found = fit_least_squares(series, s)
    residuals = series - deplete(k[:, None] * s, found)
    np.testing.assert_allclose(least_rmse(series, s), np.sqrt(np.mean(residuals**2, 1)), rtol=1e-6)
