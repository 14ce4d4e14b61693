"""A fitted cohort and its verdict. Each part is worked out when it is first asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np

from kcor.arrays import Bools, Floats, finite_or_nan
from kcor.diagnostics.gate import Gate, cohort_gate, shifted_fits
from kcor.estimator.hazards import Observed
from kcor.fits import fit_stratum
from kcor.fits.goodness import Check
from kcor.fits.interface import Fit, can_be_fitted

# Above this, Kirsch's paper suspects the model.
LARGE_THETA = 5.0


@dataclass(frozen=True)
class Cohort:
    fit: Fit
    refits: Callable[[], Sequence[Fit]]

    @cached_property
    def adjusted(self) -> Floats:
        return finite_or_nan(self.fit.adjusted())

    @property
    def is_fitted(self) -> Bools:
        return ~np.isnan(self.fit.k)

    @cached_property
    def has_enough_events(self) -> Bools:
        schedule = self.fit.schedule
        events = self.fit.observed.events_in(schedule.quiet_rows)
        return ~(events < schedule.settings.thresholds.min_events)

    @cached_property
    def gate(self) -> Gate:
        return cohort_gate(self.fit, self.refits())

    @cached_property
    def check(self) -> Check | None:
        has_counts = self.fit.observed.counts is not None
        return self.fit.check() if has_counts and can_be_fitted(self.fit.schedule) else None

    @property
    def passes_check(self) -> Bools:
        """Hazards alone never pass, since there is nothing to hold them against."""
        unchecked = self.fit.observed.counts is not None
        return self.is_fitted & (unchecked if self.check is None else self.check.passed)

    @property
    def identified(self) -> Bools:
        passed = self.has_enough_events & self.passes_check & ~self.fit.gave_up
        return passed & self.gate.passed if self.fit.gate_counts else passed


def fit_cohorts(cohorts: Sequence[Observed]) -> list[Cohort]:
    """The cohorts of one stratum, the reference first."""
    shifted = cache(partial(shifted_fits, cohorts))

    def refits_of(index: int) -> list[Fit]:
        return [fits[index] for fits in shifted()]

    return [Cohort(fit, partial(refits_of, i)) for i, fit in enumerate(fit_stratum(cohorts))]
