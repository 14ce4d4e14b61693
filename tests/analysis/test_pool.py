"""`KCOR_POOL_RUNS=300 pytest -s` measures the table in docs/method.md."""

import os

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter

from kcor.analysis.analyse import analyse
from kcor.analysis.preparation.enrollment import prepare
from kcor.analysis.robustness.at_read_out import RatioPool, ratios_in
from kcor.analysis.runner import Runner
from kcor.core.settings import Settings
from kcor.method.estimator.standardise import standardised, stratum_terms
from tests.support import analysed, counts_frame, drawn, exact_counts, step

RUNS = int(os.environ.get("KCOR_POOL_RUNS", "12"))
SETTINGS = Settings(quiet=("6:140",), bootstrap=0)
SPREAD = np.geomspace(2e-4, 4e-3, 30)
LATE_HARM = step(2, 100, 149)
# Each stratum's weekly hazard and people, the reference first; the sides' θ; the cohort's factor.
DESIGNS = {
    "40 small references": ([(1e-3, 400, 4000)] * 40, (0, 0), 1),
    "40 small cohorts, unequal frailty": ([(1e-3, 4000, 400)] * 40, (0.5, 3), 1),
    "40 small references, unequal frailty": ([(1e-3, 400, 4000)] * 40, (3, 0.5), 1),
    "30 confounded": ([(k, 6000 - 1.4e6 * k, 200 + 4e5 * k) for k in SPREAD], (1, 1), 1),
    "30 at the threshold": ([(1e-3, 30_000, 3000)] * 30, (1, 1), 1),
    "3 large and 20 small": ([(2e-3, 40_000, 20_000)] * 3 + [(4e-3, 1000, 100)] * 20, (1, 1), 1),
    "a constant effect": ([(1e-3, 4000, 400)] * 40, (1, 1), 1.5),
    "a late effect": ([(1e-3, 4000, 400)] * 40, (1, 1), LATE_HARM),
}


def sites(strata, thetas=(0, 0), factor=1, rng=None):
    def side(k, size, theta, factor):
        counts = exact_counts(k, theta, size=round(size), factor=factor)
        return counts if rng is None else drawn(counts, rng)

    parts = (
        counts_frame(*map(side, (k, k), sizes, thetas, (1, factor)), site=f"s{index:02}")
        for index, (k, *sizes) in enumerate(strata)
    )
    return pd.concat(parts, ignore_index=True).assign(enrollment="")


def pool_of(counts, **settings):
    settings = SETTINGS.changed(by="site", **settings)
    return analyse(counts, settings, with_choices=False, with_robustness=False).lead


def pooled_alone(counts, **settings):
    """The pool's estimates, without the time that each small stratum's own would take."""
    enrollments = prepare(counts, SETTINGS.changed(by="site", **settings)).enrollments
    found = Runner().by_comparison(enrollments, lambda one: ratios_in(one, {}), RatioPool)
    return np.array(found["", "pooled", "1"])


@pytest.mark.slow
@pytest.mark.parametrize("name", DESIGNS)
def test_sparse_pools_are_unbiased_and_their_intervals_cover(name):
    (strata, thetas, factor), rng = DESIGNS[name], np.random.default_rng(25)
    quiet = "6:99" if factor is LATE_HARM else "6:140"
    hazard = (factor * np.ones(150))[2:]
    truth = np.array([hazard.mean(), hazard.mean() / hazard[:4].mean()])
    runs = [
        pooled_alone(sites(strata, thetas, factor, rng), quiet=quiet, bootstrap=400, seed=seed)
        for seed in range(RUNS)
    ]
    value, lower, upper = np.moveaxis(runs, -1, 0) / truth
    bias, covered = value.mean(axis=0) - 1, ((lower <= 1) & (upper >= 1)).mean(axis=0)
    print(f"\n{name}: bias {bias.round(3)}, coverage {covered.round(3)}")
    # From 300 data sets on, the limits stand with no allowance for chance.
    chance = 3 / np.sqrt(RUNS) * (RUNS < 300)
    assert (np.abs(bias) < 0.05 + chance * value.std(axis=0)).all()
    assert (np.abs(covered - 0.94) <= 0.04 + chance * np.sqrt(0.95 * 0.05)).all()


def test_the_simulation_measures_what_an_analysis_reports():
    counts = sites([(2e-3, 4e4, 2e4)] + [(4e-3, 1000, 400)] * 5, rng=np.random.default_rng(0))
    pool = pool_of(counts, bootstrap=2000)
    assert pool.joined_strata == 5
    np.testing.assert_allclose(
        pooled_alone(counts, bootstrap=2000), [pool.level, pool.change], 0.03
    )


def test_standardising_removes_confounding_and_keeps_the_precision():
    at_risk, rates = np.array([[900.0, 100], [100, 900], [5, 5]]), np.array([0.01, 0.1, 0.5])

    def hazards(events):
        strata = np.stack(np.broadcast_arrays(at_risk[..., None], events), axis=1)
        return standardised(sum(map(stratum_terms, strata, rates)))

    people, events = hazards((at_risk * rates[:, None])[..., None])[..., 0]
    assert events / people == pytest.approx([np.average(rates, weights=[90, 90, 2.5])] * 2)
    draws = np.random.default_rng(0).poisson((at_risk * rates[:, None])[..., None], (3, 2, 20_000))
    drawn_events = hazards(draws)[1]
    assert drawn_events.var(axis=1) == pytest.approx(drawn_events.mean(axis=1), rel=0.04)


def test_large_strata_are_still_a_weighted_geometric_mean():
    pool = pool_of(sites([(1e-3, 5e4, 5e4), (4e-3, 5e4, 2e4)], rng=np.random.default_rng(1)))
    changes = [np.log(one.change.value) for one in pool.parts]
    weights = [sum(one.anchor_events) for one in pool.parts]
    assert pool.joined is None
    assert np.log(pool.change.value) == pytest.approx(np.average(changes, weights=weights))


def test_which_side_died_does_not_decide_what_is_joined():
    counts = sites([(1e-3, 5e4, 5e4)] * 2 + [(1e-3, 1500, 1500)] * 6, rng=np.random.default_rng(2))
    swapped = counts.assign(cohort=counts.cohort.map({"0": "1", "1": "0"}))
    one, other = pool_of(counts), pool_of(swapped)
    assert [part.is_joined for part in one.parts] == [False] * 2 + [True] * 6
    assert other.joined_strata == 6
    assert one.change.value * other.change.value == pytest.approx(1)


def test_two_centenarians_do_not_move_the_pool():
    """Their stratum's own ratio is wild, and their deaths are a twentieth of the anchor's."""
    counts = sites([(1e-3, 5000, 5000)], (1, 1))
    events = np.zeros((2, 150))
    events[0, [2, 30, 40, 50]], events[1, [3, 7, 8, 9, 10, 11, 12, 60]] = 1, 1
    at_risk = np.array([[200], [10]]) - events.cumsum(axis=1) + events
    old = counts_frame(*zip(at_risk, events, strict=True), site="old", enrollment="")
    pool = pool_of(pd.concat([counts, old]))
    assert pool.joined_strata == 2
    assert pool.change.value == pytest.approx(1, abs=0.04)


def test_the_counts_and_cox_are_of_the_same_people_even_with_no_event_in_an_anchor():
    counts = sites([(2e-3, 40, 60)] * 12, rng=np.random.default_rng(3))
    rows = analysed(counts, SETTINGS.changed(by="site"), with_choices=False).comparisons
    pool, anchors = rows.iloc[-1], counts[counts.t.between(2, 5)].groupby("site").events.sum()
    assert (anchors == 0).any()
    assert (pool.strata, pool.joined_strata, pool.n, pool.reference_n) == (12, 12, 720, 480)
    assert pool.events + pool.reference_events == counts.events.sum()
    later = counts[counts.t >= 2]
    dead = later.loc[later.index.repeat(later.events)].assign(died=1)
    last = later[later.t == 149]
    alive = last.loc[last.index.repeat(last.at_risk - last.events)].assign(died=0)
    people = pd.concat([dead, alive], ignore_index=True)[["t", "died", "cohort", "site"]]
    fitted = CoxPHFitter().fit(people.astype({"cohort": int}), "t", "died", strata="site")
    assert pool.cox_hr == pytest.approx(fitted.hazard_ratios_["cohort"], rel=1e-4)
