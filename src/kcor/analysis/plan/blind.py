"""Counts from which every difference between the cohorts' events has been removed."""

import pandas as pd

from kcor.core.columns import stratifiers, value_columns
from kcor.core.errors import InputError


def require_events(counts: pd.DataFrame) -> None:
    if "events" not in counts:
        raise InputError(
            "a plan needs counts of events. The input has only each cohort's hazards, which "
            "cannot be summed over cohorts, and so cannot be looked at blind"
        )


def blinded(counts: pd.DataFrame) -> pd.DataFrame:
    """Each cohort keeps its size, and gets its share by size of everyone's events and exits.

    The result is the same however the events are dealt out among the cohorts, and so is all that
    a plan works out from it.
    """
    require_events(counts)
    counts = counts.drop(columns="cause_events", errors="ignore")
    cell, values = ["enrollment", *stratifiers(counts)], value_columns(counts)
    is_first = counts.t == counts.groupby("enrollment").t.transform("min")
    joining = counts.assign(joining=counts.at_risk.where(is_first, counts.get("entered", 0)))
    own, everyone = (
        joining.groupby(keys, dropna=False).joining.transform("sum")
        for keys in ([*cell, "cohort"], cell)
    )
    cohorts = counts[own > 0].groupby("enrollment").cohort.nunique()
    if not len(cohorts) or cohorts.min() < 2:
        where = f"enrollment {cohorts.idxmin()}" if any(cohorts.index) else "the input"
        raise InputError(
            f"{where} has fewer than two cohorts, so there is nothing to compare, and everyone's "
            "events would be one cohort's"
        )
    totals = counts.groupby([*cell, "t"], dropna=False)[values].transform("sum")
    return counts.assign(**totals.mul((own / everyone).fillna(0), axis=0))
