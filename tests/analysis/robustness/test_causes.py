import numpy as np
import pandas as pd
import pytest

from kcor.analysis.robustness.cause_hazards import part_log_variance, split_adjusted
from kcor.core.errors import InputError
from kcor.core.settings import Settings
from kcor.method.estimator.hazards import observe
from kcor.method.fits.least_squares import LeastSquares
from tests.analysis.robustness.cases import studied
from tests.support import counts_frame, drawn, exact_counts, schedule

SETTINGS = Settings(quiet=("80:140",), bootstrap=0, cause="flu")


def two_cohorts(shares=(0.4, 0.1), size=1e5, **columns):
    """Equal hazards for each person, under unequal frailty."""
    counts = counts_frame(exact_counts(theta=2, size=size), exact_counts(theta=0.5, size=size))
    share = np.where(counts.cohort == "0", *shares)
    return counts.assign(**{"enrollment": "", "cause_events": counts.events * share} | columns)


def cause_table(counts, settings):
    return studied(counts, settings).causes


def at_the_end(table):
    return table[table.t == table.t.max()].set_index(["stratum", "cause"])


def test_the_parts_follow_their_shares_of_the_events():
    last = at_the_end(cause_table(two_cohorts(), SETTINGS.changed(skip=0))).loc["all"]
    assert last.kcor.to_dict() == pytest.approx({"flu": 0.1 / 0.4, "other": 0.9 / 0.6}, 1e-4)
    assert last.kcor_anchored.to_numpy() == pytest.approx(1, 1e-4)


def test_the_parts_add_up_to_the_whole():
    rng = np.random.default_rng(0)
    whole = rng.random((3, 20)).cumsum(axis=1)
    assert split_adjusted(whole, rng.random((3, 20))).sum(axis=0) == pytest.approx(whole)


def test_a_pool_takes_only_strata_with_enough_events_of_the_cause():
    strata = [((0.4, 0.1), 1940), ((0.2, 0.005), 1950), ((0.4, 1e-4), 1960)]
    counts = pd.concat(two_cohorts(shares, YearOfBirth=year) for shares, year in strata)
    flu = at_the_end(cause_table(counts, SETTINGS)).xs("flu", level="cause")
    assert flu.kcor["pooled"] == pytest.approx(np.sqrt(flu.kcor.iloc[:2].prod()))
    assert flu.kcor_anchored.iloc[1:3].isna().all()
    assert flu.kcor_anchored["pooled"] == pytest.approx(flu.kcor_anchored["1940-1949"])


def test_the_delta_method_matches_simulation():
    rng, plan, share = np.random.default_rng(1), schedule(), np.linspace(0.6, 0.1, 150)
    expected, theta = exact_counts(0.005, 2.0), np.array(2.0)
    counts = drawn(expected, rng, 3000)
    shares = rng.binomial(counts.events.astype(int), share) / counts.events
    fit = LeastSquares(observe(counts, plan), theta, theta)
    logs = np.log(split_adjusted(fit.adjusted(), shares)[0][:, [plan.anchor, -1]])
    formula = part_log_variance(LeastSquares(observe(expected, plan), theta, theta), share)[:, -1]
    assert formula == pytest.approx([logs[:, 1].var(), np.diff(logs).var()], rel=0.08)


def test_the_bootstrap_resamples_the_causes_too():
    counts = two_cohorts((0.02, 0.02))
    row = at_the_end(cause_table(counts, SETTINGS.changed(bootstrap=300))).loc["all", "flu"]
    poisson = np.sqrt((1 / counts.groupby("cohort").cause_events.sum()).sum())
    assert np.log(row.upper / row.lower) / 3.92 == pytest.approx(poisson, rel=0.15)


def test_a_cause_that_was_not_read_is_refused():
    with pytest.raises(InputError, match="--cause flu: the counts hold no events"):
        cause_table(two_cohorts().drop(columns="cause_events"), SETTINGS)
