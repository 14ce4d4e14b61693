"""Large jobs take their cohorts in turn, or are refused at once."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import kcor
from kcor.analysis.analyse import analyse
from kcor.analysis.preparation import stratum
from kcor.core.settings import Settings
from kcor.report.frames import TABLES
from kcor.simulation.split import split
from tests.support import counts_frame, drawn, exact_counts


def many(cohorts, weeks, **columns):
    rng = np.random.default_rng(1)
    return counts_frame(
        *(drawn(exact_counts(0.0005, weeks=weeks), rng) for _ in range(cohorts)), **columns
    )


@pytest.mark.parametrize("fit", ["least-squares", "paired"])
@pytest.mark.slow
def test_turns_change_no_result(monkeypatch, fit):
    counts = pd.concat(many(4, 60, site=site) for site in "ab")
    counts["cause_events"] = counts.events // 3
    options = {"quiet": "20:55", "bootstrap": 40, "by": "site", "fit": fit}
    at_once = kcor.analyze(counts, **options), kcor.plan(counts, **options | {"by": "none"})
    monkeypatch.setattr(stratum, "COHORTS_A_TURN", 2)
    in_turns = kcor.analyze(counts, **options), kcor.plan(counts, **options | {"by": "none"})
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(in_turns[0], name), getattr(at_once[0], name))
    pd.testing.assert_frame_equal(in_turns[1].detectable, at_once[1].detectable)


@pytest.mark.slow
def test_memory_does_not_follow_the_cohorts(monkeypatch):
    monkeypatch.setattr(stratum, "CELLS_A_TURN", 200_000)

    def peak(cohorts):
        counts = many(cohorts, 100, enrollment="")
        tracemalloc.start()
        analyse(counts, Settings(quiet="20:90", bootstrap=2_000), with_robustness=False)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(20) < 1.2 * peak(3)


@pytest.mark.parametrize(
    ("cohorts", "sites", "options", "cause"),
    [
        (1_000, 1, {}, "1,000 curves .* of 1,461 intervals are past the limit of 800,000"),
        (20, 2, {"by": "site"}, "1,461 intervals and 19 pools is past the limit of 12,000,000"),
    ],
)
@pytest.mark.parametrize("function", [kcor.analyze, kcor.plan])
@pytest.mark.slow
def test_what_cannot_fit_is_refused_with_its_limit(function, cohorts, sites, options, cause):
    counts = pd.concat(many(cohorts, 1_461, site=site, step="day") for site in range(sites))
    with pytest.raises(kcor.InputError, match=cause):
        function(counts, quiet="700:1400", **options)


def test_a_planted_effect_takes_draws_in_proportion_to_the_weeks():
    """A draw for every later week, in every week, made a plan's time quadratic."""

    class Counting:
        rng, draws = np.random.default_rng(1), 0

        def binomial(self, *arguments):
            self.draws += (drawn := self.rng.binomial(*arguments)).size
            return drawn

    def draws(weeks):
        split(exact_counts(weeks=weeks), np.full(weeks, 1.2), 2, counting := Counting())
        return counting.draws

    assert draws(1_000) == 10 * draws(100)
