"""The fit of Kirsch's paper: least squares on the cumulative hazard, each cohort alone."""

from collections.abc import Sequence

import numpy as np

from kcor.core.arrays import Bools, Floats
from kcor.method.estimator.gamma import deplete
from kcor.method.estimator.hazards import Observed
from kcor.method.estimator.least_squares import fit_least_squares
from kcor.method.fits.goodness import BlockTest, check_gamma_frailty
from kcor.method.fits.interface import Fit, Misfit
from kcor.method.fits.null_rmse import are_like_nulls


class LeastSquares(Fit):
    needs_counts = False
    rival = "likelihood"

    @classmethod
    def of(cls, cohorts: Sequence[Observed]) -> list[Fit]:
        return [cls._alone(cohort) for cohort in cohorts]

    @classmethod
    def _alone(cls, cohort: Observed) -> Fit:
        rows, baseline = cohort.schedule.quiet_rows, cohort.schedule.baseline
        return cls(cohort, *fit_least_squares(cohort.cumulative[..., rows], baseline[rows]))

    def fitted_cumulative(self) -> Floats:
        modelled = deplete(self.k[..., None] * self.schedule.baseline, self.theta)
        return np.where(self.modelled_rows, modelled, 0.0)

    @property
    def modelled_rows(self) -> Bools:
        return self.schedule.accumulated > 0

    def check(self) -> BlockTest:
        """H sums every week since the skip, so the fit assumes the model in all of them."""
        last = np.flatnonzero(self.schedule.quiet)[-1]
        return check_gamma_frailty(self.observed, np.arange(self.schedule.skipped, last + 1))

    def fits_like_nulls(self, rmse: Floats, among: Bools) -> Bools | None:
        if self.observed.counts is None:
            return None
        passed = np.array(among)
        if passed.any():
            series = (rmse, self.fitted_cumulative(), self.observed.counts.at_risk)
            rmse, fitted, at_risk = (np.asarray(values)[among] for values in series)
            passed[among] = are_like_nulls(rmse, fitted, at_risk, self.schedule)
        return passed

    def misfit(self) -> Misfit:
        if check_gamma_frailty(self.observed, np.flatnonzero(self.schedule.quiet)).passed:
            return Misfit.BEFORE_WINDOW
        return Misfit.IN_WINDOW
