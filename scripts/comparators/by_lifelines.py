"""The comparators as lifelines fits them, from people. It has no model with a frailty.

Only the paper's build imports this: lifelines comes with the `workflow` extra.
"""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from lifelines import AalenAdditiveFitter, CoxPHFitter, KaplanMeierFitter
from lifelines.utils import restricted_mean_survival_time

from kcor.core.arrays import Floats
from kcor.method.estimator.hazards import Counts
from scripts.comparators.royston_parmar import knot_times

# A coefficient and its standard error, which is NaN where lifelines gives none.
Estimate = tuple[float, float]


def _groups(counts: Counts) -> pd.DataFrame:
    """A row for the people of a cohort who leave follow-up in one week and in one way."""
    at_risk, events = counts
    censored = -np.diff(at_risk, append=0) - events
    people = np.stack([censored, events])
    died, cohort, week = np.nonzero(people)
    return pd.DataFrame(
        {"time": week + 1.0, "died": died, "cohort": cohort, "people": people[died, cohort, week]}
    )


def _cox_on_groups(groups: pd.DataFrame, tied: bool) -> Estimate:
    # Efron's correction counts rows, so only those who were censored can share one.
    deaths = groups[groups.died == 1]
    deaths = deaths.loc[deaths.index.repeat(deaths.people)].assign(people=1.0)
    rows = pd.concat([deaths, groups[groups.died == 0]], ignore_index=True)
    precision = {"precision": 1e-9, "r_precision": 1e-14}
    fit = CoxPHFitter().fit(
        rows, "time", "died", weights_col="people", batch_mode=tied, fit_options=precision
    )
    return fit.params_["cohort"], fit.standard_errors_["cohort"]


def cox(counts: Counts) -> Estimate:
    return _cox_on_groups(_groups(counts), tied=True)


def cox_on_times(times: list[Floats], end: float) -> Estimate:
    """From each person's own time, censored at `end`."""
    people = pd.concat(
        pd.DataFrame({"time": np.minimum(time, end), "died": time <= end, "cohort": cohort})
        for cohort, time in enumerate(times)
    )
    groups = people.value_counts().astype(float).reset_index(name="people")
    return _cox_on_groups(groups, tied=False)


def rmst(counts: Counts) -> Estimate:
    weeks, areas = counts.events.shape[-1], []
    for _, rows in _groups(counts).groupby("cohort"):
        fit = KaplanMeierFitter().fit(rows.time, rows.died, weights=rows.people)
        areas.append(restricted_mean_survival_time(fit, t=weeks))
    return areas[1] - areas[0], np.nan


def aalen(counts: Counts) -> Estimate:
    fit = AalenAdditiveFitter().fit(_groups(counts), "time", "died", weights_col="people")
    # Its variance is of no use: it is scaled back by the covariate's deviation, not by the square.
    return fit.cumulative_hazards_["cohort"].iloc[-1], np.nan


def royston_parmar(counts: Counts) -> Estimate:
    groups = _groups(counts)
    # Its spline needs finite, positive times at both ends of an interval.
    groups["after"] = np.maximum(groups.time - groups.died, 1e-9)
    groups["by"] = groups.pop("time").where(groups.pop("died") == 1, 1e9)
    knots = knot_times(counts)
    # From its own start it often diverges on large cohorts, so it starts from one constant hazard.
    start = {f"phi{term}_": np.array([float(term == 1)]) for term in range(1, len(knots) + 1)}
    # lifelines puts the intercept after the cohort's coefficient.
    start["beta_"] = np.array([0.0, np.log(counts.events.sum() / counts.at_risk.sum())])
    model = CoxPHFitter(baseline_estimation_method="spline", knots=knots)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # Its search passes through overflows.
        fit = model.fit_interval_censoring(
            groups,
            "after",
            "by",
            weights_col="people",
            initial_point=start,
            fit_options={"ftol": 1e-14},
        )
    return fit.params_["beta_", "cohort"], fit.standard_errors_["beta_", "cohort"]


MODELS: dict[str, Callable[[Counts], Estimate]] = {
    "cox": cox,
    "rmst": rmst,
    "aalen": aalen,
    "royston-parmar": royston_parmar,
}
