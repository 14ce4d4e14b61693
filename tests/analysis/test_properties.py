"""What must hold of any small, censored, stratified table. `KCOR_FUZZ=10` tries ten times more."""

import os

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gmean

from kcor.analysis.result.estimates import CHANGE
from kcor.analysis.result.place import Role
from kcor.core.settings import Settings
from kcor.method.fits import FITS
from kcor.report.pages.content import page_data
from kcor.report.words.summary import summarize
from kcor.report.words.warnings import warnings_of
from tests.support import analysed

WEEKS = 40


def series(rng, enters_late):
    people = rng.choice([3, 40, 400])
    enters = rng.integers(0, 15, people) * enters_late * (np.arange(people) > people // 2)
    dies = enters + rng.geometric(rng.choice([0.01, 0.05, 0.2]), people) - 1
    leaves = enters + rng.geometric(rng.choice([1e-6, 0.05]), people)
    last = np.minimum(dies, np.minimum(leaves, rng.choice([20, 35, WEEKS - 1, WEEKS - 1])))
    t = np.arange(WEEKS)[:, None]
    return {
        "t": t[:, 0],
        "at_risk": ((enters <= t) & (t <= last)).sum(axis=1),
        "events": ((dies == t) & (last == t)).sum(axis=1),
        "entered": ((enters == t) & (t > 0)).sum(axis=1),
    }


@pytest.mark.parametrize("seed", range(12 * int(os.environ.get("KCOR_FUZZ", "1"))))
@pytest.mark.slow
def test_rows_curves_and_pools_agree(seed):
    rng = np.random.default_rng(seed)
    fit, enters_late = list(FITS)[seed % len(FITS)], rng.random() < 0.4
    frame = pd.concat(
        pd.DataFrame(series(rng, enters_late)).assign(enrollment="", cohort=cohort, site=site)
        for site in "wxyz"
        for cohort in "012"
    )
    given = {"quiet": "4:18", "by": "site", "fit": fit, "bootstrap": 5, "skip": 0}
    given |= {"at": rng.choice([None, 12, 39]), "bin": 1 if fit == "v7" else rng.choice([1, 3])}
    if FITS[fit].has_scale and rng.random() < 0.3:
        given["interval"] = "delta"
    result = analysed(
        frame.reset_index(drop=True),
        Settings.checked(given),
        with_robustness=True,
        with_supplement=True,
    )
    assert all(warnings_of(result)) and "nan" not in summarize(result.typed)
    assert page_data(result.typed)

    key, rows = ["stratum", "cohort", "t"], result.comparisons
    curves = result.kcor.set_index(key).loc[rows.set_index(key).index]
    for name in ("kcor", "lower", "kcor_anchored"):
        np.testing.assert_array_equal(rows[name], curves[name])
    assert (rows.identified == (rows.reasons == "")).all()
    assert ((rows.events <= rows.n) & (rows.at_risk <= rows.n)).all()

    assert rows.risk.between(0, 1 + 1e-12).all()
    periods = result.periods.groupby(key[:2]).events.sum()
    np.testing.assert_allclose(periods.loc[rows.set_index(key[:2]).index], rows.events)

    for pool in result.typed.with_role(Role.HEAD):
        weights = np.array([one.pool_weight for one in pool.fitted])
        changes = np.array([one.band.estimate[CHANGE, pool.row] for one in pool.fitted])
        mean = changes[0] if len(changes) == 1 else gmean(changes, weights=weights)
        np.testing.assert_allclose(pool.change.value, mean)
        assert weights.sum() == pytest.approx(sum(one.pool_weight for one in pool.members))
        own = rows[rows.cohort == pool.cohort.label]
        assert own.strata.iloc[-1] == own.in_pool.sum()
        assert own.joined_strata.iloc[-1] == own.is_joined.sum()
