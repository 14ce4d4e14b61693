"""Fit a story by maximum likelihood, for any number of replicates at once.

With a free baseline, the likelihood is that of how each block's deaths divide between the two
cohorts. A `Demand` on the baseline adds its squared residuals.
"""

from collections.abc import Collection
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, xlogy

from kcor.arrays import Floats
from scripts.stories import model
from scripts.stories.model import PARAMETERS, SIZES, TIMES, Course, Story, log_multipliers
from scripts.stories.pair import Blocks, Demand, Pair

HALF_LIVES = (1.0, 104.0)
FIRST_HALF_LIVES = (4.0, 30.0)
MAX_STEPS = 60
TOLERANCE = 0.01


class Fitted(NamedTuple):
    values: Floats
    deviance: Floats
    freedom: int
    parameters: int

    def p_value(self, dispersion: float = 1.0) -> Floats:
        return chdtrc(self.freedom, self.deviance / dispersion)

    def score(self, dispersion: float = 1.0) -> Floats:
        """Akaike's criterion, for deaths that scatter `dispersion` times more than by chance."""
        return self.deviance / dispersion + 2 * self.parameters


def _limits(pair: Pair) -> tuple[Floats, Floats]:
    """No ingredient may act in reverse, and no hazard may fall below a twentieth."""
    lower, upper = np.zeros(PARAMETERS), np.full(PARAMETERS, np.inf)
    lower[model.LEVEL] = -np.inf
    upper[model.PROTECTION] = 0.95 / max(pair.block_course.wave.max(), 0.01)
    upper[model.SELECTION], upper[model.HARM] = 0.95, 19
    for time in TIMES.values():
        lower[time], upper[time] = np.log(HALF_LIVES)
    return lower, upper


def _spread(story: Story, strata: int, held: Collection[int]) -> tuple[list[int], Floats]:
    """The free parameters, and the map from distinct values to them: strata share their times."""
    own = [model.LEVEL, model.REFERENCE_THETA, model.THETA]
    own += [SIZES[name] for name in story if name in SIZES and SIZES[name] not in held]
    shared = [TIMES[name] for name in story if name in TIMES and TIMES[name] not in held]
    index = np.arange(strata * len(own)).reshape(strata, -1)
    index = np.hstack([index, np.tile(index.size + np.arange(len(shared)), (strata, 1))])
    return own + shared, np.eye(index.max() + 1)[index.ravel()]


def _expansion(
    story: Story, values: Floats, course: Course, blocks: Blocks, demand: Demand, free: list[int]
) -> tuple[Floats, Floats, Floats]:
    """The deviance; and by stratum, its half gradient downhill and the expected information."""
    terms = log_multipliers(story, values, course, blocks.cumulative)
    theirs, mine = blocks.exposure * np.exp(np.clip([terms.reference, terms.dosed], -50, 50))
    deaths, share = blocks.events.sum(axis=0), mine / (theirs + mine)
    expected = np.maximum([deaths * (1 - share), deaths * share], 1e-12)
    baseline = np.log(np.maximum(deaths, 0.5) / (theirs + mine))
    residual = demand.contrasts @ (baseline - demand.target)[..., None]
    deviance = 2 * xlogy(blocks.events, blocks.events / expected).sum(axis=(0, -2, -1))

    slopes = np.zeros((2, *values.shape[:-1], len(free), share.shape[-1]))
    for side, known in zip(slopes, (terms.reference_slopes, terms.dosed_slopes), strict=True):
        for place, parameter in enumerate(free):
            if parameter in known:
                side[..., place, :] = known[parameter]
    of_ratio = slopes[1] - slopes[0]
    of_total = (slopes[0] + share[..., None, :] * of_ratio) @ demand.contrasts.mT
    gradient = of_ratio @ (blocks.events[1] - expected[1])[..., None] + of_total @ residual
    information = (of_ratio * (expected[0] * share)[..., None, :]) @ of_ratio.mT
    information += of_total @ of_total.mT
    return deviance + (residual**2).sum(axis=(-3, -2, -1)), gradient[..., 0], information


def _descend(
    story: Story, pair: Pair, blocks: Blocks, demand: Demand, start: Floats, held: Collection[int]
) -> Fitted:
    """Levenberg–Marquardt within the limits, on a flat batch. Finished replicates drop out."""
    values, (runs, strata, _) = start.copy(), start.shape
    free, spread = _spread(story, strata, held)
    lower, upper = (limit[free] for limit in _limits(pair))
    by_stratum, eye = spread.reshape(strata, len(free), -1), np.eye(spread.shape[1])

    def expand(rows: Floats, at: Floats) -> tuple[Floats, Floats, Floats]:
        contrasts = demand.contrasts[rows] if demand.contrasts.ndim == 4 else demand.contrasts
        some = Blocks(*(part[:, rows] for part in blocks))
        deviance, gradient, information = _expansion(
            story, at, pair.block_course, some, Demand(contrasts, demand.target), free
        )
        information = spread.T @ (information @ by_stratum).reshape(len(rows), len(spread), -1)
        return deviance, gradient.reshape(len(rows), -1) @ spread, information

    rows, damping = np.arange(runs), np.full(runs, 1e-4)
    deviance, gradient, information = expand(rows, values)
    for _ in range(MAX_STEPS):
        now = values[rows][..., free]
        low, high = (at.reshape(len(rows), -1) @ spread > 0 for at in (now <= lower, now >= upper))
        moves = ~(low & (gradient[rows] <= 0) | high & (gradient[rows] >= 0))
        system = information[rows] * (moves[:, :, None] & moves[:, None, :])
        system = system + eye * (damping[rows, None, None] * system + 1e-6)
        step = np.linalg.solve(system, (gradient[rows] * moves)[..., None])[..., 0]
        tried = values[rows]
        tried[..., free] = np.clip(now + (step @ spread.T).reshape(now.shape), lower, upper)
        found = expand(rows, tried)
        gain = deviance[rows] - found[0]
        better = gain > 0
        kept = rows[better]
        values[kept] = tried[better]
        deviance[kept], gradient[kept], information[kept] = (part[better] for part in found)
        damping[rows] *= np.where(better, 0.3, 10)
        rows = rows[np.abs(gain) > TOLERANCE]
        if not len(rows):
            break
    points = strata * (len(pair.starts) + np.linalg.matrix_rank(demand.contrasts).max())
    return Fitted(values, deviance, int(points) - len(eye), len(eye))


def _starts(story: Story, given: Floats, held: Collection[int]) -> Floats:
    """Along a new first axis: a fast and a slow start for each time that is free."""
    times = [TIMES[name] for name in story if name in TIMES and TIMES[name] not in held]
    starts = []
    for half_lives in product(FIRST_HALF_LIVES, repeat=len(times)):
        starts.append(given.copy())
        starts[-1][..., times] = np.log(half_lives)
    return np.stack(starts)


def fit_story(
    story: Story,
    pair: Pair,
    demand: Demand | None = None,
    carried: Floats | None = None,
    held: Collection[int] = (),
) -> Fitted:
    """The parameters in `held` keep their values in `carried`.

    Unless `demand` says more, the baseline is flat or ages, as the story says.
    """
    demand = demand or pair.trend(pair.schedule.settings.growth * ("ageing" in story))
    *shape, strata, _ = pair.blocks.events.shape[1:]
    events, exposure = pair.blocks.events.sum(axis=-1), pair.blocks.exposure.sum(axis=-1)
    given = np.zeros((*shape, strata, PARAMETERS))
    given[..., model.LEVEL] = np.log(events[1] / exposure[1] * exposure[0] / events[0])
    given[..., [SIZES[name] for name in story if name in SIZES]] = 0.2
    if carried is not None:
        given[..., list(held)] = carried[..., list(held)]
    starts = _starts(story, given.reshape(-1, strata, PARAMETERS), held)
    tries, runs = starts.shape[:2]
    each = np.tile(np.arange(runs), tries)
    blocks = Blocks(*(part.reshape(2, runs, strata, -1)[:, each] for part in pair.blocks))
    if demand.contrasts.ndim > 3:
        contrasts = demand.contrasts.reshape(runs, *demand.contrasts.shape[-3:])[each]
        demand = Demand(contrasts, demand.target)
    found = _descend(story, pair, blocks, demand, starts.reshape(-1, strata, PARAMETERS), held)
    best = found.deviance.reshape(tries, runs).argmin(axis=0) * runs + np.arange(runs)
    return found._replace(
        values=found.values[best].reshape(given.shape), deviance=found.deviance[best].reshape(shape)
    )
