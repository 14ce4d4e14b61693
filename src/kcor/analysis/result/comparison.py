"""One cohort against the reference, in a stratum or pooled over strata."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kcor.analysis.result.cohort import CohortResult
from kcor.analysis.result.estimates import CHANGE, LEVEL, Band, Estimate, Limits
from kcor.analysis.result.place import ALL, POOLED, Place, Role
from kcor.analysis.result.robustness import Robustness
from kcor.analysis.result.supplement import Supplement
from kcor.analysis.result.verdict import Verdict
from kcor.core.arrays import Floats
from kcor.method.estimator.calibration import widen
from kcor.method.estimator.schedule import Schedule

# A comparison is read while this share of each cohort is still followed.
MIN_FOLLOWED = 0.1
# With fewer at risk, a single event moves a ratio far.
MIN_AT_RISK = 10
NOTABLE_ALLOWANCE = 1.25


@dataclass(frozen=True, eq=False)
class Side:
    """One of the two cohorts, with its people and events up to the read-out. They are NaN if the
    input has only hazards. `strata` has the cohort in each stratum that the comparison holds."""

    label: str
    people: float
    events: float
    at_risk: float
    strata: tuple[CohortResult, ...]

    def events_before(self, t: float) -> float:
        early = (one.hazards.events[one.schedule.first < t] for one in self.strata)
        return float(sum(map(np.nansum, early)))

    @property
    def all_events(self) -> float:
        """In all of follow-up."""
        return self.events_before(np.inf)

    @property
    def at_risk_by_row(self) -> Floats:
        return np.nansum([one.hazards.at_risk for one in self.strata], axis=0)


class OtherChoice(NamedTuple):
    """The change under another fit and skip, or under the analysis's own if it `is_given`."""

    t_last: int
    fit: str
    skip: int
    is_given: bool
    change: float


class Differences(NamedTuple):
    """The cohort's adjusted cumulative hazard and restricted mean, less the reference's, by row.

    The limits are at the read-out, and come only with the supplement.
    """

    difference: Floats
    rmst_difference: Floats
    difference_limits: Limits
    rmst_limits: Limits


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison:
    """It is read in `row` of `schedule`, and every single value is as of that row.

    A pool's `parts` are the strata that were offered to it. Those that it holds have a
    `pool_weight`. The small ones among them are fitted as one, `joined`, whose own counts are
    standardised and so are not whole people.
    """

    enrollment: str
    stratum: str
    cohort: Side
    reference: Side
    role: Role
    schedule: Schedule
    row: int
    band: Band
    differences: Differences | None
    verdict: Verdict
    fits_disagree: bool
    paired_passes: bool
    unadjusted: float
    cox: Estimate
    choices: tuple[OtherChoice, ...]
    robustness: Robustness
    supplement: Supplement = field(default_factory=Supplement)
    parts: tuple["Comparison", ...] = ()
    joined: "Comparison | None" = None
    pool_weight: float | None = None
    is_joined: bool = False

    @property
    def place(self) -> Place:
        return Place(self.enrollment, self.stratum, self.cohort.label)

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.cohort, self.reference

    @property
    def is_pool(self) -> bool:
        return self.stratum == POOLED

    @property
    def is_everyone(self) -> bool:
        return self.stratum == ALL

    @property
    def in_pool(self) -> bool:
        return self.pool_weight is not None

    @property
    def members(self) -> tuple["Comparison", ...]:
        """The strata whose people it holds."""
        return tuple(one for one in self.parts if one.in_pool) if self.is_pool else (self,)

    @property
    def joined_strata(self) -> int:
        return sum(one.is_joined for one in self.parts)

    @property
    def fitted(self) -> tuple["Comparison", ...]:
        """Those whose fits it rests on."""
        if not self.is_pool:
            return (self,)
        apart = tuple(one for one in self.members if not one.is_joined)
        return (*apart, self.joined) if self.joined else apart

    @property
    def has_counts(self) -> bool:
        return not np.isnan(self.cohort.people)

    @property
    def t_last(self) -> int:
        return int(self.schedule.last[self.row])

    @cached_property
    def level(self) -> Estimate:
        return self.band.at(LEVEL, self.row)

    @cached_property
    def change(self) -> Estimate:
        return self.band.at(CHANGE, self.row)

    @property
    def has_kcor(self) -> bool:
        return self.level.is_known or self.change.is_known

    @cached_property
    def widened(self) -> Limits:
        """The change's interval, with the error that the negative controls showed."""
        return Limits(*map(float, widen(*self.change, self.robustness.sigma)))

    @property
    def rejoined_widened(self) -> Limits:
        if (rejoined := self.supplement.rejoined) is None:
            return Limits()
        return Limits(*map(float, widen(*rejoined.change, self.robustness.sigma)))

    @property
    def choice_range(self) -> Limits:
        """Of the change, under other fits and skips."""
        return Limits.around(one.change for one in self.choices)

    @property
    def change_range(self) -> Limits:
        """Under those, and under other settings."""
        others = [one.change for one in self.robustness.settings]
        return Limits.around([*others, *self.choice_range] if self.change.is_known else [])

    @property
    def level_range(self) -> Limits:
        """Under other settings, with the given fit."""
        return Limits.around(one.level for one in self.robustness.settings)

    @property
    def events(self) -> float:
        return self.cohort.events + self.reference.events

    @property
    def skip_end(self) -> int:
        """The first t that the ratios use. A bin that the skip cuts is left out whole."""
        return int(self.schedule.first[self.schedule.skipped])

    @property
    def anchor_events(self) -> list[float]:
        """Each side's. The change rests on them."""
        end = self.schedule.edges[self.schedule.anchor + 1]
        return [side.events_before(end) - side.events_before(self.skip_end) for side in self.sides]

    def share_before(self, t: int) -> float:
        """Of the events up to the read-out."""
        early = sum(side.events_before(t) for side in self.sides)
        return early / self.events if self.events > 0 else 0.0

    @cached_property
    def skipped_share(self) -> float:
        return self.share_before(self.skip_end)

    @property
    def has_few_at_risk(self) -> bool:
        return any(side.at_risk < MIN_AT_RISK for side in self.sides)

    @property
    def last_well_attended(self) -> int | None:
        """The last t between the anchor and the read-out with a tenth of each side at risk."""
        at_risk = np.array([side.at_risk_by_row for side in self.sides])
        enough = (at_risk >= MIN_FOLLOWED * at_risk.max(axis=1, keepdims=True)).all(axis=0)
        settings, times = self.schedule.settings, self.schedule.last[enough]
        times = times[(times >= settings.skip + settings.anchor) & (times < self.t_last)]
        return int(times.max()) if len(times) else None

    @property
    def large_theta(self) -> float | None:
        """The greatest θ, if it is large. Of a pool, only if most of its weight has a large one."""
        if self.is_pool:
            large = [one for one in self.fitted if one.large_theta is not None]
            weight, whole = (
                sum(one.pool_weight or 0 for one in some) for some in (large, self.fitted)
            )
            return max(one.large_theta or 0 for one in large) if weight > whole / 2 else None
        fits = (one.fit for side in self.sides for one in side.strata)
        return max((fit.theta for fit in fits if fit.theta_large), default=None)

    @property
    def has_doubtful_allowance(self) -> bool:
        """The allowance moves the ratio far, and yet by less than the level's own uncertainty."""
        level, ratio = self.level, self.unadjusted
        is_far = max(level.value, ratio) > NOTABLE_ALLOWANCE * min(level.value, ratio)
        return is_far and level.lower < ratio < level.upper

    @property
    def passes_split_window(self) -> bool | None:
        """None if neither side fails it, and one could not be tested."""
        fits = [one.fit for part in self.fitted for side in part.sides for one in side.strata]
        passes = all(fit.split_window for fit in fits)
        return None if passes and any(np.isnan(fit.split_p) for fit in fits) else passes
