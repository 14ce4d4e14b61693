"""Poisson regression of event counts on one covariate."""

import numpy as np

from kcor.core.arrays import Floats, Ints, as_rows, nan_means_failure, row_dot
from kcor.method.estimator.hazards import Observed
from kcor.method.estimator.least_squares import MIN_POINTS
from kcor.method.kernels import active_kernels

MAX_ITERATIONS = 50
# Steps are measured in standard deviations of the covariate; Newton's next error is the square.
TOLERANCE = 3e-5
MAX_STEP = 2.0


@nan_means_failure
def poisson_terms(observed: Observed, rows: slice | Ints) -> tuple[Floats, Floats, Floats]:
    """For these rows: the events, the mean number at risk, and H at mid-interval."""
    assert observed.counts is not None
    chosen = np.arange(observed.schedule.rows)[rows]
    key = "terms", chosen.tobytes()
    if key in observed.memo:
        return observed.memo[key]
    if kernels := active_kernels():
        series = [*map(as_rows, (*observed.counts, observed.hazard, observed.cumulative))]
        terms = np.empty((3, len(series[0]), len(chosen)))
        kernels.poisson_terms(*series, chosen, terms)
        observed.memo[key] = tuple(terms.reshape(3, *observed.hazard.shape[:-1], len(chosen)))
    else:
        at_risk, events = observed.counts.take(np.s_[..., rows])
        hazard = observed.hazard[..., rows]
        exposure = events / hazard
        np.copyto(exposure, at_risk, where=~(events > 0))
        observed.memo[key] = events, exposure, observed.cumulative[..., rows] - 0.5 * hazard
    return observed.memo[key]


@nan_means_failure
def fit_decay(
    events: Floats, exposure: Floats, covariate: Floats, lowest: float = 0.0
) -> tuple[Floats, Floats]:
    """Maximum likelihood for E(events) = level·exposure·exp(−decay·covariate), decay ≥ lowest.

    Returns the level and the decay; NaN where no finite maximum exists.
    """
    shape, points = events.shape[:-1], events.shape[-1]
    if points < MIN_POINTS:
        return np.full(shape, np.nan), np.full(shape, np.nan)
    found = np.full((2, events.size // points), np.nan)
    if kernels := active_kernels():
        series = map(as_rows, (events, exposure, np.broadcast_to(covariate, events.shape)))
        kernels.fit_decay(*series, lowest, MAX_ITERATIONS, TOLERANCE, MAX_STEP, found)
    else:
        _climb(events, exposure, covariate, lowest, found)
    found[:, ~np.isfinite(found[0])] = np.nan
    return found[0].reshape(shape), found[1].reshape(shape)


def _climb(
    events: Floats, exposure: Floats, covariate: Floats, lowest: float, found: Floats
) -> None:
    """Newton's method. `found` gets the level and the decay of each series that converges."""
    points, total = events.shape[-1], events.sum(axis=-1).ravel()
    centre = row_dot(events, covariate).ravel() / total
    # Centred on the events' mean, the covariate has mean zero under the fitted weights.
    offset = np.broadcast_to(covariate, events.shape).reshape(-1, points) - centre[:, None]
    squares = offset * offset
    weights = exposure = exposure.reshape(-1, points)

    level, decay = found
    rows, current = np.arange(len(total)), np.zeros(len(total))
    for _ in range(MAX_ITERATIONS):
        mass = weights.sum(axis=-1)
        mean = row_dot(weights, offset) / mass
        spread = np.sqrt(row_dot(weights, squares) / mass - mean**2)
        step = np.maximum(np.clip(mean / spread, -MAX_STEP, MAX_STEP) / spread, lowest - current)
        current = current + step
        going = np.abs(step) * spread > TOLERANCE
        if not going.all():
            done = rows[~going]
            decay[done] = current[~going]
            log_mass = np.log(mass) - step * mean + (step * spread) ** 2 / 2
            level[done] = total[done] * np.exp(decay[done] * centre[done] - log_mass[~going])
            rows, current, offset, squares, exposure = (
                values[going] for values in (rows, current, offset, squares, exposure)
            )
            if not len(rows):
                break
        weights = offset * -current[:, None]
        np.exp(weights, out=weights)
        weights *= exposure
