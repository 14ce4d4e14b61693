import numpy as np
import pytest
from scipy.stats import linregress

import kcor
from kcor.method.comparison.cohort import fit_cohorts
from kcor.method.estimator.hazards import observe
from tests.support import counts_frame, drawn, exact_counts, fit_alone, schedule, step


def refusals(expected, plan, datasets=2000):
    counts = drawn(expected, np.random.default_rng(2026), datasets)
    return 1 - fit_alone(counts, plan).check().passed.mean()


@pytest.mark.parametrize("fit", ["least-squares", "likelihood"])
@pytest.mark.parametrize(("size", "theta"), [(500, 1), (1e4, 0), (1e4, 1), (2e6, 0), (2e6, 5)])
def test_a_valid_cohort_is_refused_at_half_the_stated_rate(size, theta, fit):
    rate = refusals(exact_counts(theta=theta, size=size), schedule(fit=fit))
    assert rate == pytest.approx(0.025, abs=0.012)


def test_the_slope_fit_is_checked_against_its_own_model():
    plan, decline = schedule(fit="slope"), np.exp(-0.01 * np.arange(150))
    assert refusals(exact_counts(theta=0, factor=decline), plan, 500) < 0.05
    assert refusals(exact_counts(theta=0, factor=decline * step(1.5, 100, 110)), plan, 100) > 0.9


@pytest.mark.parametrize("factor", [step(1.2, 10, 25), step(1.2, 20, 80), step(2, 90, 109)])
def test_an_effect_in_the_assumed_weeks_is_refused(factor):
    assert refusals(exact_counts(factor=factor), schedule(), 200) >= 0.9


def test_a_rising_hazard_is_refused_although_theta_cannot_go_below_zero():
    assert refusals(exact_counts(theta=0, factor=np.linspace(1, 1.3, 150)), schedule(), 200) >= 0.9


def test_weeks_after_the_window_are_not_checked():
    assert refusals(exact_counts(factor=step(3, 141, 149)), schedule(), 500) < 0.05


def test_the_gates_numbers_are_those_of_a_direct_calculation():
    rng = np.random.default_rng(4)
    frame = counts_frame(*(drawn(exact_counts(theta=theta), rng) for theta in (3, 1)))
    analysis = kcor.analyze(frame, quiet="20:80", bootstrap=0)
    fit, rows = analysis.fits.iloc[0], analysis.hazards.query("cohort == '0' and 20 <= t <= 80")
    residual = rows.cumulative_hazard - np.log1p(fit.theta * fit.k * (rows.t - 1)) / fit.theta
    assert fit.rmse == pytest.approx(np.sqrt((residual**2).mean()))
    assert fit.r_squared == pytest.approx(
        linregress(rows.t, rows.adjusted_cumulative_hazard).rvalue ** 2
    )
    refits = [
        kcor.analyze(frame, quiet=window, bootstrap=0).fits.iloc[0]
        for window in ("16:80", "24:80", "20:76", "20:84", "20:49")
    ]
    changes = [abs(one[name] / fit[name] - 1) for one in refits[:4] for name in ("k", "theta")]
    assert fit.parameter_change == pytest.approx(max(changes))
    assert fit.theta_first_half == pytest.approx(refits[4].theta)
    window = analysis.kcor.query("20 <= t <= 80")
    assert analysis.comparisons.drift[0] == pytest.approx(
        52 * linregress(window.t, np.log(window.kcor)).slope
    )


@pytest.mark.parametrize(
    ("treated", "words"),
    [
        (exact_counts(0.01, 0, factor=step(8, 60, 80)), "an RMSE of"),
        (exact_counts(theta=0, factor=step(8, 60, 80)), "not linear"),
        (exact_counts(factor=step(0.5, 81, 84)), "moving the quiet window by 4 weeks"),
        (exact_counts(theta=0, factor=np.linspace(1, 2, 150)), "KCOR drifts"),
    ],
)
def test_each_check_of_the_gate_can_refuse(treated, words):
    row = kcor.analyze(
        counts_frame(exact_counts(), treated), quiet="20:80", bootstrap=0
    ).comparisons.iloc[0]
    assert words in row.reasons
    assert not row.paper_gate
    assert not row.identified


@pytest.mark.parametrize(("theta", "size"), [(0, 1e5), (0.5, 1e5), (5, 2e4)])
def test_the_strict_rule_on_the_rmse_refuses_one_valid_cohort_in_twenty(theta, size):
    counts = drawn(exact_counts(theta=theta, size=size), np.random.default_rng(1), 1000)
    (cohort,) = fit_cohorts([observe(counts, schedule())])
    passed = cohort.fit.fits_like_nulls(cohort.gate.rmse, np.ones(1000, dtype=bool))
    assert 1 - passed.mean() == pytest.approx(0.05, abs=0.03)
    assert np.mean(passed == (cohort.gate.rmse < np.quantile(cohort.gate.rmse, 0.95))) > 0.95


def test_the_strict_gate_stands_beside_the_lax_one_for_least_squares_alone():
    treated = exact_counts(size=1e6, factor=step(1.2, 20, 80))
    frame = counts_frame(exact_counts(theta=0.5, size=1e6), treated)
    analysis = kcor.analyze(frame, quiet="81:149", bootstrap=0)
    assert analysis.fits.paper_gate.all() and analysis.comparisons.paper_gate[0]
    assert analysis.fits.paper_gate_strict.tolist() == [True, False]
    assert not analysis.comparisons.paper_gate_strict[0]
    other = kcor.analyze(frame, quiet="81:149", bootstrap=0, fit="paired")
    assert other.comparisons.paper_gate_strict.isna().all()
