"""Each side's risk and their difference, in a stratum and standardised over strata."""

from collections.abc import Mapping

import numpy as np

from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.estimates import Estimate
from kcor.analysis.result.place import Place
from kcor.analysis.result.supplement import Risks
from kcor.analysis.runner import StratumOutput
from kcor.core.arrays import Z_95, Floats


def _of_sides(stratum: Stratum, cohort: str) -> Floats:
    """With the axes risk or variance, side and row.

    Greenwood's variance is 0 where none of a side have had the event, or all, however few they
    are. There it is the binomial one, at the risk of both sides together.
    """
    sides = stratum.pair(cohort)[::-1]
    risks, variances = np.stack([one.risk for one in sides], axis=1)
    people = np.array([[one.size] for one in sides])
    both = (people * risks).sum(axis=0) / people.sum()
    return np.array([risks, np.where(variances > 0, variances, both * (1 - both) / people)])


def _read(curves: Floats, variances: Floats, row: int) -> Risks:
    mine, theirs = curves[:, row].tolist()
    # With no variance, as where nobody has had the event, an interval would claim certainty.
    margin = Z_95 * np.sqrt(variances[:, row].sum()) or np.nan
    difference = np.clip(mine - theirs + np.array([0, -margin, margin]), -1, 1)
    return Risks(mine, theirs, Estimate(mine - theirs, *difference[1:].tolist()), curves)


def risks_in(
    stratum: Stratum, rows: Mapping[Place, int]
) -> StratumOutput[dict[str, Risks], Stratum]:
    own = {}
    for cohort in stratum.read_outs:
        curves, variances = _of_sides(stratum, cohort)
        own[cohort] = _read(curves, variances, rows[stratum.place(cohort)])
    return StratumOutput(own, dict.fromkeys(own, stratum))


class RiskPool:
    """Each stratum weighs as its two cohorts' people together. One that KCOR leaves out counts
    too, if it ended through events and not through censoring, since its risk is then known."""

    def __init__(self, enrollment: Enrollment, cohort: str) -> None:
        self._plan, self._cohort = enrollment.pools[cohort], cohort
        self._people: list[float] = []
        self._risks: list[Floats] = []

    def add(self, stratum: Stratum) -> None:
        plan, pair = self._plan, stratum.pair(self._cohort)
        is_known = min(one.well_followed for one in pair) >= plan.row
        if stratum.name in plan.weights or (stratum.name in plan.left_out and is_known):
            self._people.append(sum(one.size for one in pair))
            self._risks.append(_of_sides(stratum, self._cohort))

    def result(self) -> Risks:
        weights = np.array(self._people)[:, None, None] / sum(self._people)
        curves, variances = np.swapaxes(self._risks, 0, 1)
        curves, variances = (weights * curves).sum(axis=0), (weights**2 * variances).sum(axis=0)
        return _read(curves, variances, self._plan.row)
