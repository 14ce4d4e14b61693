"""The ratio of event rates in each period of follow-up, in a stratum and pooled."""

from collections.abc import Mapping, Sequence

import numpy as np

from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.follow_up import FollowUp
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.place import Place
from kcor.analysis.result.supplement import Periods
from kcor.analysis.runner import StratumOutput
from kcor.core.arrays import Ints
from kcor.method.estimator.hazards import merge_rows
from kcor.method.estimator.risk import mantel_haenszel

EARLY_WEEKS = (13, 26)


def _edges(follow_up: FollowUp, row: int) -> Ints:
    """The skip, the anchor, the rest of the first quarter, half-year and year, and then years."""
    schedule, edges = follow_up.schedule, follow_up.edges
    start, skip_end, anchor_end, end = schedule.edges[
        [0, schedule.skipped, schedule.anchor + 1, row + 1]
    ]
    year = schedule.steps_per_year
    later = [*map(schedule.steps_in, EARLY_WEEKS), *range(year, end, year)]
    marks = [start, skip_end, anchor_end, *(t for t in later if t > anchor_end), end]
    # A row of the input cannot be cut.
    return np.unique(edges[np.searchsorted(edges, np.minimum(marks, end))])


def _periods(strata: Sequence[Stratum], cohort: str, row: int) -> Periods:
    follow_up = strata[0].follow_up
    counts = np.array([[side.counts for side in one.pair(cohort)[::-1]] for one in strata])
    edges = _edges(follow_up, row)
    time, events = (
        merge_rows(values, follow_up.edges, edges)
        for values in (counts[:, :, 0] * np.diff(follow_up.edges), counts[:, :, 1])
    )
    return Periods(edges[:-1], edges[1:] - 1, *events.sum(axis=0), *mantel_haenszel(events, time))


def periods_in(
    stratum: Stratum, rows: Mapping[Place, int]
) -> StratumOutput[dict[str, Periods], Stratum]:
    own = {one: _periods([stratum], one, rows[stratum.place(one)]) for one in stratum.read_outs}
    return StratumOutput(own, dict.fromkeys(own, stratum))


class PeriodPool:
    def __init__(self, enrollment: Enrollment, cohort: str) -> None:
        self._plan, self._cohort = enrollment.pools[cohort], cohort
        self._strata: list[Stratum] = []

    def add(self, stratum: Stratum) -> None:
        if stratum.name in self._plan.weights:
            self._strata.append(stratum)

    def result(self) -> Periods:
        return _periods(self._strata, self._cohort, self._plan.row)
