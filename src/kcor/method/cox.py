"""Cox regression on cohort membership, from risk-set counts."""

from typing import Literal, NamedTuple

import numpy as np
from scipy.special import digamma, zeta

from kcor.core.arrays import Z_95, Bools, Floats, nan_means_failure
from kcor.method.estimator.hazards import Counts

Ties = Literal["efron", "breslow"]
MAX_ITERATIONS = 40


class Coefficient(NamedTuple):
    """Its `value` is NaN where the fit diverged. For a ratio it is the logarithm."""

    value: Floats
    standard_error: Floats
    is_ratio: bool

    @nan_means_failure
    def with_interval(self) -> tuple[Floats, Floats, Floats]:
        """The estimate and its 95% Wald limits, on the natural scale."""
        values = self.value + np.multiply.outer([0, -Z_95, Z_95], self.standard_error)
        estimate, lower, upper = np.exp(values) if self.is_ratio else values
        return estimate, lower, upper


def _score_and_information(beta: Floats, counts: Counts, ties: Ties) -> tuple[Floats, Floats]:
    ratio = np.exp(beta)[..., None]
    (at_risk_0, at_risk_1), (events_0, events_1) = (np.moveaxis(x, -2, 0) for x in counts)
    events = events_0 + events_1
    risk = at_risk_0 + ratio * at_risk_1
    share = ratio * at_risk_1 / risk
    if ties == "breslow":
        first, second = events * share, events * share**2
    else:
        # Efron's l-th tied event sees the share `dying + gap / (x - l)`. Summed over l that is
        # a difference of digamma values, so the cost does not grow with the number of events.
        dying_risk = events_0 + ratio * events_1
        dying = ratio * events_1 / dying_risk
        x = events * risk / dying_risk
        gap = (share - dying) * x
        harmonic = digamma(x + 1) - digamma(x - events + 1)
        squares = zeta(2, x - events + 1) - zeta(2, x + 1)
        first = events * dying + gap * harmonic
        second = events * dying**2 + 2 * dying * gap * harmonic + gap**2 * squares
    used = events > 0
    return (events_1 - first).sum(axis=-1, where=used), (first - second).sum(axis=-1, where=used)


def has_finite_ratio(counts: Counts) -> Bools | np.bool_:
    """The likelihood has a maximum only if each cohort has an event while the other is at risk."""
    return ((counts.events > 0) & (counts.at_risk[..., ::-1, :] > 0)).any(axis=-1).all(axis=-1)


@nan_means_failure
def cox(counts: Counts, ties: Ties = "efron") -> Coefficient:
    """The log hazard ratio, from counts of shape (..., 2, rows) with the reference first."""
    if counts.events.sum(axis=-2).max() <= 1:
        ties = "breslow"  # Without ties the two agree.
    crude = counts.events.sum(axis=-1) / counts.at_risk.sum(axis=-1)
    beta = np.where(has_finite_ratio(counts), np.log(crude[..., 1] / crude[..., 0]), np.nan)
    for _ in range(MAX_ITERATIONS):
        score, information = _score_and_information(beta, counts, ties)
        step = np.clip(score / information, -1, 1)
        beta = beta + step
        if not (np.abs(step) > 1e-8).any():
            break
    converged = np.abs(step) <= 1e-8
    return Coefficient(
        np.where(converged, beta, np.nan), np.where(converged, information**-0.5, np.nan), True
    )
