"""What the slope and relaxation fits share: they model the log hazard, and have no θ."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from kcor.core.arrays import Floats, Ints, nan_means_failure
from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.settings import Settings
from kcor.method.estimator.hazards import Observed, accumulate
from kcor.method.estimator.poisson import fit_decay, poisson_terms
from kcor.method.estimator.schedule import Schedule
from kcor.method.fits.goodness import BlockTest, check_poisson
from kcor.method.fits.interface import EVERY_ROW, Fit, Rows, can_be_fitted


@dataclass(frozen=True)
class LogHazardFit(Fit):
    """The fitted weekly hazard is k times `shape`."""

    shape: Floats

    needs_counts = False
    has_scale = False
    parameters: ClassVar[int]

    @staticmethod
    @abstractmethod
    def solve(log_hazard: Floats, s: Floats, everywhere: Floats) -> tuple[Floats, Floats]:
        """From log hazards at the times `s` (−inf in a week without events): the intercept, and
        the rest of the fitted log hazard at the times `everywhere`."""

    @classmethod
    def of(cls, cohorts: Sequence[Observed]) -> list[Fit]:
        return [cls._alone(cohort) for cohort in cohorts]

    @classmethod
    @nan_means_failure
    def _alone(cls, cohort: Observed) -> Fit:
        schedule, missing = cohort.schedule, cohort.missing()
        if not can_be_fitted(schedule):
            return cls(cohort, missing, missing, cohort.hazard * np.nan)
        rows, middle = schedule.quiet_rows, schedule.clock - schedule.width / 2
        log_hazard = np.log(cohort.hazard[..., rows] / schedule.width[rows])
        intercept, log_shape = cls.solve(log_hazard, middle[rows], middle)
        return cls(cohort, np.exp(intercept), missing, np.exp(log_shape))

    @nan_means_failure
    def adjusted(self, rows: Rows = EVERY_ROW) -> Floats:
        return accumulate(self.observed.hazard / self.shape, self.schedule)[..., rows]

    @nan_means_failure
    def fitted_hazard(self) -> Floats:
        return self.k[..., None] * self.shape * self.schedule.width

    def fitted_cumulative(self) -> Floats:
        hazard = np.where(self.schedule.quiet, self.fitted_hazard(), self.observed.hazard)
        return accumulate(hazard, self.schedule)

    @nan_means_failure
    def check(self) -> BlockTest:
        schedule, rows = self.schedule, np.flatnonzero(self.schedule.quiet)
        events, exposure, _ = poisson_terms(self.observed, rows)
        exposure = exposure * schedule.baseline_step[rows] * self.shape[..., rows]
        level, decay = fit_decay(events, exposure, schedule.clock[rows], lowest=-np.inf)
        expected = level[..., None] * exposure * np.exp(-decay[..., None] * schedule.clock[rows])
        return check_poisson(schedule, rows, events, expected, self.parameters)

    @classmethod
    def check_settings(cls, settings: Settings) -> None:
        super().check_settings(settings)
        if (settings.interval, settings.baseline) != ("bootstrap", "constant"):
            raise InputError(
                f"{option('fit', settings.fit)} has no θ, so it takes neither "
                f"{option('interval', 'delta')} nor {option('baseline')}"
            )

    @classmethod
    def rows_read(cls, schedule: Schedule) -> Ints:
        return np.arange(schedule.rows)
