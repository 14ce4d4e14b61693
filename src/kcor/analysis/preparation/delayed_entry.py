"""People who join after t = 0. Hazards need only the risk sets, so every fit honours them."""

import pandas as pd

from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.settings import Settings


def require_people_from_the_start(table: pd.DataFrame, settings: Settings) -> None:
    if "entered" not in table or not table.entered.any():
        return
    at_risk = table.groupby(["cohort", "t"], as_index=False).at_risk.sum()
    starts = at_risk[at_risk.at_risk > 0].groupby("cohort").t.min()
    if starts.max() > max(settings.skip, table.t.min()):
        raise InputError(
            f"nobody in cohort {starts.idxmax()} is at risk before {settings.step} {starts.max()}, "
            f"so its cumulative hazard is unknown; give {option('skip', starts.max())} or more"
        )
