"""One cohort against the reference."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np

from kcor.core.arrays import Bools, Floats
from kcor.method import checks
from kcor.method.checks.anchor import Anchor, AnchorShift
from kcor.method.checks.drift import Drift
from kcor.method.checks.interface import Check, PairCheck, all_pass, check_of
from kcor.method.comparison.cohort import FittedCohort
from kcor.method.estimator.contrasts import as_estimates, kcor_curves
from kcor.method.estimator.schedule import Schedule


def _kcor(cohort: FittedCohort, reference: FittedCohort, schedule: Schedule) -> Floats:
    mine, theirs = (one.adjusted[..., : schedule.rows] for one in (cohort, reference))
    return kcor_curves(mine, theirs, schedule.anchor)


@dataclass(frozen=True)
class FittedPair:
    cohort: FittedCohort
    reference: FittedCohort

    @cached_property
    def schedule(self) -> Schedule:
        """The rows in which both cohorts are followed."""
        return self.cohort.fit.schedule.head(self.reference.fit.schedule.rows)

    @cached_property
    def _curves(self) -> Callable[[], Floats]:
        # It holds no reference to `self`, so a batch's arrays are freed without a collection.
        return cache(partial(_kcor, self.cohort, self.reference, self.schedule))

    @property
    def curves(self) -> Floats:
        """KCOR, with a first axis for the scales."""
        return self._curves()

    @property
    def both(self) -> tuple[FittedCohort, FittedCohort]:
        return self.cohort, self.reference

    def anchored_at(self, week: int) -> Floats:
        """NaN unless a row ends in that week and the anchor has events."""
        row = self.schedule.row_of(week)
        if row == self.schedule.rows or self.schedule.last[row] != week:
            return self.cohort.fit.observed.missing()
        rows = np.array([self.schedule.anchor, row])
        mine, theirs = (one.fit.adjusted(rows) for one in self.both)
        return as_estimates(kcor_curves(mine, theirs, 0), 0)[1, ..., 1]

    @cached_property
    def checks(self) -> list[Check]:
        """Those of the pair. Each cohort has its own."""
        kinds = (kind for kind in checks.CHECKS if issubclass(kind, PairCheck))
        fits = self.cohort.fit, self.reference.fit
        return [kind(*fits, self.schedule, self._curves) for kind in kinds]

    @property
    def anchor_shift(self) -> AnchorShift:
        return check_of(Anchor, self.checks).shift

    @property
    def drift(self) -> Floats:
        return check_of(Drift, self.checks).drift

    @property
    def is_steady(self) -> Bools:
        return check_of(Drift, self.checks).passed

    @property
    def paper_gate(self) -> Bools:
        return self.is_steady & self.cohort.gate.passed & self.reference.gate.passed

    @property
    def paper_gate_strict(self) -> Bools | None:
        """The gate with the stricter reading of its rule on the RMSE, if the fit has one."""
        passed: Bools | None = self.paper_gate
        for one in self.both:
            if passed is not None:
                passed = one.fit.fits_like_nulls(one.gate.rmse, passed)
        return passed

    @property
    def calibrated_check(self) -> Bools:
        return self.cohort.passes_check & self.reference.passes_check

    @property
    def has_enough_events(self) -> Bools:
        return self.cohort.has_enough_events & self.reference.has_enough_events

    @property
    def identified(self) -> Bools:
        return self.cohort.identified & self.reference.identified & all_pass(self.checks)

    @property
    def refusal(self) -> str | None:
        """Of a single data set: that of the gravest check that fails."""
        made = [*self.cohort.checks, *self.reference.checks, *self.checks]
        failed = {type(check) for check in made if check.has_a_say and not check.passed}
        return next((kind.refusal for kind in checks.CHECKS if kind in failed), None)
