"""Logistic regression of a cohort's share of the events on one covariate."""

import numpy as np

from kcor.core.arrays import Bools, Floats, as_rows, nan_means_failure, row_dot
from kcor.method.estimator.least_squares import MIN_POINTS
from kcor.method.estimator.poisson import MAX_ITERATIONS, MAX_STEP, TOLERANCE
from kcor.method.kernels import active_kernels

# Without a maximum, the search runs on until rounding stops it, at log odds far beyond this.
STEEP = 15


def _are_separated(events: Floats, totals: Floats, covariate: Floats) -> Bools:
    """Whether some value of the covariate parts the cohort's events from the others."""
    mine, theirs = (np.where(where, covariate, np.nan) for where in (events > 0, totals > events))
    lowest, highest = np.fmin.reduce, np.fmax.reduce
    return (highest(mine, 1) <= lowest(theirs, 1)) | (highest(theirs, 1) <= lowest(mine, 1))


@nan_means_failure
def fit_share(
    events: Floats, totals: Floats, odds: Floats, covariate: Floats
) -> tuple[Floats, Floats]:
    """Maximum likelihood for events out of totals, at the odds level·odds·exp(−decay·covariate).

    Returns the level and the decay, which may be negative; NaN where no finite maximum exists.
    """
    shape, points = events.shape[:-1], events.shape[-1]
    if points < MIN_POINTS:
        return np.full(shape, np.nan), np.full(shape, np.nan)
    found = np.full((2, events.size // points), np.nan)
    if kernels := active_kernels():
        series = map(as_rows, (events, totals, odds, covariate))
        kernels.fit_share(*series, MAX_ITERATIONS, TOLERANCE, MAX_STEP, found)
    else:
        _climb(events, totals, odds, covariate, found)
    found[:, ~np.isfinite(found[0]) | (found[0] == 0)] = np.nan
    (steep,) = np.nonzero(np.abs(found[1]) * np.fmax.reduce(np.abs(covariate), None) > STEEP)
    if len(steep):
        suspects = (one.reshape(-1, points)[steep] for one in (events, totals, covariate))
        found[:, steep[_are_separated(*suspects)]] = np.nan
    return found[0].reshape(shape), found[1].reshape(shape)


def _climb(events: Floats, totals: Floats, odds: Floats, covariate: Floats, found: Floats) -> None:
    """Newton's method. `found` gets the level and the decay of each series that converges."""
    points, seen = events.shape[-1], events.sum(axis=-1).ravel()
    centre = row_dot(events, covariate).ravel() / seen
    # Centred on the events' mean, the covariate has no observed score.
    offset = covariate.reshape(-1, points) - centre[:, None]
    totals, odds = totals.reshape(-1, points), odds.reshape(-1, points)
    log_level = np.log(seen / (totals.sum(axis=-1) - seen) / odds.mean(axis=-1))

    rows, decay = np.arange(len(seen)), np.zeros(len(seen))
    fitted = odds * np.exp(log_level)[:, None]
    for _ in range(MAX_ITERATIONS):
        rest = np.reciprocal(fitted + 1)
        expected = np.multiply(fitted, rest, out=fitted)
        expected *= totals
        variance = np.multiply(expected, rest, out=rest)
        mass = variance.sum(axis=-1)
        variance *= offset
        mean = variance.sum(axis=-1) / mass
        spread = np.sqrt(row_dot(variance, offset) / mass - mean**2)
        # Newton's step, in the level at `mean` and in standard deviations of the covariate.
        rise = (seen - expected.sum(axis=-1)) / mass
        tilt = (row_dot(expected, offset) / mass + rise * mean) / spread
        size = np.maximum(np.abs(rise), np.abs(tilt))
        damping = np.minimum(1, MAX_STEP / 2 / size)
        decay = decay + damping * tilt / spread
        log_level = log_level + damping * (rise + tilt / spread * mean)
        going = size > TOLERANCE
        if not going.all():
            found[:, rows[~going]] = log_level[~going], decay[~going]
            rows, seen, log_level, decay, offset, totals, odds = (
                values[going] for values in (rows, seen, log_level, decay, offset, totals, odds)
            )
            if not len(rows):
                break
        fitted = offset * -decay[:, None]
        fitted += log_level[:, None]
        np.exp(fitted, out=fitted)
        fitted *= odds
    found[0] = np.exp(found[0] + found[1] * centre)
