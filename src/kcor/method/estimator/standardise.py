"""Two cohorts' hazards, each averaged over strata with the same weights.

A stratum's weight in a row is Mantel and Haenszel's, n₀n₁/(n₀ + n₁) of those at risk. It is known
before the row's events, so it favours neither side, and it vanishes when either side is empty.
"""

import numpy as np

from kcor.core.arrays import Floats


def _over(top: Floats, bottom: Floats) -> Floats:
    shape = np.broadcast_shapes(top.shape, bottom.shape)
    return np.divide(top, bottom, out=np.zeros(shape), where=bottom > 0)


def stratum_terms(counts: Floats, rate: float) -> Floats:
    """What one stratum adds to the sums that `standardised` takes.

    The first axis of `counts` has those at risk and then each kind of event, and the second the
    two sides. `rate` is the stratum's usual rate of events, which its noise is in proportion to.
    """
    at_risk, *kinds = counts
    weight = _over(at_risk[:1] * at_risk[1:], at_risk[:1] + at_risk[1:])
    each = _over(weight, at_risk)  # What one person counts for.
    terms = weight, rate * weight, rate * weight * each, *(each * events for events in kinds)
    return np.array(np.broadcast_arrays(*terms))


def standardised(sums: Floats) -> Floats:
    """Counts like a stratum's, whose hazards are the averages.

    Unequal weights lose precision, so the number at risk is that of a single stratum whose hazard
    would be as precise. Fits, checks and resamples can then treat these as any other counts.
    """
    weight, expected, variance, *kinds = sums
    at_risk = _over(weight * expected, variance)
    return np.array([at_risk, *(at_risk * _over(one, weight).clip(max=1) for one in kinds)])
