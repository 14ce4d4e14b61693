"""`KCOR_REJOIN_RUNS=40 pytest -s` measures the table in docs/selection.md."""

import os

import numpy as np
import pandas as pd
import pytest

import kcor
from kcor.method.estimator.hazards import Counts
from tests.support import counts_frame, drawn, exact_counts

RUNS, WEEKS = int(os.environ.get("KCOR_REJOIN_RUNS", "6")), 120
QUICK = {"quiet": (47, 98), "bootstrap": 0, "controls": False}
REJOINED = ["rejoined_anchored", "rejoined_lower", "rejoined_upper"]


def fading(half_life):
    return 2 ** (-np.arange(WEEKS) / half_life)


def sorted_by_health(rng, f):
    """Those about to die are less likely to take dose 3, which does nothing."""
    everyone = drawn(exact_counts(0.001, 1, WEEKS, 600_000), rng)
    dead = rng.binomial(everyone.events.astype(int), 0.62 * (1 - 0.4 * f))
    size = dead.sum() + rng.binomial(round(600_000 - everyone.events.sum()), 0.71)
    third = Counts.from_exits(size, dead.astype(float))
    return Counts(*np.subtract(everyone, third)), third


def harmed(rng, f):
    sides = (180_000, 1.3), (420_000, 0.55 * (1 + 0.6 * (1 - f)))
    return [drawn(exact_counts(0.001, 1, WEEKS, size, factor), rng) for size, factor in sides]


def doses(rng, second, third):
    reference = drawn(exact_counts(0.002, 2, WEEKS, 200_000), rng)
    counts = counts_frame(reference, second, third)
    return counts.assign(cohort=counts.cohort.map({"0": "0", "1": "2", "2": "3"}))


# The mean change of dose 3, of dose 2 and of both, by an independent calculation on 40 data sets.
TRUTHS = {
    "nothing": (sorted_by_health, 0.0, [1.01, 1.01, 1.01]),
    "selection halving in 8 weeks": (sorted_by_health, fading(8), [1.29, 0.83, 1.01]),
    "selection halving in 26 weeks": (sorted_by_health, fading(26), [1.30, 0.96, 1.00]),
    "harm": (harmed, fading(26), [1.30, 1.01, 1.13]),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", TRUTHS)
def test_sorting_cancels_and_harm_does_not(name):
    (divide, f, expected), rng, changes = TRUTHS[name], np.random.default_rng(6), []
    for _ in range(RUNS):
        rows = kcor.analyze(doses(rng, *divide(rng, f)), **QUICK).comparisons
        changes.append([*rows.kcor_anchored[::-1], rows.rejoined_anchored.iloc[-1]])
    mean, error = np.mean(changes, axis=0), np.std(changes, axis=0, ddof=1) / np.sqrt(RUNS)
    print(f"\n{name}: {mean.round(3)} ± {error.round(3)}")
    assert (np.abs(mean - expected) < 0.005 + 3 * error * np.sqrt(1 + RUNS / 40)).all()


def registry():
    rng, parts = np.random.default_rng(1), []
    for year, k in ((1930, 4e-3), (1950, 1e-3), (1980, 2e-5), (1990, 1e-5)):
        cohorts = (drawn(exact_counts(k / (1 + dose), 1, WEEKS, 3e4), rng) for dose in range(5))
        parts.append(counts_frame(*cohorts, YearOfBirth=year))
    counts = pd.concat(parts, ignore_index=True)
    return counts.assign(cause_events=rng.binomial(counts.events.astype(int), 0.4))


@pytest.mark.slow
@pytest.mark.parametrize("interval", ["delta", "bootstrap"])
def test_rejoining_is_the_analysis_of_the_merged_cohorts_even_those_not_chosen(interval):
    settings = QUICK | {"cause": "flu", "interval": interval, "bootstrap": 1000}
    result = kcor.analyze(registry(), cohorts=[0, "booster"], names={"booster": 3}, **settings)
    merged = kcor.analyze(registry(), cohorts=[0, "some"], names={"some": [2, 3, 4]}, **settings)
    change = ["kcor_anchored", "anchored_lower", "anchored_upper"]
    for table in ("comparisons", "causes"):
        mine, theirs = (getattr(one, table).query("t == 119") for one in (result, merged))
        np.testing.assert_allclose(mine.rejoined_anchored, theirs.kcor_anchored)
        mine, theirs = (one[one.stratum == "pooled"] for one in (mine, theirs))
        np.testing.assert_allclose(
            mine[REJOINED], theirs[change], 0.05 * (interval != "delta") + 1e-9
        )
    rows = result.comparisons
    np.testing.assert_allclose(rows.rejoined_share, rows.events / merged.comparisons.events)


def test_it_needs_doses_the_dose_before_and_a_reference_with_fewer():
    counts = registry().query("YearOfBirth == 1930").drop(columns=["cause_events", "YearOfBirth"])

    def rejoined(counts, **settings):
        rows = kcor.analyze(counts, **QUICK | settings).comparisons
        return "".join(rows.cohort[rows.rejoined_anchored.notna()])

    assert rejoined(counts) == "234"
    assert rejoined(counts, reference=2) == "4"
    assert rejoined(counts[counts.cohort != "1"]) == "34"
    assert rejoined(counts.replace({"cohort": {"4": "other"}})) == ""
    assert "if the labels count doses" in repr(kcor.analyze(counts, cohorts=[0, 3], **QUICK))


def test_numbered_groups_of_a_trial_are_no_doses(command, tmp_path):
    rng = np.random.default_rng(0)
    people = pd.DataFrame({"weeks": rng.geometric(0.02, 3000), "died": 1, "arm": [0, 1, 2] * 1000})
    people.to_csv(tmp_path / "trial.csv", index=False)
    reading = {"time_column": "weeks", "time_unit": "weeks", "status_column": "died"}
    reading |= {"group_column": "arm"}
    flags = [
        word for name, value in reading.items() for word in (f"--{name.replace('_', '-')}", value)
    ]
    assert command("aggregate", tmp_path / "trial.csv", *flags, "--out", tmp_path / "c").status == 0
    for counts in (kcor.read(people, **reading).query("t < 110"), tmp_path / "c"):
        assert kcor.analyze(counts, **QUICK).comparisons.rejoined_anchored.isna().all()
