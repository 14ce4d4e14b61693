"""The gamma-frailty identity and its inverse. θ has one value for each series."""

import numpy as np

from kcor.core.arrays import Floats, nan_means_failure

# At this θ both formulas equal their limit to the last digit, so zero needs no branch.
VANISHING = 2.0**-200


def _column(theta: Floats | float) -> Floats:
    return np.where(np.abs(theta) < VANISHING, VANISHING, theta)[..., None]


@nan_means_failure
def deplete(baseline: Floats, theta: Floats | float) -> Floats:
    """The cohort's cumulative hazard, given the cumulative baseline hazard."""
    variance = _column(theta)
    return np.log1p(variance * baseline) / variance


@nan_means_failure
def invert(cumulative: Floats, theta: Floats | float) -> Floats:
    """The cumulative baseline hazard, given the cohort's."""
    variance = _column(theta)
    baseline = variance * cumulative
    np.expm1(baseline, out=baseline)
    baseline *= 1 / variance
    return baseline
