"""A fitted cohort and its verdict. Each part is worked out when it is first asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial

from kcor.core.arrays import Bools, Floats, finite_or_nan
from kcor.method import checks
from kcor.method.checks.counts import CountsFollowModel
from kcor.method.checks.events import EnoughEvents
from kcor.method.checks.gate import Gate, KirschGate, shifted_fits
from kcor.method.checks.interface import Check, CohortCheck, all_pass, check_of
from kcor.method.checks.solution import Solved
from kcor.method.estimator.hazards import Observed
from kcor.method.fits import fit_stratum, goodness
from kcor.method.fits.interface import Fit

# Above this, Kirsch's paper suspects the model.
LARGE_THETA = 5.0


@dataclass(frozen=True)
class FittedCohort:
    fit: Fit
    refits: Callable[[], Sequence[Fit]]

    @cached_property
    def adjusted(self) -> Floats:
        return finite_or_nan(self.fit.adjusted())

    @cached_property
    def checks(self) -> list[Check]:
        kinds = (kind for kind in checks.CHECKS if issubclass(kind, CohortCheck))
        return [kind(self.fit, self.refits) for kind in kinds]

    @property
    def is_fitted(self) -> Bools:
        return check_of(Solved, self.checks).passed

    @property
    def has_enough_events(self) -> Bools:
        return check_of(EnoughEvents, self.checks).passed

    @property
    def gate(self) -> Gate:
        return check_of(KirschGate, self.checks).gate

    @property
    def check(self) -> goodness.BlockTest | None:
        return check_of(CountsFollowModel, self.checks).blocks

    @property
    def passes_check(self) -> Bools:
        return check_of(CountsFollowModel, self.checks).passed

    @property
    def identified(self) -> Bools:
        return all_pass(self.checks)


def fit_cohorts(cohorts: Sequence[Observed]) -> list[FittedCohort]:
    """The cohorts of one stratum, the reference first."""
    shifted = cache(partial(shifted_fits, cohorts))

    def refits_of(index: int) -> list[Fit]:
        return [fits[index] for fits in shifted()]

    return [FittedCohort(fit, partial(refits_of, i)) for i, fit in enumerate(fit_stratum(cohorts))]
