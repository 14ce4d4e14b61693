"""The slope fit of Kirsch's earlier draft: the log hazard is a line in time."""

import numpy as np

from kcor.core.arrays import Floats, nan_means_failure
from kcor.method.fits.log_hazard import LogHazardFit

BISECTIONS = 48
STEEPEST = 4.0


@nan_means_failure
def fit_slope(log_hazard: Floats, s: Floats, everywhere: Floats) -> tuple[Floats, Floats]:
    """Median regression, by bisection on the subgradient of its convex profile in the slope."""
    side = np.sign(np.arange(len(s)) - (len(s) - 1) / 2)
    # A median ignores how far below it a week without events lies.
    floor = -100 * STEEPEST * s[-1]
    values = np.maximum(log_hazard, floor)
    slope, step = np.zeros(values.shape[:-1]), STEEPEST
    for _ in range(BISECTIONS):
        order = np.argsort(values - slope[..., None] * s, axis=-1)
        step /= 2
        slope = slope + step * np.sign(s[order] @ side)
    intercept = np.median(values - slope[..., None] * s, axis=-1)
    usable = (np.abs(slope) < STEEPEST - 2 * step) & (intercept > floor / 4)
    slope = np.where(usable, slope, np.nan)
    return np.where(usable, intercept, np.nan), slope[..., None] * everywhere


class Slope(LogHazardFit):
    parameters = 2
    solve = staticmethod(fit_slope)
