"""Aalen's additive model."""

import numpy as np

from kcor.core.arrays import nan_means_failure
from kcor.method.cox import Coefficient
from kcor.method.estimator.hazards import Counts
from scripts.studies.comparator import Comparator, InLifelines, LifelinesEstimate
from scripts.studies.lifelines_people import grouped_people


@nan_means_failure
def aalen(counts: Counts) -> Coefficient:
    """The cumulative coefficient of Aalen's additive model at the end of the counts.

    With one binary covariate its least-squares increments are differences of d/N.
    """
    increments = counts.events / counts.at_risk
    hazards, variances = increments.sum(axis=-1), (increments / counts.at_risk).sum(axis=-1)
    return Coefficient(hazards[..., 1] - hazards[..., 0], np.sqrt(variances.sum(axis=-1)), False)


def by_lifelines(counts: Counts) -> LifelinesEstimate:
    from lifelines import AalenAdditiveFitter

    fit = AalenAdditiveFitter().fit(grouped_people(counts), "time", "died", weights_col="people")
    # Its variance is of no use: it is scaled back by the covariate's deviation, not by the square.
    return fit.cumulative_hazards_["cohort"].iloc[-1], np.nan


COMPARATOR = Comparator(
    "Aalen's additive model", aalen, InLifelines(by_lifelines, "cumulative hazard difference", 1e-9)
)
