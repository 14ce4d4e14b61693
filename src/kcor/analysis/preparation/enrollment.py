"""The enrollments, with their strata, read-outs and pools settled."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from kcor.analysis.preparation.follow_up import FollowUp, row_edges
from kcor.analysis.preparation.joining import Joined
from kcor.analysis.preparation.lag import reporting_lag
from kcor.analysis.preparation.limits import require_room_for_results, require_room_to_resample
from kcor.analysis.preparation.names import in_cohort_order, with_names
from kcor.analysis.preparation.pool_plan import plan_pool
from kcor.analysis.preparation.stratify import Strata, sum_strata
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.notices import EnrollmentLeftOut, Notice, notices_of_settings
from kcor.analysis.result.place import ALL, Role
from kcor.core.errors import InputError, about, marked
from kcor.core.messages import option
from kcor.core.settings import Settings
from kcor.core.steps import step_of
from kcor.method.fits import checked_fit


class TooShort(InputError):
    """The settings ask for weeks that an enrollment does not have."""


def _require_people_from_the_start(table: pd.DataFrame, settings: Settings) -> None:
    """Hazards need only the risk sets, so people may join late, but a cohort may not."""
    if "entered" not in table or not table.entered.any():
        return
    at_risk = table.groupby(["cohort", "t"], as_index=False).at_risk.sum()
    starts = at_risk[at_risk.at_risk > 0].groupby("cohort").t.min()
    if starts.max() > max(settings.skip, table.t.min()):
        raise InputError(
            f"nobody in cohort {starts.idxmax()} is at risk before {settings.step} {starts.max()}, "
            f"so its cumulative hazard is unknown; give {option('skip', starts.max())} or more"
        )


class Enrollment:
    """`table` has its rows for the chosen cohorts, and `pools` a plan for each cohort's pool."""

    def __init__(
        self, label: str, table: pd.DataFrame, settings: Settings, with_choices: bool
    ) -> None:
        self.label, self.notices = label, list[Notice]()
        try:
            self.follow_up = FollowUp.of(
                label, row_edges(np.unique(table.t)), settings, self.notices
            )
        except InputError as error:
            raise TooShort(marked(error)) from None
        if with_choices:
            self.follow_up = self.follow_up.with_choices(has_counts="events" in table)
        self.notices += reporting_lag(table, self.follow_up)
        if settings.cohorts:
            table = table[table.cohort.isin([*settings.cohorts, settings.reference])]
        self.table = table
        _require_people_from_the_start(table, settings)
        sums, self.stratified_by, self.values = (
            sum_strata(table, settings, self.notices) if len(table) else Strata({}, (), {})
        )
        cohorts = in_cohort_order((one for series in sums.values() for one in series), settings)
        self.reference = settings.reference or next(iter(cohorts), "")
        # Hazard summaries have no `all`, and no events to weigh strata by.
        has_pools = ALL in sums and len(sums) > 2
        require_room_for_results(sum(map(len, sums.values())), self.follow_up)
        require_room_to_resample(self.follow_up, table, (len(cohorts) - 1) * has_pools)
        strata = [Stratum.of(self.follow_up, name, self.reference, sums[name]) for name in sums]
        pooled = strata[:-1] if has_pools else []
        self._settle(pooled, strata[len(pooled) :], {})

    def _settle(
        self, pooled: Sequence[Stratum], others: Sequence[Stratum], until: Mapping[str, int]
    ) -> None:
        cohorts = (cohort for stratum in pooled for cohort in stratum.read_outs)
        self.pools = {
            cohort: plan_pool(
                [one for one in pooled if cohort in one.read_outs], cohort, until.get(cohort)
            )
            for cohort in in_cohort_order(cohorts, self.follow_up.schedule.settings)
        }
        self.strata = [*map(self._in_its_pools, pooled), *others]

    def regrouped(
        self, pooled: Sequence[Stratum], others: Sequence[Stratum], until: Mapping[str, int]
    ) -> Self:
        """With these strata in place of its own. Each cohort's pool is read by its row `until`."""
        other = copy(self)
        other._settle(pooled, others, until)
        return other

    def _in_its_pools(self, stratum: Stratum) -> Stratum:
        rows = {one: plan.row for one, plan in self.pools.items() if plan.fits_apart(stratum.name)}
        return replace(stratum, pool_rows=rows)

    @property
    def joined(self) -> list[Joined]:
        return [plan.joined for plan in self.pools.values() if plan.joined]

    @property
    def tasks(self) -> int:
        """In one pass of a `Runner`."""
        return len(self.strata) + len(self.joined)

    def held(self, cohort: str) -> list[Stratum]:
        """The strata whose people are in this cohort's pool."""
        return [one for one in self.strata if one.name in self.pools[cohort].weights]

    def role_of(self, stratum: Stratum, cohort: str) -> Role:
        if stratum.name != ALL:
            return Role.PART if cohort in self.pools else Role.HEAD
        has_strata = any(cohort in one.read_outs for one in self.strata if one is not stratum)
        return Role.MIXED if has_strata else Role.HEAD

    def dated(self, notices: Iterable[Notice]) -> list[Notice]:
        return [replace(notice, enrollment=self.label) for notice in notices]


@dataclass(frozen=True)
class Prepared:
    """`settings` have the counts' step and the cohorts' names. `notices` are about all of it."""

    enrollments: list[Enrollment]
    settings: Settings
    notices: list[Notice]

    @property
    def strata(self) -> list[Stratum]:
        return [stratum for enrollment in self.enrollments for stratum in enrollment.strata]

    @property
    def tasks(self) -> int:
        return sum(one.tasks for one in self.enrollments)

    @property
    def stratified_by(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for one in self.enrollments for name in one.stratified_by))

    @property
    def has_counts(self) -> bool:
        return "events" in self.enrollments[0].table


def prepare(counts: pd.DataFrame, settings: Settings, with_choices: bool = False) -> Prepared:
    """An enrollment that is too short is left out with a notice, unless all are."""
    notices = notices_of_settings(settings)
    counts, settings = with_names(counts, settings.for_step(step_of(counts)))
    if checked_fit(settings).needs_counts and "hazard" in counts:
        raise InputError(
            f"{option('fit', settings.fit)} needs event counts, and the input has only hazards"
        )
    enrollments, left_out = [], []
    for label, table in counts.groupby("enrollment"):
        with about(label and f"enrollment {label}"):
            try:
                enrollments.append(Enrollment(label, table, settings, with_choices))
            except TooShort as error:
                left_out.append(EnrollmentLeftOut(marked(error), enrollment=label))
    if not enrollments:
        with about(left_out[0].enrollment and f"enrollment {left_out[0].enrollment}"):
            raise InputError(left_out[0].error)
    return Prepared(enrollments, settings, [*notices, *left_out])
