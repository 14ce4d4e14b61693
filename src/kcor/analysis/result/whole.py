"""The finished result of an analysis."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kcor.analysis.result.cohort import CohortResult
from kcor.analysis.result.comparison import Comparison
from kcor.analysis.result.notices import Notice
from kcor.analysis.result.place import Role
from kcor.analysis.result.robustness import Calibration, ControlResult
from kcor.analysis.result.supplement import Rollout
from kcor.core.provenance import Provenance
from kcor.core.settings import Settings
from kcor.method.estimator.schedule import Schedule


def _prominence(one: Comparison) -> tuple[bool, bool, bool, bool, float]:
    fewer_events = np.nan_to_num(np.minimum(one.cohort.events, one.reference.events))
    is_mixed, is_part = one.role == Role.MIXED, one.role == Role.PART
    return is_mixed, is_part, not one.has_kcor, one.verdict.is_sparse, -fewer_events


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """`source` is the reader's account of the counts, and `stratified_by` are columns of those.

    An enrollment's comparisons come stratum by stratum, and then its pools. `calibration` is None
    only where no robustness was asked for.
    """

    settings: Settings
    source: Provenance
    stratified_by: tuple[str, ...]
    cohorts: tuple[CohortResult, ...]
    comparisons: tuple[Comparison, ...]
    controls: tuple[ControlResult, ...]
    calibration: Calibration | None
    notices: tuple[Notice, ...]
    has_supplement: bool = False
    rollouts: tuple[Rollout, ...] = ()

    @property
    def has_doses(self) -> bool:
        """Whether the cohorts are known to be numbers of doses, or were taken to be."""
        rejoined = any(one.supplement.rejoined for one in self.comparisons)
        return self.source.get("are_doses") or rejoined

    @cached_property
    def ranked(self) -> list[Comparison]:
        """Heads first, and those with more events on their smaller side before the rest. What a
        comparison shows has no say in it."""
        return sorted(self.comparisons, key=_prominence)

    @property
    def lead(self) -> Comparison:
        return self.ranked[0]

    def is_minor(self, one: Comparison) -> bool:
        """It has too few events to fit, and another comparison leads."""
        return one.verdict.is_sparse and one is not self.lead

    def with_role(self, *roles: Role) -> list[Comparison]:
        """Those of the first role, and then of the next."""
        return [one for role in roles for one in self.comparisons if one.role == role]

    @property
    def schedules(self) -> dict[str, Schedule]:
        """Of each enrollment that has a comparison."""
        return {one.enrollment: one.schedule for one in self.comparisons}
