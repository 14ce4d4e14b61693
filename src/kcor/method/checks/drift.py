"""Kirsch's diagnostic of a comparison: KCOR is flat in the quiet window."""

from functools import cached_property

import numpy as np

from kcor.core.arrays import Bools, Floats, centred, nan_means_failure, row_dot
from kcor.method.checks.interface import Advice, PairCheck, Values
from kcor.method.estimator.schedule import Schedule
from kcor.method.fits.interface import can_be_fitted


@nan_means_failure
def yearly_drift(kcor: Floats, schedule: Schedule) -> Floats:
    """The least-squares slope of log KCOR over the quiet window, per year."""
    if not can_be_fitted(schedule):
        return np.full(kcor.shape[:-1], np.nan)
    time = centred(schedule.clock[schedule.quiet_rows])
    log_kcor = np.log(kcor[..., schedule.quiet_rows])
    return schedule.steps_per_year * row_dot(log_kcor, time) / (time @ time)


class Drift(PairCheck):
    name = "drift"
    tests = "Kirsch's diagnostic: KCOR is flat in the quiet window"
    refusal = "gate"
    advice = Advice.OTHER_WINDOW

    @cached_property
    def drift(self) -> Floats:
        return yearly_drift(self.curves()[0], self.schedule)

    @property
    def passed(self) -> Bools:
        return np.abs(self.drift) <= self.schedule.settings.thresholds.max_drift

    @property
    def has_a_say(self) -> bool:
        return self.cohort.gate_counts

    def values(self) -> Values:
        return {"drift": self.drift}
