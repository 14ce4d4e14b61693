"""Each test of selection and depletion finds what is planted, and stays quiet where nothing is."""

import numpy as np
import pandas as pd
import pytest

from kcor.core.settings import Settings
from kcor.simulation.scenario import load_scenarios
from kcor.simulation.survival import effect_factor
from scripts.dispute.campaigns import campaigns
from scripts.dispute.crossover import crossed_over
from scripts.dispute.planting import BOTH, HARM, NOTHING, REFERENCE, SELECTION, Planting, drawn
from scripts.dispute.sides import DOSED, LEFT, REJOINED, left_behind, sides_of
from scripts.experiments.known_depletion import known_depletion
from scripts.experiments.unknown_births import handed_back
from scripts.job import one_row, select
from scripts.stories.featured import Featured
from tests.support import analysed

WEEKS = 120
T = np.arange(WEEKS)
SETTINGS = Settings(quiet="50:100", bootstrap=0, reference="0", cohorts=("0", "2", "3"))
TARGETS = {DOSED: 1.3, REJOINED: 1.1}


def series(hazard, size, t=T, **key):
    alive = size * np.exp(-np.cumsum(np.append(0, hazard * np.ones(len(t)))))
    return pd.DataFrame({"t": t, "at_risk": alive[:-1], "events": -np.diff(alive)}).assign(**key)


def registry(booster=1.0):
    """Without noise or frailty. The younger have a third of the hazard."""
    levels = {"0": 2.0, "2": 1.3, "3": 0.55 * booster, "4": 0.5}
    return pd.concat(
        series(rate * level, 300 if dose == "4" else 2e5, cohort=dose, YearOfBirth=born)
        for born, rate in ((1930, 1.5e-3), (1940, 0.5e-3))
        for dose, level in levels.items()
    ).assign(enrollment="2022-06")


def featured(counts):
    return Featured("booster", "0", "3", counts, SETTINGS)


def test_the_three_sides_are_the_analysts():
    counts = registry(1 - 0.4 * 0.5 ** (T / 8))
    told = select(analysed(counts, SETTINGS, with_supplement=True).comparisons, stratum="pooled")
    booster = one_row(told, cohort="3")
    expected = (
        booster.kcor_anchored,
        one_row(told, cohort="2").kcor_anchored,
        booster.rejoined_anchored,
    )
    assert [one.ends()[1] for one in sides_of(featured(counts)).values()] == pytest.approx(expected)
    assert expected[0] > expected[2] > 1.05


@pytest.mark.parametrize(
    ("cohorts", "left"), [(["0", "2", "3"], "2"), (["0", "3"], None), (["0", "2", "3", "x"], None)]
)
def test_only_numbered_doses_leave_anyone_behind(cohorts, left):
    assert left_behind(featured(pd.DataFrame({"cohort": cohorts}))) == left


@pytest.fixture(scope="module")
def planting():
    return Planting(sides_of(featured(registry())))


@pytest.mark.parametrize("story", [NOTHING, SELECTION, HARM, REFERENCE, BOTH])
def test_every_story_keeps_the_registrys_people_and_deaths(planting, story):
    people = planting.sized(story, 26, TARGETS)
    deaths = registry().query("cohort != '4'").groupby("cohort").events.sum()
    np.testing.assert_allclose(people[..., :-1].sum(axis=(1, 2, 3)), deaths, rtol=1e-4)
    assert (drawn(people, 3, np.random.default_rng(1)).sum(axis=-1) == 2e5).all()


@pytest.mark.parametrize(
    ("story", "half_life", "left", "rejoined"),
    [
        (NOTHING, 8, (0.999, 1.001), (0.99, 1.01)),
        (SELECTION, 8, (0.85, 0.96), (0.99, 1.01)),
        (SELECTION, 26, (0.97, 1.01), (0.99, 1.01)),
        (HARM, 8, (0.99, 1.01), (1.05, 1.15)),
        (BOTH, 8, (0.98, 1.1), (1.09, 1.11)),
        (REFERENCE, 8, (1.28, 1.32), (1.28, 1.32)),
    ],
)
def test_what_each_planted_cause_gives(planting, story, half_life, left, rejoined):
    changes = planting.changes(planting.sized(story, half_life, TARGETS))
    assert changes[DOSED].item() == pytest.approx(1 if story == NOTHING else 1.3, abs=0.01)
    assert left[0] < changes[LEFT].item() < left[1]
    assert rejoined[0] < changes[REJOINED].item() < rejoined[1]


def test_the_slow_mirror_is_in_the_counts_until_the_fit_removes_it(planting):
    planted = planting.sized(SELECTION, 26, TARGETS)
    people = planted[:, 0].sum(axis=1)
    hazards = people[:, :-1] / np.cumsum(people[:, ::-1], axis=1)[:, :0:-1]
    ratio = np.cumsum(hazards[1, 2:]) / np.cumsum(hazards[0, 2:])
    assert 1 - ratio[-1] / ratio[3] > 3 * (1 - planting.changes(planted)[LEFT].item()) > 0


def rollout(dying_uptake, harm):
    """Up to 80% take a dose, from week −30 to −10. The dying do so `dying_uptake` as often."""
    t = np.arange(-40, 0)
    share = 0.8 * np.clip((t + 30) / 20, 0, 1)
    at_risk, deaths = 1e6 * np.array([1 - share, share]), 1e3 * share * dying_uptake
    rows = (
        pd.DataFrame({"t": t, "cohort": dose, "at_risk": people, "events": events})
        for dose, people, events in zip("01", at_risk, (1e3 - deaths, harm * deaths), strict=True)
    )
    return pd.concat(rows).query("at_risk > 0").assign(enrollment="2022-06")


@pytest.mark.parametrize(
    ("dying_uptake", "harm", "left_rises", "everyone_rises"),
    [(1, 1, False, False), (0.5, 1, True, False), (1, 1.5, False, True)],
    ids=["nothing", "selection", "harm"],
)
def test_only_selection_raises_the_rate_of_those_left_behind(
    dying_uptake, harm, left_rises, everyone_rises
):
    counts = pd.concat(series(1e-3, 5e5, cohort=dose, enrollment="2022-06") for dose in "01")
    settings, before = SETTINGS.changed(cohorts=()), rollout(dying_uptake, harm)
    (row,) = campaigns(analysed(counts, settings, with_supplement=True, rollout=before).rollouts[0])
    assert (row["start"], row["end"]) == (-29, -12)
    assert row["left_before"] == pytest.approx(100) == row["everyone_before"]
    assert (row["left_after"] > 101, row["everyone_after"] > 101) == (left_rises, everyone_rises)


def test_crossover_is_the_share_of_the_undosed_whom_a_later_rollout_has_lost():
    counts = registry()
    later = select(counts, cohort="0").query("t < 20").assign(enrollment="2022-26")
    later = later.assign(at_risk=later.at_risk * 0.99**later.t, t=later.t - 20)
    np.testing.assert_allclose(
        crossed_over(featured(counts), later), 1 - 0.99 ** T[:20], atol=1e-12
    )
    assert crossed_over(featured(counts), pd.DataFrame()).empty


def test_known_depletion_in_closed_form():
    rates = np.array([0.0005, 0.01])
    counts = pd.concat(series(rate, 1e5, YearOfBirth=1900 + i) for i, rate in enumerate(rates))
    found = known_depletion(counts)
    observed = -np.log(np.exp(-rates * WEEKS).mean())
    assert found["known"] == pytest.approx(rates.mean() * WEEKS / observed, rel=2e-3)
    assert found["known_theta"] == pytest.approx(rates.var() / rates.mean() ** 2, rel=2e-3)


@pytest.mark.parametrize(("growth", "falls_short"), [(1, False), (1.085, True)])
def test_least_squares_reaches_the_known_depletion_unless_people_age(growth, falls_short):
    frailties = np.random.default_rng(1).gamma(0.5, 2, 200)
    counts = pd.concat(
        series(1e-3 * z * growth ** (T / 52), 1e3, YearOfBirth=1800 + i)
        for i, z in enumerate(frailties)
    )
    summed = counts.groupby("t", as_index=False)[["at_risk", "events"]].sum()
    both = pd.concat(summed.assign(cohort=dose, enrollment="") for dose in "02")
    end = analysed(both, SETTINGS.changed(cohorts=())).hazards.iloc[-1]
    correction = end.adjusted_cumulative_hazard / end.cumulative_hazard
    assert (correction < known_depletion(counts[counts.t >= 2])["known"] - 0.01) == falls_short


def test_handing_back_undoes_deaths_that_were_not_linked():
    true = registry().reset_index(drop=True)
    lost = 0.1 * true.events * (true.cohort == "3")
    so_far = lost.groupby([true.cohort, true.YearOfBirth]).cumsum() - lost
    seen = true.assign(events=true.events - lost, at_risk=true.at_risk + so_far)
    unknown = series(0, 1e6, cohort="0", YearOfBirth=-1).assign(events=lost.groupby(true.t).sum())
    table = pd.concat([seen, unknown.assign(enrollment="2022-06")], ignore_index=True)
    back = handed_back(table, lambda rows: rows.cohort == "3").sort_index()
    np.testing.assert_allclose(back[["at_risk", "events"]], true[["at_risk", "events"]])


@pytest.mark.parametrize(("name", "size"), [("added", 0.001), ("large", 0.005)])
def test_the_contamination_is_kirschs(name, size):
    scenario = load_scenarios()[f"contamination-{name}"]
    factor = effect_factor(scenario.cohorts["treated"].selection, WEEKS)
    expected = size * np.exp(-0.05 * T) * (T >= 4) * (T <= 56)
    np.testing.assert_allclose(scenario.baseline * (factor - 1), expected, rtol=1e-4)
