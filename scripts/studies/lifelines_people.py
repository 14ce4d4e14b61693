"""Counts as the rows of people that lifelines takes, and its Cox regression on them."""

import numpy as np
import pandas as pd

from kcor.method.estimator.hazards import Counts
from scripts.studies.comparator import LifelinesEstimate


def grouped_people(counts: Counts) -> pd.DataFrame:
    """A row for the people of a cohort who leave follow-up in one week and in one way."""
    at_risk, events = counts
    censored = -np.diff(at_risk, append=0) - events
    people = np.stack([censored, events])
    died, cohort, week = np.nonzero(people)
    return pd.DataFrame(
        {"time": week + 1.0, "died": died, "cohort": cohort, "people": people[died, cohort, week]}
    )


def cox_on_groups(groups: pd.DataFrame, tied: bool) -> LifelinesEstimate:
    from lifelines import CoxPHFitter

    # Efron's correction counts rows, so only those who were censored can share one.
    deaths = groups[groups.died == 1]
    deaths = deaths.loc[deaths.index.repeat(deaths.people)].assign(people=1.0)
    rows = pd.concat([deaths, groups[groups.died == 0]], ignore_index=True)
    precision = {"precision": 1e-9, "r_precision": 1e-14}
    fit = CoxPHFitter().fit(
        rows, "time", "died", weights_col="people", batch_mode=tied, fit_options=precision
    )
    return fit.params_["cohort"], fit.standard_errors_["cohort"]
