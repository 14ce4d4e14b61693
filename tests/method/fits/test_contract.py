"""What every fit must do."""

from typing import get_args

import numpy as np
import pytest

import kcor
from kcor.core.settings import FitName
from kcor.method.comparison.bootstrap import essential_schedule
from kcor.method.comparison.cohort import fit_cohorts
from kcor.method.comparison.pair import FittedPair
from kcor.method.estimator.hazards import Counts, observe
from kcor.method.fits import FITS, fit_stratum
from tests.support import counts_frame, drawn, exact_counts, schedule, step

pytestmark = pytest.mark.parametrize("fit", FITS)
SETTINGS = {"quiet": "10:140", "growth": 0}


def batch(shape, seed=1):
    rng = np.random.default_rng(seed)
    return [drawn(exact_counts(theta=theta), rng, shape) for theta in (3, 1)]


def compared(cohorts, plan):
    reference, cohort = fit_cohorts([observe(counts, plan) for counts in cohorts])
    return FittedPair(cohort, reference)


def test_it_can_be_chosen(fit):
    assert fit in get_args(FitName)
    assert len(FITS) == len(get_args(FitName))


def test_a_constant_ratio_without_frailty_comes_back(fit):
    cohorts = [exact_counts(k, theta=0) for k in (0.002, 0.003)]
    curves = compared(cohorts, schedule(fit=fit, **SETTINGS)).curves[:, 2:]
    np.testing.assert_allclose(curves[0], 1.5, rtol=1e-4)
    np.testing.assert_allclose(curves[1], 1, rtol=1e-4)


def test_most_of_what_depletion_does_is_removed(fit):
    cohorts = [exact_counts(theta=theta) for theta in (3, 0)]
    raw = [observe(counts, schedule()).cumulative for counts in cohorts]
    assert raw[1][-1] / raw[0][-1] / (raw[1][5] / raw[0][5]) > 1.35
    assert compared(cohorts, schedule(fit=fit, **SETTINGS)).curves[1, -1] == pytest.approx(
        1, abs=0.04
    )


def test_a_batch_equals_its_series_fitted_alone(fit):
    cohorts, plan = batch((2, 3)), schedule(fit=fit, quiet=["10:60", "90:140"])
    together = compared(cohorts, plan)
    for index in np.ndindex(2, 3):
        alone = compared([counts.take(index) for counts in cohorts], plan)
        np.testing.assert_allclose(alone.curves, together.curves[(slice(None), *index)], rtol=1e-6)
        assert alone.cohort.check.p_value == pytest.approx(
            together.cohort.check.p_value[index], abs=1e-5
        )


def test_a_failed_series_stops_no_other_and_is_not_identified(fit):
    reference, cohort = batch(3)
    cohort.events[1] = 0
    pair = compared(
        [reference, Counts.from_exits(1e5, cohort.events)], schedule(fit=fit, **SETTINGS)
    )
    assert np.isfinite(pair.curves[1, :, -1]).tolist() == [True, False, True]
    assert not pair.identified[1]


def test_its_check_passes_valid_counts_and_refuses_an_effect_in_the_window(fit):
    rng, plan = np.random.default_rng(3), schedule(fit=fit, **SETTINGS)
    for factor, share in ((1.0, 0.95), (step(1.5, 60, 75), 0)):
        cohorts = [drawn(exact_counts(theta=0.5, factor=one), rng, 400) for one in (1.0, factor)]
        assert compared(cohorts, plan).calibrated_check.mean() == pytest.approx(share, abs=0.06)


@pytest.mark.parametrize("week", [50, 100, 149])
def test_merging_the_rows_that_it_does_not_read_changes_nothing(fit, week):
    cohorts, full = batch(4), schedule(fit=fit)
    values = []
    for plan in (full, essential_schedule(full, week)):
        fits = fit_stratum([observe(one.merged(full.edges, plan.edges), plan) for one in cohorts])
        values.append([one.adjusted(np.array([plan.anchor, plan.row_of(week)])) for one in fits])
    np.testing.assert_allclose(*values, rtol=1e-8)


@pytest.mark.slow
def test_a_user_gets_the_batchs_estimate_and_verdict_with_its_reasons(fit):
    cohorts = batch(6, seed=2)
    together = compared(cohorts, schedule(fit=fit, **SETTINGS))
    for run in range(6):
        frame = counts_frame(*(counts.take(run) for counts in cohorts))
        row = kcor.analyze(frame, fit=fit, bootstrap=0, **SETTINGS).comparisons.iloc[0]
        assert row.kcor_anchored == pytest.approx(together.curves[1, run, -1])
        assert row.identified == together.identified[run] == (row.reasons == "")
        assert row.paper_gate == together.paper_gate[run]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("last_week", [0, 3, 11, 60])
@pytest.mark.slow
def test_a_cohort_that_dies_out_gives_a_result(fit, last_week, order):
    events = np.where(np.arange(150) <= last_week, 5.0, 0)
    frame = counts_frame(*[exact_counts(), Counts.from_exits(events.sum(), events)][::order])
    analysis = kcor.analyze(frame, fit=fit, bootstrap=20, **SETTINGS)
    assert "dies out" in " ".join(analysis.warnings)
    assert analysis.kcor[analysis.kcor.t >= last_week].kcor_anchored.isna().all()
