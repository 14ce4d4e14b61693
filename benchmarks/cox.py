"""Cox regression of the same people, from their own times to the coefficient."""

from functools import partial

import numpy as np
import pandas as pd
from lifelines import CoxPHFitter

from benchmarks.measure import best_seconds, show
from kcor.method.cox import cox
from scripts.studies.cox_null import counts_at_event_times

WEEKS = 52


def _people(size: int) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    cohort = np.repeat([0, 1], size)
    week = np.ceil(rng.exponential(500 / (1 + 0.2 * cohort)))
    return pd.DataFrame({"week": np.minimum(week, WEEKS), "died": week <= WEEKS, "cohort": cohort})


def _kcor(people: pd.DataFrame) -> float:
    cohorts = [rows for _, rows in people.groupby("cohort")]
    weeks, died = ([rows[name].to_numpy() for rows in cohorts] for name in ("week", "died"))
    return float(cox(counts_at_event_times(weeks, died)).value)


def _lifelines(people: pd.DataFrame) -> float:
    return float(CoxPHFitter().fit(people, "week", "died").params_["cohort"])


def run() -> None:
    rows = []
    for size in (20_000, 200_000):
        people = _people(size)
        ours, theirs = best_seconds(partial(_kcor, people), partial(_lifelines, people), rounds=3)
        rows.append(
            {
                "people a cohort": f"{size:,}",
                "kcor ms": f"{1e3 * ours:,.1f}",
                "lifelines ms": f"{1e3 * theirs:,.0f}",
                "lifelines / kcor": f"{theirs / ours:,.0f}",
                "gap in log HR": f"{abs(_kcor(people) - _lifelines(people)):.0e}",
            }
        )
    show("Cox regression with Efron's ties, on weekly times", rows)
