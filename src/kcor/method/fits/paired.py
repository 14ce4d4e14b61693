"""The paired fit. Cohorts of a stratum live through the same weeks, so a cohort's share of a
week's events, with the reference's, does not depend on that week's baseline:

    logit(share) = log(E₁/E₀) + β − θ₁·H₁ + θ₀·H₀

θ₀ is the reference's likelihood fit. θ₁ absorbs its error, so it may be negative.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kcor.core.arrays import Floats, Ints, nan_means_failure
from kcor.method.estimator.binomial import fit_share
from kcor.method.estimator.hazards import Observed, accumulate
from kcor.method.estimator.poisson import poisson_terms
from kcor.method.fits.goodness import BlockTest, check_blocks
from kcor.method.fits.interface import Fit, Misfit, Rows
from kcor.method.fits.likelihood import Likelihood

PARAMETERS = 2


class _Reference(Likelihood):
    """Its own shape is not checked: whatever it gets wrong, both cohorts share."""

    gate_counts = False

    def check(self) -> None:
        return None


@nan_means_failure
def _share_terms(
    cohort: Observed, reference: Fit, rows: Rows
) -> tuple[Floats, Floats, Floats, Floats]:
    """The cohort's events, those of both, the odds if β and θ₁ were zero, and the cohort's H."""
    events, exposure, midway = poisson_terms(cohort, rows)
    others, their_exposure, their_midway = poisson_terms(reference.observed, rows)
    odds = np.exp(reference.theta[..., None] * their_midway)
    odds *= exposure
    odds /= their_exposure
    return events, events + others, odds, midway


@dataclass(frozen=True)
class Paired(Fit):
    """k is the reference's times exp(β)."""

    reference: Fit

    gate_counts = False

    @classmethod
    def of(cls, cohorts: Sequence[Observed]) -> list[Fit]:
        reference = _Reference.alone(cohorts[0])
        return [reference, *(cls._against(cohort, reference) for cohort in cohorts[1:])]

    @classmethod
    def _against(cls, cohort: Observed, reference: Fit) -> Fit:
        rows = cohort.schedule.head(reference.schedule.rows).quiet_rows
        level, theta = fit_share(*_share_terms(cohort, reference, rows))
        return cls(cohort, reference.k * level, theta, reference)

    @property
    def _rows(self) -> Ints:
        return np.flatnonzero(self.schedule.quiet[: self.reference.schedule.rows])

    @nan_means_failure
    def _moments(self) -> tuple[Floats, Floats, Floats]:
        """The cohort's events in the window, and their mean and variance given the totals."""
        events, totals, odds, midway = _share_terms(self.observed, self.reference, self._rows)
        odds *= (self.k / self.reference.k)[..., None] * np.exp(-self.theta[..., None] * midway)
        expected = totals * odds / (1 + odds)
        return events, expected, expected / (1 + odds)

    @nan_means_failure
    def fitted_cumulative(self) -> Floats:
        hazard = self.observed.hazard.copy()
        hazard[..., self._rows] = self._moments()[1] / poisson_terms(self.observed, self._rows)[1]
        return accumulate(hazard, self.schedule)

    def check(self) -> BlockTest | None:
        if not len(self._rows):
            return None
        level = self.schedule.settings.thresholds.false_refusals
        return check_blocks(self.schedule, self._rows, self._moments(), PARAMETERS, level)

    def misfit(self) -> Misfit:
        return Misfit.BETWEEN_COHORTS
