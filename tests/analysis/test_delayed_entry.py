"""Intervals under delayed entry, against people simulated one by one.

`KCOR_COVERAGE=500 pytest -s` on this file prints the coverage of every fit over 500 data sets.
"""

import os

import numpy as np
import pytest

from kcor.analysis.estimation.resampling import Resampled
from kcor.method.comparison.bootstrap import FitAtRows
from kcor.method.estimator.hazards import Counts, observe
from kcor.method.estimator.intervals import resample
from kcor.method.fits import FITS
from tests.support import schedule

WEEKS = 80
IS_THOROUGH = "KCOR_COVERAGE" in os.environ
DATA_SETS = int(os.environ.get("KCOR_COVERAGE", "120"))


def late_cohort(rng, k, theta, people=10_000):
    """A fifth start at once. The rest enter in the first 40 weeks, if they are still alive."""
    dies = np.floor(rng.exponential(1, people) / (k * rng.gamma(1 / theta, theta, people)))
    enters = rng.integers(0, 40, people) * (rng.random(people) > 0.2)
    leaves = np.minimum(enters + rng.geometric(0.01, people), WEEKS - 1)
    seen, last = dies >= enters, np.minimum(dies, leaves).astype(int)
    entries, exits = (np.bincount(weeks[seen], minlength=WEEKS) for weeks in (enters, last))
    events = np.bincount(last[seen & (dies <= leaves)], minlength=WEEKS)
    return Counts((entries.cumsum() - exits.cumsum() + exits).astype(float), events.astype(float))


def test_resamples_have_greenwoods_variance():
    rng = np.random.default_rng(1)
    at_risk, events = counts = late_cohort(rng, 0.01, 1)
    drawn = observe(resample(counts, 4000, rng), schedule(WEEKS, "10:70", skip=0))
    greenwood = np.cumsum(events / (at_risk * (at_risk - events)))
    np.testing.assert_allclose(drawn.cumulative.var(axis=0), greenwood, rtol=0.1)


@pytest.mark.parametrize("fit", FITS if IS_THOROUGH else ["least-squares"])
def test_the_bootstrap_covers_the_truth(fit):
    """The fits that assume another model than gamma frailty get two cohorts that are alike."""
    is_gamma = fit in ("least-squares", "likelihood", "paired")
    k, theta = (0.007, 0.5) if is_gamma else (0.01, 1.5)
    plan = schedule(WEEKS, "10:70", fit=fit, skip=0, bootstrap=400 if IS_THOROUGH else 200)
    rng, truth, covered = np.random.default_rng(17), np.array([k / 0.01, 1]), []
    for _ in range(DATA_SETS):
        cohorts = [observe(late_cohort(rng, *one), plan) for one in ((0.01, 1.5), (k, theta))]
        reading = FitAtRows(FITS[fit], np.array([plan.anchor, WEEKS - 1]))
        band = Resampled(cohorts, [reading], [rng, rng]).curves(0, 1).band()
        covered.append((band.lower[:, 1] <= truth) & (truth <= band.upper[:, 1]))
    coverage = np.mean(covered, axis=0)[0 if FITS[fit].has_scale else 1 :]
    print(fit, coverage)
    assert coverage == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / DATA_SETS))
