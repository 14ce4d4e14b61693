"""Where a comparison is read: while enough of each cohort would still be under follow-up."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from kcor.analysis.preparation.follow_up import FollowUp
from kcor.analysis.result.comparison import MIN_FOLLOWED
from kcor.core.arrays import Floats
from kcor.core.columns import COUNTS
from kcor.method.estimator.hazards import Counts, Observed, on_schedule, usable_rows
from kcor.method.estimator.risk import kaplan_meier

# A share that is exactly at a limit must not fall below it by rounding.
DUST = 1e-9


def series_of(rows: pd.DataFrame) -> Counts | Floats:
    """The counts in a frame with a row for each t, or its hazards."""
    # Contiguous, as they reach another process: NumPy's last digits depend on the layout.
    if "hazard" in rows:
        return np.ascontiguousarray(rows.hazard, float)
    return Counts(*(np.ascontiguousarray(rows[name], float) for name in COUNTS))


def followed_share(counts: Counts, entered: Floats) -> Floats:
    """The reverse Kaplan–Meier estimate: who would be followed in each row, had nobody an event.

    Those who enter late add to it, and it is then a share of the most who are followed at once.
    """
    survivors, stayers = (counts.at_risk - counts.events)[:-1], (counts.at_risk - entered)[1:]
    kept = np.divide(stayers, survivors, out=np.ones_like(stayers), where=survivors > 0)
    followed = counts.at_risk[0] * np.cumprod(np.append(1, kept))
    if entered.any():
        for row, share in enumerate(kept, start=1):
            followed[row] = followed[row - 1] * share + entered[row]
    return followed / (followed.max() or 1)


class Headcount(NamedTuple):
    """For each row: people and events from t = 0 to its end, and those at risk at its start."""

    n: Floats
    events: Floats
    at_risk: Floats


@dataclass(frozen=True)
class Followed:
    """One cohort's data, late entrants and events of the chosen cause, on the input's rows.

    The rows of all that it works out are the schedule's.
    """

    data: Counts | Floats
    entered: Floats
    follow_up: FollowUp
    cause: Floats | None = None

    @classmethod
    def of(cls, rows: pd.DataFrame, follow_up: FollowUp) -> Self:
        entered = rows.entered.to_numpy(float) if "entered" in rows else np.zeros(len(rows))
        cause = rows.cause_events.to_numpy(float) if "cause_events" in rows else None
        return cls(series_of(rows), entered, follow_up, cause)

    @property
    def size(self) -> float:
        is_known = isinstance(self.data, Counts)
        return float(self.data[0][0] + self.entered.sum()) if is_known else np.nan

    @property
    def counts(self) -> Counts:
        assert isinstance(self.data, Counts)
        return self.data

    @cached_property
    def on_rows(self) -> Counts:
        return self.counts.binned(self.follow_up.edges, self.follow_up.schedule.edges)

    @property
    def anchor_events(self) -> float:
        return float(self.on_rows.events[self.follow_up.schedule.anchor_rows].sum())

    def observed(self) -> Observed:
        return on_schedule(self.data, self.follow_up.edges, self.follow_up.schedule)

    @cached_property
    def share(self) -> Floats:
        """`followed_share` in the last interval of each row. Hazards tell of no censoring."""
        schedule, edges = self.follow_up.schedule, self.follow_up.edges
        if not isinstance(self.data, Counts):
            return np.ones(schedule.rows)
        lasts = np.searchsorted(edges, schedule.edges[1:]) - 1
        kept = slice(lasts[-1] + 1)
        return followed_share(self.data.take(kept), self.entered[kept])[lasts]

    @cached_property
    def well_followed(self) -> int:
        """The last row with enough under follow-up, and at least the anchor's."""
        enough = np.flatnonzero(self.share >= MIN_FOLLOWED - DUST)
        return int(enough.max(initial=self.follow_up.schedule.anchor))

    @property
    def last_followed(self) -> int:
        """The last row before all who were left have been censored, and at least the anchor's."""
        return int(np.flatnonzero(self.share > 0).max(initial=self.follow_up.schedule.anchor))

    @cached_property
    def last(self) -> int:
        """The last row with a hazard, and at least the anchor's."""
        return max(usable_rows(self.observed()) - 1, self.follow_up.schedule.anchor)

    @cached_property
    def risk(self) -> Floats:
        """`kaplan_meier` at the end of each row, skipped ones included."""
        schedule = self.follow_up.schedule
        if not isinstance(self.data, Counts):
            return np.full((2, schedule.rows), np.nan)
        return kaplan_meier(self.data)[
            :, np.searchsorted(self.follow_up.edges, schedule.edges[1:]) - 1
        ]

    @property
    def headcount(self) -> Headcount:
        schedule = self.follow_up.schedule
        if not isinstance(self.data, Counts):
            return Headcount(*np.full((3, schedule.rows), np.nan))
        (at_risk, events), edges = self.data, np.searchsorted(self.follow_up.edges, schedule.edges)
        people, lasts = at_risk[0] + self.entered.cumsum(), edges[1:] - 1
        return Headcount(people[lasts], events.cumsum()[lasts], at_risk[edges[:-1]])


def together(cohorts: Sequence[Followed]) -> Followed:
    """Their people as one cohort."""
    counts = Counts(*np.sum([one.counts for one in cohorts], axis=0))
    entered = np.sum([one.entered for one in cohorts], axis=0)
    causes = [one.cause for one in cohorts if one.cause is not None]
    return Followed(
        counts, entered, cohorts[0].follow_up, np.sum(causes, axis=0) if causes else None
    )


class ReadOut(NamedTuple):
    """`horizon` is `--at`, or the last row in which both cohorts are well followed.

    `row` is earlier only where a cohort's hazard ends before it.
    """

    row: int
    horizon: int


def read_out(pair: Sequence[Followed]) -> ReadOut:
    horizon = pair[0].follow_up.at
    if horizon is None:
        horizon = min(cohort.well_followed for cohort in pair)
    return ReadOut(min(horizon, *(cohort.last for cohort in pair)), horizon)
