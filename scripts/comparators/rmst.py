"""The difference in restricted mean survival time."""

import numpy as np

from kcor.core.arrays import nan_means_failure
from kcor.method.cox import Coefficient
from kcor.method.estimator.hazards import Counts
from scripts.studies.comparator import Comparator, InLifelines, LifelinesEstimate
from scripts.studies.lifelines_people import grouped_people


@nan_means_failure
def rmst(counts: Counts) -> Coefficient:
    """The difference in area under the Kaplan–Meier curves. Events fall at the end of a week."""
    at_risk, events = counts.take(np.s_[..., :-1])
    survival = np.cumprod(np.where(events > 0, 1 - events / at_risk, 1.0), axis=-1)
    area_after = np.cumsum(survival[..., ::-1], axis=-1)[..., ::-1]
    terms = area_after**2 * events / (at_risk * (at_risk - events))
    areas, variances = 1 + survival.sum(axis=-1), terms.sum(axis=-1, where=area_after * events > 0)
    return Coefficient(areas[..., 1] - areas[..., 0], np.sqrt(variances.sum(axis=-1)), False)


def by_lifelines(counts: Counts) -> LifelinesEstimate:
    from lifelines import KaplanMeierFitter
    from lifelines.utils import restricted_mean_survival_time

    weeks, areas = counts.events.shape[-1], []
    for _, rows in grouped_people(counts).groupby("cohort"):
        fit = KaplanMeierFitter().fit(rows.time, rows.died, weights=rows.people)
        areas.append(restricted_mean_survival_time(fit, t=weeks))
    return areas[1] - areas[0], np.nan


COMPARATOR = Comparator(
    "Restricted mean survival time", rmst, InLifelines(by_lifelines, "difference in weeks", 1e-9)
)
