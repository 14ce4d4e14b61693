import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import log_expit

import kcor
from kcor.method.estimator.binomial import fit_share
from kcor.method.estimator.hazards import observe
from kcor.method.fits import fit_stratum
from tests.support import counts_frame, drawn, exact_counts, schedule

SEASONS = 1.15 ** np.cos(2 * np.pi * np.arange(150) / 52)


@pytest.mark.parametrize(("sizes", "theta"), [((1e5, 1e5), 2), ((1e5, 600), 0), ((900, 1e6), 5)])
def test_it_is_scipys_binomial_maximum(sizes, theta):
    rng, plan = np.random.default_rng(2), schedule(fit="paired")
    cohorts = [observe(drawn(exact_counts(theta=theta, size=n), rng, 4), plan) for n in sizes]
    reference, fit = fit_stratum(cohorts)
    for run in range(4):
        (n0, d0), (n1, d1) = (one.counts.take((run, np.s_[80:141])) for one in cohorts)
        h0, h1 = ((one.cumulative - one.hazard / 2)[run, 80:141] for one in cohorts)
        known = np.log((n1 - d1 / 2) / (n0 - d0 / 2)) + reference.theta[run] * h0

        def loss(p, known=known, h1=h1, d0=d0, d1=d1):
            logit = known + p[0] - p[1] * h1
            return -np.sum(d1 * log_expit(logit) + d0 * log_expit(-logit))

        best = minimize(loss, [0, 1], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-11})
        assert [np.log(fit.k / reference.k)[run], fit.theta[run]] == pytest.approx(best.x, abs=2e-3)


def test_shared_seasons_refuse_the_likelihood_fit_and_not_the_paired():
    frame = counts_frame(*(exact_counts(theta=theta, factor=SEASONS) for theta in (0.5, 1)))
    likelihood, paired = (
        kcor.analyze(frame, fit=fit, quiet="80:140", bootstrap=0).comparisons.iloc[0]
        for fit in ("likelihood", "paired")
    )
    assert not likelihood.calibrated_check
    assert paired.identified
    assert paired.kcor == pytest.approx(1, abs=0.01)


def test_a_negative_theta_is_kept_and_inverted():
    rising = np.exp(0.002 * np.arange(150))
    frame = counts_frame(exact_counts(theta=0), exact_counts(theta=0, factor=rising))
    analysis = kcor.analyze(frame, fit="paired", quiet="80:140", bootstrap=0)
    theta, last = analysis.fits.theta[1], analysis.hazards.iloc[-1]
    assert theta < -0.5
    assert last.adjusted_cumulative_hazard == pytest.approx(
        np.expm1(theta * last.cumulative_hazard) / theta
    )


def test_a_share_has_no_estimate_where_one_cohort_dies_before_the_other():
    events, others = (
        np.array([[1.0, 1, 0, 0], [1, 0, 1, 0]]),
        np.array([[0.0, 0, 0, 1], [0, 1, 0, 1]]),
    )
    covariate = np.array([[0.01, 0.03, 0.05, 0.06]] * 2)
    for sign in (1, -1):
        level, decay = fit_share(events, events + others, np.ones((2, 4)), sign * covariate)
        assert np.isnan([level[0], decay[0]]).all()
        assert np.isfinite([level[1], decay[1]]).all()
