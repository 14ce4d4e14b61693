"""The error that negative controls show beyond their intervals, and intervals widened by it.

This is empirical calibration (Schuemie and others, 2018) with the mean error held at 0, because
which side of a control is called the reference is arbitrary.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from kcor.core.arrays import Z_95, Bools, Floats, nan_means_failure

MIN_CONTROLS = 10
INTERVAL = ["kcor_anchored", "anchored_lower", "anchored_upper"]
GRID, REFINEMENTS = 41, 6


@nan_means_failure
def has_interval(controls: pd.DataFrame) -> Bools:
    estimate, lower, upper = np.log(controls[INTERVAL].to_numpy(float).T)
    return np.asarray(np.isfinite(estimate + lower + upper) & (upper > lower))


def log_errors(controls: pd.DataFrame) -> tuple[Floats, Floats]:
    """Of each control with a finite interval: its log estimate, and that one's standard error."""
    estimate, lower, upper = np.log(controls[has_interval(controls)][INTERVAL].to_numpy(float).T)
    return estimate, (upper - lower) / (2 * Z_95)


def fit_sigma(controls: pd.DataFrame) -> float:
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
    return centre * np.exp(-below), centre * np.exp(above)


def with_widened(table: pd.DataFrame, sigma: ArrayLike) -> pd.DataFrame:
    estimate, lower, upper = (table[name] for name in INTERVAL)
    lower, upper = widen(estimate, lower, upper, sigma)
    return table.assign(widened_lower=lower, widened_upper=upper)


def misses(table: pd.DataFrame, interval: str = "anchored") -> Bools:
    """Where the `anchored` or the `widened` interval excludes 1."""
    return np.asarray((table[f"{interval}_lower"] > 1) | (table[f"{interval}_upper"] < 1))
