import numpy as np
import pytest
from scipy.stats import chisquare, lognorm

from kcor.core.errors import InputError
from kcor.simulation.counts import draw_counts
from kcor.simulation.rollout import draw_rollout
from kcor.simulation.scenario import Effect, Scenario, load_scenarios
from kcor.simulation.survival import effect_factor
from scripts.studies.noise_free import uncorrected_ratio
from scripts.studies.truth import expected_counts, true_kcor

PEOPLE, WEEKS = 200_000, 40
TAILS = lognorm(np.sqrt(np.log(1.5))).ppf


def scenario(control, treated=None, **others):
    cohorts = {"control": control, "treated": treated or {}}
    values = {"title": "", "weeks": WEEKS, "read_out": 30, "analysis": {"quiet": "10:30"}}
    return Scenario.checked(
        values | {"size": PEOPLE, "baseline": 0.02, "cohorts": cohorts} | others
    )


def person_by_person(frailty, hazard_of_week, rng):
    alive, deaths = np.ones(len(frailty), dtype=bool), []
    for week in range(WEEKS):
        dies = alive & (rng.random(len(alive)) < -np.expm1(-frailty * hazard_of_week(week)))
        deaths.append(dies.sum())
        alive &= ~dies
    return np.array(deaths)


def assert_follows(deaths, design):
    expected = expected_counts(design).events[0]
    cells = [np.append(values, PEOPLE - values.sum()) for values in (deaths, expected)]
    assert chisquare(*cells).pvalue > 0.001


def rescaled(values):
    return values / values.mean()


@pytest.mark.parametrize(
    ("frailty", "draw"),
    [
        ({"theta": 2}, lambda rng: rng.gamma(0.5, 2, PEOPLE)),
        ({"family": "lognormal", "sigma": 0.8}, lambda rng: rng.lognormal(-0.32, 0.8, PEOPLE)),
        (
            {"means": [1, 4], "weights": [0.7, 0.3]},
            lambda rng: rng.choice([1, 4], PEOPLE, p=[0.7, 0.3]),
        ),
        (
            {"means": [0.2, 1.8], "weights": [0.5, 0.5], "theta": 0.25},
            lambda rng: rng.choice([0.2, 1.8], PEOPLE) * rng.gamma(4, 0.25, PEOPLE),
        ),
        (
            {"family": "lognormal", "theta": 0.5, "quantiles": [[0, 0.15], [0.85, 1]]},
            lambda rng: rescaled(TAILS(rng.choice([0, 0.85], PEOPLE) + 0.15 * rng.random(PEOPLE))),
        ),
    ],
)
def test_counts_match_a_person_by_person_simulation(frailty, draw):
    design = scenario(
        {"frailty": frailty, "effects": [{"r": 2, "weeks": [5, 14]}]},
        shared=[{"r": 0.5, "weeks": [10, 19]}],
        growth=0.5,
    )

    def hazard(week):
        return (
            0.02 * 1.5 ** ((week + 0.5) / 52) * (1 + (5 <= week <= 14)) / (1 + (10 <= week <= 19))
        )

    rng = np.random.default_rng(1)
    assert_follows(person_by_person(draw(rng), hazard, rng), design)
    assert_follows(draw_counts(design, 1, rng).events[0, 0], design)


def test_crossover_matches_a_person_by_person_simulation():
    design = scenario(
        {"frailty": {"theta": 1}, "crossover": 0.05}, {"effects": [{"r": 3, "weeks": [0, 39]}]}
    )
    rng = np.random.default_rng(1)
    crossing = rng.geometric(0.05, PEOPLE) - 1
    deaths = person_by_person(
        rng.gamma(1, 1, PEOPLE), lambda week: np.where(week >= crossing, 0.06, 0.02), rng
    )
    assert_follows(deaths, design)


def test_shared_frailty_adds_the_variance_of_its_subgroups():
    design = scenario(
        {"frailty": {"subgroups": {"count": 25, "theta": 0.25}}}, baseline=1e-4, size=10**9
    )
    deaths = draw_counts(design, 2000, np.random.default_rng(1)).events[:, 0].sum(axis=1)
    assert deaths.std() / deaths.mean() == pytest.approx(0.1, rel=0.06)


@pytest.mark.parametrize(
    ("shape", "values"),
    [
        ("step", [3, 3, 3, 3, 3]),
        ("ramp", [1, 1.5, 2, 2.5, 3]),
        ("pulse", 1 + 2 * np.exp(-0.5 * np.arange(-2, 3) ** 2)),
        ("decay", 1 + 2 / np.sqrt(2) ** np.arange(5)),
    ],
)
def test_effect_shapes(shape, values):
    factor = effect_factor((Effect(r=3, weeks=(1, 5), shape=shape),), 7)
    np.testing.assert_allclose(factor, [1, *values, 1])


def test_the_truth_is_the_ratio_over_the_accumulated_weeks():
    design = load_scenarios()["stress-long-effect"]
    truth = true_kcor(design, design.cohorts["treated"], skip=2, anchor=4)
    np.testing.assert_allclose(truth[:, 80], 1 + 0.2 * 61 / 79)


@pytest.mark.parametrize(("name", "published"), [("harm", 1.107), ("benefit", 0.825)])
def test_the_recipe_gives_the_published_positive_controls(name, published):
    assert uncorrected_ratio(load_scenarios()[f"positive-{name}"], 4) == pytest.approx(
        published, abs=0.002
    )


def test_a_rollout_with_even_uptake_leaves_the_survivors_frailty_in_both_cohorts():
    design = scenario({"frailty": {"theta": 1}}, rollout={"weeks": 10, "uptake": [0.25]})
    at_risk, events = draw_rollout(design, 1, np.random.default_rng(1)).take(0)
    np.testing.assert_allclose(at_risk[:, 0], 2 * PEOPLE / 1.2 * np.array([0.75, 0.25]), rtol=0.01)
    np.testing.assert_allclose(events.sum(axis=1) / at_risk[:, 0], 1 - 1.2 / 2.0, rtol=0.015)


@pytest.mark.parametrize(
    ("control", "message"),
    [
        ({"frailty": {"thetta": 1}}, "cohorts.control.frailty.thetta: unknown key"),
        ({"frailty": {"means": [1, 2], "weights": [0.5, 0.6]}}, "must sum to 1"),
        ({"effects": [{"r": 2, "weeks": [9, 3]}]}, r"the weeks \[9, 3\]"),
    ],
)
def test_a_wrong_scenario_is_named(control, message):
    with pytest.raises(InputError, match=message):
        scenario(control)
