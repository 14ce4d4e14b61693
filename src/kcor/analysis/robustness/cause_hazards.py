"""One cause's part of a cohort's adjusted cumulative hazard.

Every event depletes a cohort, so the adjustment comes from all causes. Each row's rise in the
adjusted cumulative hazard is shared between the cause and the others, as their events are.
"""

import numpy as np

from kcor.core.arrays import Floats, Ints, nan_means_failure
from kcor.method.estimator.hazards import accumulate
from kcor.method.fits.interface import Fit


@nan_means_failure
def cause_share(of_cause: Floats, events: Floats) -> Floats:
    return np.clip(np.where(events > 0, of_cause / events, 0.0), 0, 1)


def resampled_share(share: Floats, events: Floats, rng: np.random.Generator) -> Floats:
    """Resampling people resamples their causes: given a row's events, binomially."""
    whole = np.rint(events).astype(int)
    return cause_share(rng.binomial(whole, share).astype(float), whole.astype(float))


@nan_means_failure
def split_adjusted(adjusted: Floats, share: Floats) -> Floats:
    """With a new first axis: the cause, and then the others."""
    rises = np.diff(adjusted, axis=-1, prepend=0)
    return np.cumsum([rises * share, rises * (1 - share)], axis=-1)


@nan_means_failure
def part_log_variance(fit: Fit, share: Floats) -> Floats:
    """The delta method for the part that has this share, with θ held fixed and a new first axis
    for the scales. A row's hazard raises its own rise, and through depletion every later one."""
    observed, schedule = fit.observed, fit.schedule
    assert observed.counts is not None
    at_risk, events = observed.counts
    adjusted = fit.adjusted()
    part = split_adjusted(adjusted, share)[0]
    of_hazard = events / (at_risk * (at_risk - events))
    of_share = np.diff(adjusted, prepend=0) ** 2 * cause_share(share * (1 - share), events)
    # The part at T changes with the hazard in row j by own[j] + later[T].
    later = fit.theta * part
    own = share * np.exp(fit.theta * observed.cumulative) - later
    plain, once, twice = (accumulate(of_hazard * own**power, schedule) for power in range(3))
    twice += accumulate(of_share, schedule)

    def covariance(one: Ints, other: Ints | int) -> Floats:
        both = np.minimum(one, other)
        total = twice[both] + (later[one] + later[other]) * once[both]
        return (total + later[one] * later[other] * plain[both]) / (part[one] * part[other])

    rows, anchor = np.arange(schedule.rows), schedule.anchor
    level = covariance(rows, rows)
    return np.stack([level, np.maximum(level + level[anchor] - 2 * covariance(rows, anchor), 0)])
