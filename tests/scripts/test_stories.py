"""The rival stories, against closed forms, SciPy and planted truths."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import xlogy

from kcor.core.settings import Settings
from kcor.method.estimator.hazards import Counts
from kcor.method.estimator.schedule import Schedule
from scripts.stories import model
from scripts.stories.coherence import falls_with_age
from scripts.stories.fit import fit_story, fit_together, predicted
from scripts.stories.model import log_multipliers
from scripts.stories.pair import Pair
from scripts.stories.simulate import World

WEEKS, GROWTH = 122, 0.085
FULL = ("ageing", "protection", "selection")
LEVELS, THETAS, ODDS = np.array([0.5, 0.4]), np.array([[2.0, 4.0], [1.0, 1.5]]), 0.8
PROTECTION, GAP, HALF_LIFE = 0.7, 0.5, 6.0


def planted(size=300_000, wave_at=30, gap=GAP, weeks=WEEKS):
    """Expected counts from the survival under gamma frailty, written apart from the model."""
    t = np.arange(weeks) + 0.5
    wave = 0.4 * np.exp(-(((t - wave_at) / 8) ** 2))
    season = np.exp(0.1 * np.cos(2 * np.pi * t / 52))
    baseline = np.array([[0.002], [0.0008]]) * (1 + GROWTH) ** (t / 52) * season / (1 - wave)
    deficit = gap * 0.5 ** (t / HALF_LIFE)
    dosed = baseline * LEVELS[:, None] * (1 - PROTECTION * wave) * (1 - deficit)
    hazards = np.stack([baseline * (1 + ODDS * deficit), dosed])
    cumulative = np.concatenate([np.zeros((2, 2, 1)), hazards.cumsum(axis=-1)], axis=-1)
    alive = size * (1 + THETAS[..., None] * cumulative) ** (-1 / THETAS[..., None])
    schedule = Schedule.weekly(weeks, Settings(quiet="60:100"))
    return Pair(Counts(alive[..., :-1], -np.diff(alive)), schedule, wave, np.full(2, ODDS))


def noisy(pair, datasets, seed):
    world = World(FULL, fit_story(FULL, pair).values, pair)
    return pair.with_counts(world.draw(datasets, np.random.default_rng(seed)))


def test_a_planted_story_comes_back_from_counts_without_noise():
    fitted = fit_story(FULL, planted())
    values = fitted.values.T
    assert fitted.deviance < 1
    assert values[model.PROTECTION] == pytest.approx(PROTECTION, abs=0.02)
    assert values[model.SELECTION] == pytest.approx(GAP, abs=0.02)
    assert np.exp(values[model.SELECTION_TIME]) == pytest.approx(HALF_LIFE, rel=0.05)
    assert values[[model.REFERENCE_THETA, model.THETA]] == pytest.approx(THETAS, abs=0.1)


def test_a_fitted_story_simulates_the_counts_that_it_came_from():
    pair = planted()
    expected = World(FULL, fit_story(FULL, pair).values, pair).expected()
    assert expected.events[:, 0] == pytest.approx(pair.counts.events, rel=0.02)


@pytest.mark.parametrize("story", [("ageing", "protection"), ("ageing", "selection")])
def test_a_story_that_lacks_an_ingredient_is_rejected(story):
    assert (fit_story(story, noisy(planted(), 5, 1)).p_value() < 0.001).all()


def test_the_true_story_has_a_misfit_of_one():
    fitted = fit_story(FULL, noisy(planted(), 200, 2))
    assert np.mean(fitted.deviance / fitted.freedom) == pytest.approx(1, abs=0.05)
    assert np.mean(fitted.p_value() < 0.05) < 0.1


def test_the_fit_is_as_good_as_scipys():
    pair = noisy(planted(), 1, 3)
    pair = pair.with_counts(pair.counts.take(np.s_[:, 0]))
    (events, exposure, cumulative), demand = pair.blocks, pair.trend(GROWTH)

    def deviance(free):
        values = np.zeros((2, model.PARAMETERS))
        values[:, :5], values[:, model.SELECTION_TIME] = free[:10].reshape(2, 5), free[10]
        weights = exposure * np.exp(
            log_multipliers(FULL, values, pair.block_course, cumulative)[:2]
        )
        baseline = events.sum(axis=0) / weights.sum(axis=0)
        trend = np.einsum("skb,sb->sk", demand.contrasts, np.log(baseline) - demand.target)
        return 2 * xlogy(events, events / (baseline * weights)).sum() + (trend**2).sum()

    limits = [(-3, 3), (0, 30), (0, 30), (0, 2), (0, 0.95)] * 2 + [(0, 4.6)]
    best = minimize(deviance, [-0.7, 2, 1, 0.5, 0.3] * 2 + [2], bounds=limits, method="SLSQP")
    assert fit_story(FULL, pair).deviance == pytest.approx(best.fun, abs=0.1)


def test_selection_and_harm_give_the_dosed_one_curve():
    """1 - d·f is (1 - d) times 1 + h·(1 - f), for h = d / (1 - d)."""
    course, values = planted().course, np.zeros((2, model.PARAMETERS))
    values[:, [model.SELECTION, model.HARM]] = GAP, GAP / (1 - GAP)
    values[:, [model.SELECTION_TIME, model.HARM_TIME]] = np.log(HALF_LIFE)
    selection, harm = (
        log_multipliers((name,), values, course, np.zeros((2, 1))) for name in ("selection", "harm")
    )
    assert selection.dosed == pytest.approx(harm.dosed + np.log(1 - GAP))
    assert (selection.reference > 0).all()
    assert (harm.reference == 0).all()


@pytest.mark.parametrize(("gap", "carries"), [(GAP, True), (0.1, False)])
def test_a_story_carries_over_only_if_it_holds_in_both(gap, carries):
    source = noisy(planted(), 60, 4)
    target = noisy(planted(wave_at=10, gap=gap, weeks=110), 60, 5)
    together = fit_together(FULL, [source, target], np.array([0, 1, 0, 1]))
    passes = np.mean(predicted(together, fit_story(FULL, source)).p_value() >= 0.05)
    assert passes > 0.85 if carries else passes < 0.1


def test_coherence_over_ages_forgives_one_step_but_not_a_rise():
    assert falls_with_age(np.array([[1, 3, 7, 23, 17], [9, 7, 8, 2, 1], [0] * 5])).tolist() == [
        True,
        False,
        False,
    ]
