"""The time axis of a curve, and the numbers at risk that stand beneath it."""

from typing import Any

import numpy as np
import pandas as pd

from kcor.analysis.result.whole import Result
from kcor.core.steps import StepName
from kcor.method.estimator.schedule import Schedule
from kcor.report.words.prominence import strata_of

MOST_TICKS = 7
# As multiples of the time to the read-out.
LONG_TAIL, SHOWN_TAIL = 1.5, 1.2
SPACINGS: dict[StepName, tuple[int, ...]] = {
    "day": (1, 2, 7, 14, 30, 60, 90, 180, 365),
    "week": (1, 2, 4, 8, 13, 26, 52),
    "month": (1, 2, 3, 6, 12),
    "year": (1, 2, 5),
}


def frame_end(schedule: Schedule, read_out: int) -> int:
    """Where a picture stops. A long tail of a few people would squeeze all that matters."""
    end = int(schedule.last[-1])
    return end if end <= LONG_TAIL * read_out else min(int(SHOWN_TAIL * read_out) + 1, end)


def ticks_of(schedule: Schedule, step: StepName, last: int) -> list[int]:
    """Round values of t up to `last`, each moved back to the start of its row."""
    first = int(schedule.first[0])
    wanted, longest = (last - first + 1) / MOST_TICKS, SPACINGS[step][-1]
    spacings = (one for one in SPACINGS[step] if one >= wanted)
    spacing = next(spacings, longest * int(np.ceil(wanted / longest)))
    rows = np.searchsorted(schedule.last, np.arange(first, last + 1, spacing))
    return [int(t) for t in np.unique(schedule.first[rows])]


class RiskTable:
    """One enrollment's people at risk at the start of each of `ticks`."""

    def __init__(self, result: Result, enrollment: str, ticks: list[int]) -> None:
        rows = result.hazards
        rows = rows[(rows.enrollment == enrollment) & rows.t.isin(ticks)]
        self._at_risk = {
            key: one.to_numpy(float) for key, one in rows.groupby(["stratum", "cohort"]).at_risk
        }

    def of(self, row: Any, rows: pd.DataFrame) -> dict[str, list[str]]:
        """For the cohort and then the reference. It is empty for hazards without counts."""
        strata = strata_of(row, rows)
        if np.isnan(row.n) or not strata:
            return {}
        sums = {
            cohort: np.nansum([self._at_risk[stratum, cohort] for stratum in strata], axis=0)
            for cohort in (row.cohort, row.reference)
        }
        return {cohort: [f"{one:,.0f}" for one in people] for cohort, people in sums.items()}
