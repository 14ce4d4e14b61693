"""A scenario's exact survival curves."""

import numpy as np
from scipy.special import ndtri

from kcor.core.arrays import Floats
from kcor.core.weeks import WEEKS_PER_YEAR
from kcor.method.estimator.gamma import deplete
from kcor.simulation.scenario import Cohort, Effect, Frailty, Scenario

QUADRATURE_NODES = 96
NORMAL_RANGE = 9.0


def effect_factor(effects: tuple[Effect, ...], weeks: int) -> Floats:
    t, factor = np.arange(weeks), np.ones(weeks)
    for effect in effects:
        start, end = effect.weeks
        position = (t - start) / max(end - start, 1)
        if effect.shape == "seasonal":
            value = effect.r ** np.cos(2 * np.pi * (t - start) / WEEKS_PER_YEAR)
        else:
            strength = {
                "step": np.ones(weeks),
                "ramp": position,
                "pulse": np.exp(-8 * (position - 0.5) ** 2),  # σ is a quarter of the window.
                "decay": 0.5 ** (np.maximum(t - start, 0) / effect.half_life),
            }[effect.shape]
            value = 1 + (effect.r - 1) * strength
        factor *= np.where((t >= start) & (t <= end), value, 1.0)
    return factor


def baseline_hazard(scenario: Scenario, cohort: Cohort) -> Floats:
    """The hazard, integrated over each week, of a member with frailty 1 who never crosses over."""
    rate = np.log1p(scenario.growth) / WEEKS_PER_YEAR
    ageing = np.diff(np.exp(rate * np.arange(scenario.weeks + 1))) / rate if rate else 1.0
    factor = effect_factor(scenario.shared + cohort.effects, scenario.weeks)
    return (cohort.baseline or scenario.baseline) * ageing * factor


def _lognormal_nodes(frailty: Frailty) -> tuple[Floats, Floats]:
    """Gauss–Legendre nodes and weights; each range of quantiles weighs the same."""
    sigma = frailty.sigma or np.sqrt(np.log1p(frailty.theta))
    nodes, node_weights = np.polynomial.legendre.leggauss(QUADRATURE_NODES)
    low, high = np.clip(ndtri(frailty.quantiles), -NORMAL_RANGE, NORMAL_RANGE).T[..., None]
    scores = low + (high - low) * (nodes + 1) / 2
    density = node_weights * np.exp(-(scores**2) / 2)
    weights = (density / density.sum(axis=1, keepdims=True)).ravel() / len(scores)
    values = np.exp(sigma * scores).ravel()
    return values / (values @ weights), weights


def surviving_share(frailty: Frailty, cumulative: Floats) -> Floats:
    """E exp(−z·H0), the Laplace transform of the frailty at the cumulative baseline hazard."""
    if frailty.family == "lognormal":
        values, weights = _lognormal_nodes(frailty)
        return np.exp(-cumulative[..., None] * values) @ weights
    components = deplete(cumulative[..., None] * np.array(frailty.means), frailty.theta)
    return np.exp(-components) @ np.array(frailty.weights)


def survival(scenario: Scenario, cohort: Cohort, scale: Floats | float = 1.0) -> Floats:
    """The share alive at the start of each week and at the end, for each value of `scale`."""
    hazard, chances = baseline_hazard(scenario, cohort)[None], np.ones(1)
    if cohort.crossover:
        # One row for each week of crossing over, and a last for never.
        crossed = cohort.model_copy(update={"effects": [*scenario.cohorts.values()][-1].effects})
        week = np.arange(scenario.weeks + 1)
        hazard = np.where(week[:-1] >= week[:, None], baseline_hazard(scenario, crossed), hazard)
        chances = -np.diff((1 - cohort.crossover) ** week, append=0)
    hazard = hazard * effect_factor(cohort.selection, scenario.weeks)
    cumulative = np.cumsum(np.pad(hazard, ((0, 0), (1, 0))), axis=1)
    return chances @ surviving_share(cohort.frailty, np.multiply.outer(scale, cumulative))
