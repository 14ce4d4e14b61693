"""What stands beside a comparison."""

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from scipy.stats import norm

import kcor
from tests.analysis.test_analysis import analyse, by_birth
from tests.support import counts_frame, drawn, exact_counts, step

FADING = 1 - 0.5 * 0.5 ** (np.arange(150) / 8)


@pytest.mark.parametrize("settings", [{}, {"fit": "v7", "skip": 5}, {"fit": "slope", "bin": 3}])
@pytest.mark.slow
def test_each_choice_is_what_that_analysis_gives(settings):
    frame = by_birth().query("YearOfBirth > 0")
    analysis = analyse(frame, **settings)
    skips = {settings.get("skip", 2), 4, 8, 13}
    expected = {(fit, skip) for fit in ("least-squares", "likelihood", "paired") for skip in skips}
    given = (settings.get("fit", "least-squares"), settings.get("skip", 2))
    groups = dict(list(analysis.choices.groupby(["fit", "skip"])))
    assert set(groups) == expected | {given}
    for (fit, skip), rows in groups.items():
        alone = analyse(frame, **settings | {"fit": fit, "skip": skip}).comparisons
        assert rows.stratum.tolist() == alone.stratum.tolist()
        np.testing.assert_allclose(rows.kcor_anchored, alone.kcor_anchored)
        assert set(rows.is_given) == {(fit, skip) == given}
    ranges = analysis.choices.groupby("stratum").kcor_anchored.agg(["min", "max"])
    np.testing.assert_array_equal(analysis.comparisons[["range_low", "range_high"]], ranges)


def test_choices_that_the_input_cannot_support_are_left_out():
    short = counts_frame(*[exact_counts(weeks=14)] * 2)
    assert set(analyse(short, quiet="3:13").choices.skip) == {2, 4, 8}
    hazards = short.eval("hazard = events / at_risk").drop(columns=["events", "at_risk"])
    analysis = analyse(hazards, quiet="3:13")
    assert set(analysis.choices.fit) == {"least-squares"}
    assert analysis.comparisons[["cox_hr", "anchor_p"]].isna().all(axis=None)


def test_the_anchor_check_is_a_z_test_and_leaves_the_verdict_alone():
    cohorts = exact_counts(theta=0), exact_counts(theta=0, factor=FADING)
    row = analyse(counts_frame(*cohorts), fit="paired", quiet="100:149").comparisons.iloc[0]
    shift = FADING[6:18].mean() / FADING[2:6].mean()
    variance = sum(1 / one.events[a:b].sum() for one in cohorts for a, b in ((2, 6), (6, 18)))
    assert row.anchor_shift == pytest.approx(shift, rel=1e-4)
    assert norm.isf(row.anchor_p / 2) == pytest.approx(np.log(shift) / variance**0.5, rel=1e-3)
    assert row.anchor_unsettled
    assert row.identified


def test_depletion_alone_does_not_unsettle_the_anchor():
    frame = counts_frame(*(exact_counts(theta=theta, size=1e7) for theta in (0, 20)))
    row = analyse(frame).comparisons.iloc[0]
    assert row.anchor_shift == pytest.approx(1)
    assert not row.anchor_unsettled


def people(frame):
    """One row for each person who is at risk after the skip."""
    rows = frame[frame.t >= 2]
    survivors = rows[rows.t == rows.t.max()].eval("events = at_risk - events")
    rows = pd.concat([rows.assign(died=1), survivors.assign(died=0)], ignore_index=True)
    rows = rows.loc[rows.index.repeat(rows.events.astype(int))]
    return rows[["t", "died", "cohort", "YearOfBirth"]].astype(int).reset_index(drop=True)


def test_the_standard_estimates_are_those_of_lifelines_and_of_the_hazards():
    rng = np.random.default_rng(0)
    frame = pd.concat(
        counts_frame(
            *(drawn(exact_counts(k * r, size=size), rng) for r, size in ((1, 900), (1.4, n))),
            YearOfBirth=year,
        )
        for year, k, n in ((1940, 0.01, 1500), (1950, 0.003, 400))
    )
    analysis, everyone = analyse(frame, bin=2), people(frame)
    rows = analysis.comparisons.set_index("stratum")
    for stratum, subset in (("1940-1949", everyone.YearOfBirth == 1940), ("pooled", slice(None))):
        model = CoxPHFitter().fit(everyone[subset], "t", "died", strata="YearOfBirth")
        expected = np.exp([model.params_.iloc[0], *model.confidence_intervals_.iloc[0]])
        found = rows.loc[stratum, ["cox_hr", "cox_lower", "cox_upper"]].astype(float)
        np.testing.assert_allclose(found, expected, rtol=1e-4)
    young = frame.query("YearOfBirth == 1950").set_index(["t", "cohort"])
    cumulative = np.log(young.at_risk[2] / (young.at_risk - young.events)[149])
    assert rows.unadjusted_ratio["1950-1959"] == pytest.approx(cumulative["1"] / cumulative["0"])


def test_a_pass_of_the_paired_fit_is_recorded_but_not_advised():
    frame = counts_frame(*(exact_counts(theta=t, factor=step(2, 40, 50)) for t in (0.5, 1)))
    analysis = analyse(frame)
    assert analysis.comparisons.paired_identified[0] and not analysis.comparisons.identified[0]
    assert "fit='paired'" not in repr(analysis)
    assert kcor.analyze(frame, **analysis.settings | {"fit": "paired"}).comparisons.identified[0]
