"""The error that negative controls show beyond their intervals, and intervals widened by it.

This is empirical calibration (Schuemie and others, 2018) with the mean error held at 0, because
which side of a control is called the reference is arbitrary. `controls` has a row for each,
with its estimate and the two ends of its interval.
"""

import numpy as np
from numpy.typing import ArrayLike

from kcor.core.arrays import Z_95, Bools, Floats, nan_means_failure

MIN_CONTROLS = 10
GRID, REFINEMENTS = 41, 6


def _columns(controls: ArrayLike) -> Floats:
    return np.asarray(controls, float).reshape(-1, 3).T


@nan_means_failure
def has_interval(controls: ArrayLike) -> Bools:
    estimate, lower, upper = np.log(_columns(controls))
    return np.asarray(np.isfinite(estimate + lower + upper) & (upper > lower))


def log_errors(controls: ArrayLike) -> tuple[Floats, Floats]:
    """Of each control with a finite interval: its log estimate, and that one's standard error."""
    estimate, lower, upper = np.log(_columns(controls)[:, has_interval(controls)])
    return estimate, (upper - lower) / (2 * Z_95)


def fit_sigma(controls: ArrayLike) -> float:
    """σ by maximum likelihood in y ~ N(0, σ² + s²). NaN with too few controls."""
    errors, noise = log_errors(controls)
    if len(errors) < MIN_CONTROLS:
        return np.nan
    # The likelihood may have several peaks, or its only one at 0, so a grid is narrowed.
    low, high = 0.0, np.abs(errors).max()
    for _ in range(REFINEMENTS):
        grid = np.linspace(low, high, GRID)
        variance = grid[:, None] ** 2 + noise**2
        best = int((np.log(variance) + errors**2 / variance).sum(axis=1).argmin())
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, GRID - 1)]
    return float(grid[best])


@nan_means_failure
def widen(
    estimate: ArrayLike, lower: ArrayLike, upper: ArrayLike, sigma: ArrayLike
) -> tuple[Floats, Floats]:
    """Each half of the interval, w on the log scale, becomes √(w² + (1.96σ)²)."""
    centre, extra = np.asarray(estimate, float), Z_95 * np.asarray(sigma, float)
    below, above = (
        np.hypot(np.log(np.asarray(limit, float) / centre), extra) for limit in (lower, upper)
    )
    unknown = np.where(np.isnan(extra), np.nan, 1)  # hypot(inf, nan) is inf.
    return unknown * centre * np.exp(-below), unknown * centre * np.exp(above)


def misses(controls: ArrayLike, sigma: ArrayLike | None = None) -> Bools:
    """Where the interval excludes 1, if need be after it is widened by `sigma`."""
    estimate, lower, upper = _columns(controls)
    if sigma is not None:
        lower, upper = widen(estimate, lower, upper, sigma)
    return (lower > 1) | (upper < 1)
