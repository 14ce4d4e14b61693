"""Risks, rates by period, differences, subgroups and strata left out in turn."""

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter
from scipy.stats import chi2

import kcor
from kcor.analysis.result.estimates import Estimate
from kcor.analysis.robustness.subgroups import agreement
from kcor.method.estimator.hazards import observe
from kcor.method.estimator.risk import mantel_haenszel
from kcor.method.fits import fit_stratum
from tests.analysis.test_pool import sites
from tests.support import counts_frame, drawn, exact_counts, schedule

PLAN = schedule(quiet="6:140")

QUICK = {"quiet": (6, 140), "bootstrap": 0, "controls": False}
READING = {"time_column": "week", "time_unit": "weeks", "status_column": "died"}
READING |= {"group_column": "arm", "quiet": (4, 30), "bootstrap": 0, "at": 35}


def people(seed, enters_late):
    rng, size = np.random.default_rng(seed), 900
    entry = rng.integers(0, 12, size) * (rng.random(size) < 0.5) * enters_late
    site = rng.choice(["x", "y", "z"], size, p=[0.6, 0.3, 0.1])
    dies = entry + rng.geometric(np.where(site == "x", 0.01, 0.03))
    leaves = np.minimum(entry + rng.geometric(0.01, size), 45)
    arm = np.where(rng.random(size) < np.where(site == "x", 0.3, 0.7), "b", "a")
    columns = {"entry": entry, "week": np.minimum(dies, leaves), "died": (dies <= leaves) * 1}
    return pd.DataFrame(columns | {"arm": arm, "site": site})


def by_lifelines(rows, weeks):
    """The risk, and Greenwood's variance from lifelines' own table."""
    fitted = KaplanMeierFitter().fit(
        rows.week, rows.died, entry=rows.entry.where(rows.entry > 0, -1)
    )
    survival, table = fitted.survival_function_at_times(weeks).to_numpy(), fitted.event_table
    table = table[table.observed > 0].loc[: np.max(weeks)]
    at_risk = table.at_risk - table.entrance
    terms = table.observed / (at_risk * (at_risk - table.observed))
    return 1 - survival, survival[-1] ** 2 * terms.sum()


@pytest.mark.parametrize(("enters_late", "width"), [(False, 1), (True, 1), (True, 3)])
def test_risks_are_those_of_lifelines(enters_late, width):
    table, entry = people(width, enters_late), {"entry_column": "entry"} if enters_late else {}
    result = kcor.analyze(table, **READING, **entry, by="site", bin=width)
    for (site, arm), rows in result.hazards.groupby(["stratum", "cohort"]):
        own = table[(table.arm == arm) & ((table.site == site) | (site == "all"))]
        np.testing.assert_allclose(rows.risk, by_lifelines(own, rows.t_last)[0], atol=1e-12)

    pool, weights = result.comparisons.iloc[-1], table.site.value_counts(normalize=True)
    risks, variance = {"a": 0, "b": 0}, 0
    for (site, arm), own in table.groupby(["site", "arm"]):
        (risk,), error = by_lifelines(own, [pool.t_last])
        risks[arm] += weights[site] * risk
        variance += weights[site] ** 2 * error
    difference, margin = risks["b"] - risks["a"], 1.959964 * np.sqrt(variance)
    assert [pool.risk, pool.reference_risk] == pytest.approx([risks["b"], risks["a"]])
    assert list(pool.filter(regex="^risk_difference")) == pytest.approx(
        [difference, difference - margin, difference + margin]
    )


def test_no_event_on_either_side_gives_no_interval_for_the_risks():
    row = kcor.analyze(counts_frame(*[exact_counts(0.0, 0)] * 2), **QUICK).comparisons.iloc[0]
    assert row.risk_difference == 0 and np.isnan(row.risk_difference_lower)


def test_a_handful_of_people_with_no_event_give_a_wide_interval():
    counts = counts_frame(exact_counts(0.002, 0), exact_counts(0.0, 0, size=4))
    row = kcor.analyze(counts, **QUICK).comparisons.iloc[0]
    assert row.risk_difference_lower < row.risk_difference < 0 < row.risk_difference_upper


def test_mantel_haenszel_on_the_british_doctors():
    """Doll and Hill's coronary deaths, whose ratio is a textbook's 1.42 (1.15 to 1.76)."""
    events = np.array([[32, 2], [104, 12], [206, 28], [186, 28], [102, 31.0]])
    years = np.array([[52407, 18790], [43248, 10673], [28612, 5710], [12663, 2585], [5317, 1462]])
    assert mantel_haenszel(events, years) == pytest.approx([1.42, 1.15, 1.76], abs=0.005)


@pytest.mark.parametrize(
    ("settings", "starts"),
    [
        ({}, [0, 2, 6, 13, 26, 52, 104]),
        ({"skip": 0, "at": 60}, [0, 4, 13, 26, 52]),
        ({"skip": 12, "bin": 4}, [0, 12, 16, 26, 52, 104]),
        ({"step": "month"}, [0, 1, 2, 3, 6, *range(12, 150, 12)]),
    ],
)
def test_periods_run_to_the_read_out_and_find_the_ratio(settings, starts):
    counts = sites([(1e-4, 9e4, 1e4), (1e-3, 1e4, 9e4)], factor=2)
    if "step" in settings:
        counts = counts.assign(step=settings["step"])
    result = kcor.analyze(counts, by="site", **QUICK | settings)
    periods, pool = result.periods.query("stratum == 'pooled'"), result.comparisons.iloc[-1]
    assert list(periods.t) == starts
    assert list(periods.t_last) == [*(periods.t[1:] - 1), pool.t_last]
    assert periods.events.sum() == pytest.approx(pool.events)
    np.testing.assert_allclose(periods.rate_ratio, 2, rtol=1e-3)


def test_differences_are_standardised_to_the_people():
    counts = sites([(1e-3, 6e4, 2e4), (3e-3, 1e4, 1e4)], (2, 0.5), 1.5)
    pool = kcor.analyze(counts, by="site", **QUICK | {"skip": 0}).comparisons.iloc[-1]
    k, weights = np.array([1e-3, 3e-3]), np.array([0.8, 0.2])
    mine, theirs = (-np.expm1(-150 * rate) / rate for rate in (1.5 * k, k))
    assert pool.difference == pytest.approx(weights @ (0.5 * k * 150), rel=1e-4)
    assert pool.rmst_difference == pytest.approx(weights @ (mine - theirs), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("interval", ["bootstrap", "delta"])
def test_the_differences_intervals_are_as_wide_as_their_scatter(interval):
    """The delta method holds θ fixed, so it is held against hazards that need no adjustment."""
    strata, theta = [(2e-3, 3e4, 2e4), (4e-3, 1e4, 1e4)], 2.0 * (interval == "bootstrap")
    row = kcor.analyze(
        sites(strata, (theta, theta), 1.3),
        by="site",
        **QUICK | {"bootstrap": 1000, "interval": interval},
    ).comparisons.iloc[-1]
    rng, pooled = np.random.default_rng(0), 0
    for (k, *sizes), weight in zip(strata, (5 / 7, 2 / 7), strict=True):
        for size, factor, sign in zip(sizes, (1, 1.3), (-1, 1), strict=True):
            observed = observe(
                drawn(exact_counts(k, theta, size=size, factor=factor), rng, 2000), PLAN
            )
            hazard = fit_stratum([observed])[0].adjusted() if theta else observed.cumulative
            mean = np.trapezoid(np.exp(-hazard[:, 1:]), axis=1)
            pooled = pooled + sign * weight * np.array([hazard[:, -1], mean])
    widths = [
        row[f"{name}_upper"] - row[f"{name}_lower"] for name in ("difference", "rmst_difference")
    ]
    assert widths == pytest.approx(2 * 1.96 * pooled.std(axis=1), rel=0.1)
    assert row.rmst_difference_lower < row.rmst_difference < row.rmst_difference_upper < 0


def towns():
    rng = np.random.default_rng(4)
    parts = (
        counts_frame(
            *(drawn(exact_counts(k, 1, size=size, factor=one), rng) for one in (1, factor)),
            town=town,
            YearOfBirth=year,
        )
        for town, factor in (("=a", 1), ("b", 1), ("c", 2))
        for year, k, size in ((1930, 4e-3, 8000), (1940, 2e-3, 1000), (1950, 1e-3, 2000))
    )
    return pd.concat(parts, ignore_index=True)


@pytest.mark.slow
def test_a_subgroup_is_what_its_own_analysis_would_give():
    counts, settings = towns(), QUICK | {"by": "town", "bootstrap": 400}
    found = kcor.analyze(counts, **settings).subgroups.set_index(["column", "value"])
    assert len(found) == 6
    for key, kept in (
        (("town", "=a"), counts.town == "=a"),
        (("YearOfBirth", "1940-1949"), counts.YearOfBirth == 1940),
    ):
        alone = kcor.analyze(counts[kept], **settings).comparisons.iloc[-1]
        same = ["kcor", "kcor_anchored", "n", "reference_events", "strata", "t_last"]
        assert list(found.loc[key, same]) == pytest.approx(list(alone[same]))
        assert found.loc[key, "upper"] == pytest.approx(alone.upper, rel=0.06)
    assert found.agreement_p["town"].max() < 1e-6


def test_cochran_s_q_of_two_is_the_square_of_their_z():
    pair = [
        Estimate(*np.exp(x + 1.959964 * s * np.array([0, -1, 1]))) for x, s in ((0, 0.3), (1, 0.4))
    ]
    assert agreement([*pair, Estimate()]) == pytest.approx(chi2.sf(1 / 0.25, 1))
    assert agreement(pair, sigma=0.5) == pytest.approx(chi2.sf(1 / 0.75, 1))
    assert np.isnan(agreement(pair[:1]))


def test_leaving_out_a_stratum_is_analysing_without_it():
    strata = [(2e-3, 4e4, 2e4), (1e-3, 4e4, 4e4)] + [(4e-3, 1000, 400)] * 4
    counts = sites(strata, rng=np.random.default_rng(5))
    result = kcor.analyze(counts, by="site", **QUICK)
    table = result.sensitivity.query("stratum == 'pooled'").set_index("setting")
    assert result.comparisons.joined_strata.iloc[-1] == 4
    for site in ("s00", "s02", "s05"):
        alone = kcor.analyze(counts[counts.site != site], by="site", **QUICK).comparisons.iloc[-1]
        without = table.loc[f"without stratum {site}"]
        assert [without.kcor, without.kcor_anchored] == pytest.approx(
            [alone.kcor, alone.kcor_anchored]
        )
    longer = kcor.analyze(counts, by="site", anchor=8, **QUICK).comparisons
    rows = result.sensitivity.query("setting == 'longer anchor'")
    np.testing.assert_allclose(rows.kcor_anchored[:-1], longer.kcor_anchored[:-1])
    # The joined strata's weight is scaled as under the given anchor.
    assert rows.kcor_anchored.iloc[-1] == pytest.approx(longer.kcor_anchored.iloc[-1], rel=0.01)


def test_the_czech_references(shared):
    result = kcor.analyze(shared / "data/czech", end="2024-16", bootstrap=0, controls=False)
    for name, table in (("results", result.comparisons), ("periods", result.periods)):
        expected = pd.read_csv(shared / f"reference/czech_{name}.csv", dtype={"cohort": str})
        keys = ["enrollment", "stratum", "cohort", *["t"] * (name == "periods")]
        expected = expected.set_index(keys)
        found = table.set_index(keys).loc[expected.index, expected.columns]
        np.testing.assert_allclose(found.where(expected.notna()), expected, rtol=1e-4)
