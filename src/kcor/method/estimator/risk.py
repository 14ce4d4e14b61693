"""Standard estimates that make no allowance for frailty: risks, and ratios of rates."""

import numpy as np

from kcor.core.arrays import Z_95, Floats, finite_or_nan, nan_means_failure
from kcor.method.estimator.hazards import Counts


@nan_means_failure
def kaplan_meier(counts: Counts) -> Floats:
    """The risk by the end of each row, and then Greenwood's variance of it."""
    at_risk, events = counts
    survival = np.cumprod(np.where(at_risk > 0, 1 - events / at_risk, 1.0), axis=-1)
    terms = np.where(at_risk > events, events / (at_risk * (at_risk - events)), 0.0)
    return np.array([1 - survival, survival**2 * np.cumsum(terms, axis=-1)])


@nan_means_failure
def mantel_haenszel(events: Floats, time: Floats) -> Floats:
    """The ratio of rates, and its 95% limits by the variance of Greenland and Robins.

    The first axis has the strata, and the second the cohort and then the reference.
    """
    shares = np.nan_to_num(time / time.sum(axis=1, keepdims=True))
    mine, theirs = (events * shares[:, ::-1]).sum(axis=0)
    variance = (events.sum(axis=1) * shares.prod(axis=1)).sum(axis=0) / (mine * theirs)
    ratio, factor = finite_or_nan(mine / theirs), finite_or_nan(np.exp(Z_95 * np.sqrt(variance)))
    return np.array([ratio, ratio / factor, ratio * factor])
