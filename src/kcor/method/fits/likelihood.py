"""The likelihood fit. Under gamma frailty a cohort's hazard is h0(t)·exp(−θH(t)) whatever
happened earlier, so θ is the slope of a Poisson regression on H."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from kcor.core.arrays import Floats, nan_means_failure
from kcor.method.estimator.gamma import deplete
from kcor.method.estimator.hazards import Observed, accumulate
from kcor.method.estimator.poisson import fit_decay, poisson_terms
from kcor.method.fits.goodness import BlockTest, check_gamma_frailty
from kcor.method.fits.interface import Fit


class Likelihood(Fit):
    rival = "least-squares"

    @classmethod
    def of(cls, cohorts: Sequence[Observed]) -> list[Fit]:
        return [cls.alone(cohort) for cohort in cohorts]

    @classmethod
    def alone(cls, cohort: Observed) -> Self:
        rows = cohort.schedule.quiet_rows
        shape = cohort.schedule.baseline_step[rows]
        key = "likelihood", cohort.schedule.quiet.tobytes(), shape.tobytes()
        if key not in cohort.memo:
            events, exposure, midway = poisson_terms(cohort, rows)
            cohort.memo[key] = fit_decay(events, exposure * shape, midway)
        return cls(cohort, *cohort.memo[key])

    @nan_means_failure
    def fitted_cumulative(self) -> Floats:
        schedule, steps = self.schedule, np.diff(self.adjusted(), axis=-1, prepend=0)
        steps = np.where(schedule.quiet, self.k[..., None] * schedule.baseline_step, steps)
        return deplete(accumulate(steps, schedule), self.theta)

    def check(self) -> BlockTest | None:
        return check_gamma_frailty(self.observed, np.flatnonzero(self.schedule.quiet))
