"""The anchor check: has the ratio of the cohorts' rates settled by the anchor?"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from kcor.core.arrays import Z_95, Bools, Floats, finite_or_nan, nan_means_failure
from kcor.method.checks.interface import Advice, PairCheck, Values
from kcor.method.fits.interface import Fit

LATER_WEEKS = 12
LEVEL = 0.05
NOTABLE_FACTOR = 1.5


class AnchorShift(NamedTuple):
    """The adjusted ratio of rates after the anchor over that in it. NaN without events in both."""

    logarithm: Floats
    variance: Floats

    @property
    def factor(self) -> Floats:
        return np.exp(self.logarithm)

    @property
    def p_value(self) -> Floats:
        return 2 * ndtr(-np.abs(self.logarithm) / np.sqrt(self.variance))

    @property
    def unsettled(self) -> Bools:
        return self.p_value < LEVEL

    @property
    def can_tell(self) -> Bools:
        """Whether a shift by `NOTABLE_FACTOR` would be seen more often than not."""
        return Z_95 * np.sqrt(self.variance) < np.log(NOTABLE_FACTOR)

    def columns(self) -> Values:
        return {
            "anchor_unsettled": self.unsettled,
            "anchor_shift": self.factor,
            "anchor_p": self.p_value,
        }


@nan_means_failure
def anchor_shift(cohort: Fit, reference: Fit) -> AnchorShift:
    schedule = cohort.schedule.head(reference.schedule.rows)
    anchor, accumulated = schedule.anchor, schedule.accumulated
    end = int(np.searchsorted(accumulated, accumulated[anchor] + schedule.steps_in(LATER_WEEKS)))
    end = min(end, schedule.rows - 1)
    rises, variance = [], np.zeros(())
    for fit in (cohort, reference):
        early, both = np.moveaxis(fit.adjusted(np.array([anchor, end])), -1, 0)
        rises.append(np.log((both - early) / early))
        for rows in (schedule.anchor_rows, slice(anchor + 1, end + 1)):
            variance = variance + 1 / fit.observed.events_in(rows)
    return AnchorShift(finite_or_nan(rises[0] - rises[1]), finite_or_nan(variance))


class Anchor(PairCheck):
    name = "anchor"
    tests = "the ratio of the cohorts' rates has stopped moving by the anchor"
    advice = Advice.LATER_ANCHOR

    @cached_property
    def shift(self) -> AnchorShift:
        return anchor_shift(self.cohort, self.reference)

    @property
    def passed(self) -> Bools:
        return ~self.shift.unsettled

    def values(self) -> Values:
        return self.shift.columns()
