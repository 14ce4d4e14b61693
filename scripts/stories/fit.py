"""Fit a story by maximum likelihood, for any number of replicates at once.

With a free baseline, the likelihood is that of how each block's deaths divide between the two
cohorts. A `Demand` on the baseline adds its squared residuals.
"""

from collections.abc import Collection, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, xlogy

from kcor.core.arrays import Bools, Floats, Ints
from scripts.stories import model
from scripts.stories.model import PARAMETERS, SIZES, TIMES, Story, StoryCourse, log_multipliers
from scripts.stories.pair import Blocks, Demand, Pair

HALF_LIVES = (1.0, 104.0)
FIRST_HALF_LIVES = (4.0, 30.0)
MAX_STEPS = 60
TOLERANCE = 0.02


class Fitted(NamedTuple):
    """A parameter that ends at its limit costs no degree of freedom, but counts in the score."""

    values: Floats
    deviance: Floats
    freedom: Ints
    parameters: int

    def p_value(self, dispersion: float = 1.0) -> Floats:
        return chdtrc(self.freedom, self.deviance / dispersion)

    def score(self, dispersion: float = 1.0) -> Floats:
        """Akaike's criterion, for deaths that scatter `dispersion` times more than by chance."""
        return self.deviance / dispersion + 2 * self.parameters


class Problem(NamedTuple):
    """`blocks` and the demand's contrasts have one axis of replicates, and `course` none.

    Strata with the same number in `groups` share their sizes. All share their times.
    """

    blocks: Blocks
    course: StoryCourse
    demand: Demand
    groups: Ints
    points: int

    @classmethod
    def of(cls, pair: Pair, demand: Demand) -> "Problem":
        *_, strata, length = pair.blocks.events.shape
        blocks = Blocks(*(part.reshape(2, -1, strata, length) for part in pair.blocks))
        contrasts = demand.contrasts.reshape(-1, strata, *demand.contrasts.shape[-2:])
        points = strata * (length + int(np.linalg.matrix_rank(contrasts[0, 0])))
        contrasts = np.broadcast_to(contrasts, (blocks.events.shape[1], *contrasts.shape[1:]))
        demand = Demand(contrasts, demand.target)
        return cls(blocks, pair.block_course, demand, np.arange(strata), points)

    def take(self, runs: Ints) -> "Problem":
        blocks = Blocks(*(part[:, runs] for part in self.blocks))
        demand = Demand(self.demand.contrasts[runs], self.demand.target)
        return self._replace(blocks=blocks, demand=demand)


def _side_by_side(problems: Sequence[Problem], groups: Ints) -> Problem:
    """The strata of all, with empty blocks after the end of the shorter."""
    length = max(one.blocks.events.shape[-1] for one in problems)

    def joined(parts: Sequence[Floats], axis: int = -2, fill: float = 0.0) -> Floats:
        pads = [[(0, 0)] * (part.ndim - 1) + [(0, length - part.shape[-1])] for part in parts]
        longer = [
            np.pad(one, pad, constant_values=fill) for one, pad in zip(parts, pads, strict=True)
        ]
        return np.concatenate(longer, axis=axis)

    def by_stratum(parts: Sequence[Floats]) -> Floats:
        shapes = [one.blocks.events.shape[-2:] for one in problems]
        return joined(list(map(np.broadcast_to, parts, shapes)))

    events, exposure, cumulative = zip(*(one.blocks for one in problems), strict=True)
    weeks, wave, odds = zip(*(one.course for one in problems), strict=True)
    contrasts, target = zip(*(one.demand for one in problems), strict=True)
    return Problem(
        Blocks(joined(events), joined(exposure, fill=1.0), joined(cumulative)),
        StoryCourse(by_stratum(weeks), by_stratum(wave), np.concatenate(odds)),
        Demand(joined(contrasts, axis=-3), by_stratum(target)),
        groups,
        sum(one.points for one in problems),
    )


def _limits(course: StoryCourse) -> tuple[Floats, Floats]:
    """No ingredient may act in reverse, and none may change a hazard twentyfold."""
    lower, upper = np.zeros(PARAMETERS), np.full(PARAMETERS, np.inf)
    lower[model.LEVEL] = -np.inf
    upper[model.PROTECTION] = 0.95 / max(course.wave.max(), 0.01)
    upper[model.SELECTION], upper[model.HARM] = 0.95, 19
    for time in TIMES.values():
        lower[time], upper[time] = np.log(HALF_LIVES)
    return lower, upper


def _spread(story: Story, groups: Ints, held: Collection[int]) -> tuple[list[int], Floats]:
    """The free parameters, and the map from their distinct values to each stratum's."""
    sharing: dict[int, Ints] = dict.fromkeys(
        [model.LEVEL, model.REFERENCE_THETA, model.THETA], np.arange(len(groups))
    )
    sharing |= {SIZES[name]: groups for name in story if name in SIZES}
    sharing |= {TIMES[name]: 0 * groups for name in story if name in TIMES}
    free = [parameter for parameter in sharing if parameter not in held]
    keys = np.stack([sharing[parameter] * PARAMETERS + parameter for parameter in free], axis=-1)
    distinct, index = np.unique(keys.ravel(), return_inverse=True)
    return free, np.eye(len(distinct))[index]


def _expansion(
    story: Story, values: Floats, problem: Problem, free: list[int]
) -> tuple[Floats, Floats, Floats]:
    """The deviance; and by stratum, its half gradient downhill and the expected information."""
    blocks, course, demand, *_ = problem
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


def _descend(story: Story, problem: Problem, start: Floats, held: Collection[int]) -> Fitted:
    """Levenberg–Marquardt within the limits. Finished replicates drop out."""
    values, (runs, strata, _) = start.copy(), start.shape
    free, spread = _spread(story, problem.groups, held)
    lower, upper = (limit[free] for limit in _limits(problem.course))
    by_stratum, eye = spread.reshape(strata, len(free), -1), np.eye(spread.shape[1])

    def expand(rows: Ints, at: Floats) -> tuple[Floats, Floats, Floats]:
        deviance, gradient, information = _expansion(story, at, problem.take(rows), free)
        information = spread.T @ (information @ by_stratum).reshape(len(rows), len(spread), -1)
        return deviance, gradient.reshape(len(rows), -1) @ spread, information

    def at_limits(now: Floats) -> list[Bools]:
        return [at.reshape(len(now), -1) @ spread > 0 for at in (now <= lower, now >= upper)]

    rows, damping = np.arange(runs), np.full(runs, 1e-4)
    deviance, gradient, information = expand(rows, values)
    for _ in range(MAX_STEPS):
        now = values[rows][..., free]
        low, high = at_limits(now)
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
    inside = ~np.logical_or(*at_limits(values[..., free]))
    return Fitted(values, deviance, problem.points - inside.sum(axis=-1), len(eye))


def _solve(story: Story, problem: Problem, given: Mapping[int, Floats]) -> Fitted:
    """The best of a fast and a slow start for each time."""
    events, exposure = problem.blocks.events.sum(axis=-1), problem.blocks.exposure.sum(axis=-1)
    runs, strata = events.shape[1:]
    times = [TIMES[name] for name in story if name in TIMES and TIMES[name] not in given]
    half_lives = np.array(list(product(FIRST_HALF_LIVES, repeat=len(times))))
    starts = np.zeros((len(half_lives), runs, strata, PARAMETERS))
    rates = np.maximum(events, 0.5) / exposure
    starts[..., model.LEVEL] = np.log(rates[1] / rates[0])
    starts[..., [SIZES[name] for name in story if name in SIZES]] = 0.2
    starts[..., times] = np.log(half_lives)[:, None, None]
    for parameter, value in given.items():
        starts[..., parameter] = value
    each = np.tile(np.arange(runs), len(starts))
    found = _descend(story, problem.take(each), starts.reshape(-1, strata, PARAMETERS), given)
    best = found.deviance.reshape(-1, runs).argmin(axis=0) * runs + np.arange(runs)
    return Fitted(found.values[best], found.deviance[best], found.freedom[best], found.parameters)


def _shaped(fitted: Fitted, pair: Pair) -> Fitted:
    """With the replicate axes of `pair`."""
    shape = pair.blocks.events.shape[1:-2]
    values = fitted.values.reshape(*shape, -1, PARAMETERS)
    return Fitted(
        values, fitted.deviance.reshape(shape), fitted.freedom.reshape(shape), fitted.parameters
    )


def _own_trend(story: Story, pair: Pair) -> Demand:
    return pair.trend(pair.schedule.settings.growth * ("ageing" in story))


def fit_story(
    story: Story,
    pair: Pair,
    demand: Demand | None = None,
    given: Mapping[int, Floats] | None = None,
) -> Fitted:
    """The parameters in `given` are not fitted. Without a `demand`, the baseline is flat or ages,
    as the story says."""
    problem = Problem.of(pair, demand or _own_trend(story, pair))
    return _shaped(_solve(story, problem, given or {}), pair)


def fit_together(story: Story, pairs: Sequence[Pair], groups: Ints) -> Fitted:
    """One story for the strata of several pairs, in order. `groups` says which share sizes."""
    problems = [Problem.of(pair, _own_trend(story, pair)) for pair in pairs]
    return _shaped(_solve(story, _side_by_side(problems, groups), {}), pairs[0])


def predicted(together: Fitted, source: Fitted) -> Fitted:
    """How well a fit to the source foretells the rest, allowing for that fit's own uncertainty:
    what the rest adds to the deviance. This is Chow's test of predictive failure."""
    return together._replace(
        deviance=together.deviance - source.deviance, freedom=together.freedom - source.freedom
    )
