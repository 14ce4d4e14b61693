"""The time axis of a curve, and the numbers at risk that stand beneath it."""

import numpy as np

from kcor.analysis.result.comparison import Comparison
from kcor.core.steps import StepName
from kcor.method.estimator.schedule import Schedule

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


def at_risk_texts(one: Comparison, ticks: list[int]) -> dict[str, list[str]]:
    """At the start of each tick, for the cohort and then the reference. Empty without counts."""
    if not one.has_counts:
        return {}
    rows = np.searchsorted(one.schedule.first, ticks)
    return {side.label: [f"{n:,.0f}" for n in side.at_risk_by_row[rows]] for side in one.sides}
