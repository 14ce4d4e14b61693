"""How closely the comparators must agree with lifelines."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from kcor.core.errors import InputError
from kcor.method.coefficient import Coefficient


class Standard(NamedTuple):
    comparator: str
    measure: str
    tolerance: float


# Closed forms may differ by rounding alone, and the others by where a search stops: Newton's
# method for Cox, and lifelines' general optimiser for the spline.
STANDARDS = {
    "cox-exact": Standard("Cox regression on exact times", "log hazard ratio", 1e-6),
    "cox": Standard("Cox regression on weekly times", "log hazard ratio", 1e-6),
    "royston-parmar": Standard("Royston–Parmar model", "log hazard ratio", 1e-4),
    "aalen": Standard("Aalen's additive model", "cumulative hazard difference", 1e-9),
    "rmst": Standard("Restricted mean survival time", "difference in weeks", 1e-9),
}


class Refit(NamedTuple):
    model: str
    dataset: str
    ours: Coefficient
    theirs: tuple[float, float]

    def gaps(self) -> tuple[float, float]:
        """In the coefficient, and in its standard error if lifelines gives one."""
        gap, error_gap = np.abs(np.subtract(self.ours[:2], self.theirs))
        comparator, measure, tolerance = STANDARDS[self.model]
        if not (gap <= tolerance and (error_gap <= tolerance or np.isnan(self.theirs[1]))):
            raise InputError(
                f"{comparator} differs from lifelines on {self.dataset}: by {gap:.2g} in the "
                f"{measure} and {error_gap:.2g} in its standard error; {tolerance:g} is allowed"
            )
        return gap, error_gap


def largest_gaps(refits: list[Refit]) -> pd.DataFrame:
    """A row for each model. A gap past its tolerance is an error."""
    rows = []
    for model, standard in STANDARDS.items():
        if own := [refit for refit in refits if refit.model == model]:
            gap, error_gap = np.max([refit.gaps() for refit in own], axis=0)
            rows.append(
                {
                    "comparator": standard.comparator,
                    "datasets": len({refit.dataset for refit in own}),
                    "largest_gap": gap,
                    "largest_error_gap": error_gap,
                    "tolerance": standard.tolerance,
                    "measure": standard.measure,
                }
            )
    return pd.DataFrame(rows)
