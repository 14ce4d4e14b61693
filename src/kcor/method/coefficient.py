"""What every comparator returns.

Comparators take counts of shape (..., 2, weeks), the reference cohort first.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from kcor.core.arrays import Z_95, Floats, nan_means_failure


class Coefficient(NamedTuple):
    """Its `value` is NaN where the fit diverged. For a ratio it is the logarithm."""

    value: Floats
    standard_error: Floats
    is_ratio: bool

    @classmethod
    def from_interval(cls, estimate: Floats, upper: Floats, is_ratio: bool) -> "Coefficient":
        """The inverse of `with_interval`."""
        coefficient, limit = np.log([estimate, upper]) if is_ratio else (estimate, upper)
        return cls(coefficient, (limit - coefficient) / Z_95, is_ratio)

    @property
    def null_value(self) -> float:
        return float(self.is_ratio)

    @nan_means_failure
    def with_interval(self) -> tuple[Floats, Floats, Floats]:
        """The estimate and its 95% Wald limits, on the natural scale."""
        values = self.value + np.multiply.outer([0, -Z_95, Z_95], self.standard_error)
        estimate, lower, upper = np.exp(values) if self.is_ratio else values
        return estimate, lower, upper

    @nan_means_failure
    def log10_p(self) -> Floats:
        """The two-sided Wald p-value, on a scale that does not underflow."""
        z = np.abs(self.value / self.standard_error)
        return (np.log(2) + log_ndtr(-z)) / np.log(10)
