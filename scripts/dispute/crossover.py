"""How many of the undosed have taken a dose since, as a later enrollment's rollout shows."""

import pandas as pd

from kcor.core.columns import BIRTH
from kcor.core.weeks import enrollment_week
from scripts.job import select
from scripts.stories.featured import Featured


def crossed_over(featured: Featured, rollout: pd.DataFrame) -> pd.Series:
    """The share of the undosed who have a dose at the start of each week in which that is known.

    Strata count by their deaths, as in a pool.
    """
    weeks = {one: enrollment_week(one) for one in rollout.get("enrollment", pd.Series()).unique()}
    own = enrollment_week(featured.enrollment)
    later = [(week - own, one) for one, week in weeks.items() if week and own and week > own]
    if not later or featured.reference != "0":
        return pd.Series(dtype=float)
    gap, enrollment = max(later)
    still = select(rollout, enrollment=enrollment, cohort="0").assign(t=lambda rows: rows.t + gap)
    fixed = select(featured.table, cohort="0")
    keys = [BIRTH] if BIRTH in fixed and (fixed[BIRTH] >= 0).any() else ["cohort"]
    if BIRTH in keys:
        fixed = fixed[fixed[BIRTH] >= 0]
    undosed, members = (one.pivot_table("at_risk", "t", keys, "sum") for one in (still, fixed))
    deaths = fixed.groupby(keys).events.sum()
    shares = (undosed / members).dropna(how="all")[deaths.index]
    return 1 - shares.mul(deaths).sum(axis=1) / shares.notna().mul(deaths).sum(axis=1)
