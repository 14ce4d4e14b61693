"""Differences between two cohorts that need no model."""

import numpy as np

from kcor.core.arrays import Floats, nan_means_failure
from kcor.method.coefficient import Coefficient
from kcor.method.estimator.hazards import Counts


def _difference(values: Floats, variances: Floats) -> Coefficient:
    return Coefficient(values[..., 1] - values[..., 0], np.sqrt(variances.sum(axis=-1)), False)


@nan_means_failure
def rmst(counts: Counts) -> Coefficient:
    """The difference in area under the Kaplan–Meier curves. Events fall at the end of a week."""
    at_risk, events = counts.take(np.s_[..., :-1])
    survival = np.cumprod(np.where(events > 0, 1 - events / at_risk, 1.0), axis=-1)
    area_after = np.cumsum(survival[..., ::-1], axis=-1)[..., ::-1]
    terms = area_after**2 * events / (at_risk * (at_risk - events))
    return _difference(1 + survival.sum(axis=-1), terms.sum(axis=-1, where=area_after * events > 0))


@nan_means_failure
def aalen(counts: Counts) -> Coefficient:
    """The cumulative coefficient of Aalen's additive model at the end of the counts.

    With one binary covariate its least-squares increments are differences of d/N.
    """
    increments = counts.events / counts.at_risk
    return _difference(increments.sum(axis=-1), (increments / counts.at_risk).sum(axis=-1))
