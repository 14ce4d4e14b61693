"""Comparisons on the adjusted scale."""

import numpy as np

from kcor.core.arrays import Floats, finite_or_nan, nan_means_failure
from kcor.method.estimator.schedule import Schedule

SCALES = ("unanchored", "anchored")


@nan_means_failure
def kcor_curves(cohort: Floats, reference: Floats, anchor: int) -> Floats:
    """KCOR from two adjusted cumulative hazards, with a new first axis for `SCALES`."""
    curves = np.empty((len(SCALES), *cohort.shape))
    np.divide(cohort, reference, out=curves[0])
    np.divide(curves[0], curves[0][..., anchor, None], out=curves[1])
    return curves


def as_estimates(curves: Floats, anchor: int) -> Floats:
    """NaN where there is no ratio. An anchor without events gives 0 or ∞, which can rank a
    replicate but is no estimate."""
    estimates = finite_or_nan(curves)
    has_anchor = np.isfinite(estimates[1, ..., anchor, None])
    return np.stack([estimates[0], np.where(has_anchor, estimates[1], np.nan)])


def restricted_mean(adjusted: Floats, schedule: Schedule) -> Floats:
    """Event-free intervals after the skip, up to each row: the trapezoid rule on exp(−H0)."""
    survival = np.exp(-adjusted)
    before = np.concatenate([np.ones_like(survival[..., :1]), survival[..., :-1]], axis=-1)
    return np.cumsum((before + survival) / 2 * np.diff(schedule.accumulated, prepend=0), axis=-1)


class Pool:
    """A weighted geometric mean over strata. A stratum counts where its KCOR has a logarithm.

    The mean of a single stratum is that stratum, even where it has no weight or no logarithm.
    """

    def __init__(self) -> None:
        self._strata = 0
        self._only: tuple[Floats, Floats | None] | None = None
        self._weight: Floats = np.zeros(())
        self._log_sum: Floats = np.zeros(())
        self._variance_sum: Floats = np.zeros(())

    @nan_means_failure
    def add(self, curves: Floats, weight: Floats, log_variance: Floats | None = None) -> None:
        self._strata += 1
        self._only = (curves, log_variance) if self._strata == 1 else None
        logarithm = np.log(curves)
        defined = np.isfinite(logarithm)
        weight = defined * weight[..., None]
        self._weight = self._weight + weight
        self._log_sum = self._log_sum + weight * np.where(defined, logarithm, 0.0)
        if log_variance is not None:
            term = np.where(defined, weight**2 * log_variance, 0.0)
            self._variance_sum = self._variance_sum + term

    @nan_means_failure
    def curves(self) -> Floats:
        return self._only[0] if self._only else np.exp(self._log_sum / self._weight)

    @nan_means_failure
    def log_variance(self) -> Floats:
        if self._only and self._only[1] is not None:
            return self._only[1]
        return self._variance_sum / self._weight**2
