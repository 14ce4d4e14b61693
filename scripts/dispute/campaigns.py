"""The weeks in which each dose was given, and the death rates of those who went without it."""

from collections import defaultdict

import numpy as np
import pandas as pd

from kcor.analysis.result.place import ALL
from kcor.analysis.result.supplement import Rollout
from kcor.core.arrays import Floats, nan_means_failure
from scripts.stories.featured import PER, TableRows

EVERYONE = "everyone"
# A campaign runs between these shares of all who have the dose by enrollment.
STARTED, ENDED = 0.02, 0.9
# A dose that fewer hold has had no campaign.
LEAST_UPTAKE = 0.05
# The weeks over which a rate is taken, before a campaign and as it ends.
SPAN = 4


@nan_means_failure
def holding(at_risk: pd.DataFrame, deaths: pd.Series) -> pd.DataFrame:
    """Each cohort's share of the people, by week. Strata count by their deaths, as in a pool."""
    shares = at_risk / at_risk.T.groupby("stratum").transform("sum").T
    return shares.mul(deaths / deaths.sum(), level="stratum").T.groupby("cohort").sum().T


def _uptake(rollout: Rollout) -> pd.DataFrame:
    parts = [one for one in rollout.series if one.place.stratum != ALL] or rollout.series
    deaths: dict[str, float] = defaultdict(float)
    for one in parts:
        deaths[one.place.stratum] += one.events.sum()
    at_risk = pd.DataFrame({one.place[1:]: one.at_risk for one in parts}, rollout.t)
    return holding(at_risk.rename_axis(columns=["stratum", "cohort"]), pd.Series(deaths))


def weekly_rates(rollout: Rollout) -> pd.DataFrame:
    """Of all deaths but a chosen cause's, which would bring its waves. A column a cohort."""
    weeks = rollout.last - rollout.first + 1
    rates: Floats = PER * rollout.rates[-1].repeat(weeks, axis=-1)
    t = pd.RangeIndex(rollout.first[0], rollout.last[-1] + 1, name="t")
    return pd.DataFrame(rates.T, t, [EVERYONE, *rollout.cohorts])


def campaigns(rollout: Rollout) -> TableRows:
    """Whoever takes a dose leaves the cohort before it."""
    rates, uptake = weekly_rates(rollout), _uptake(rollout)
    doses = [one for one in rollout.cohorts if one in uptake]
    for index, dose in enumerate(doses[1:], start=1):
        held = uptake[doses[index:]].sum(axis=1)
        if held.iloc[-1] < LEAST_UPTAKE:
            continue
        start, end = (
            held.index[np.argmax(held >= one * held.iloc[-1])] for one in (STARTED, ENDED)
        )
        before, after = rates.loc[start - SPAN : start - 1], rates.loc[end - SPAN + 1 : end]
        row = {"dose": dose, "left": doses[index - 1], "start": start, "end": end}
        for name, cohort in (("left", doses[index - 1]), (EVERYONE, EVERYONE), ("dosed", dose)):
            row |= {f"{name}_before": before[cohort].mean(), f"{name}_after": after[cohort].mean()}
        yield row
