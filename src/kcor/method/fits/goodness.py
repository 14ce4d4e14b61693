"""The calibrated check: do the event counts follow the model in every week that the fit assumes?

Events are compared with their expectation in blocks of weeks. The expectation comes from the
model's maximum-likelihood parameters over those same weeks, so Pearson's statistic has a known
chi-squared law and the verdict needs no simulation. If those parameters misfit, all do.
"""

from typing import NamedTuple

import numpy as np
import scipy  # It loads `special` on first use, which spares the planning of a build.

from kcor.core.arrays import Bools, Floats, Ints, nan_means_failure
from kcor.method.estimator.hazards import Observed
from kcor.method.estimator.poisson import fit_decay, poisson_terms
from kcor.method.estimator.schedule import Schedule

MIN_EXPECTED = 5.0
MIN_BLOCKS = 6


class BlockTest(NamedTuple):
    """A thin block's events move to a later one, and it keeps zeros."""

    p_value: Floats
    passed: Bools
    first: Ints
    last: Ints
    observed: Floats
    expected: Floats
    statistic: Floats
    freedom: Ints


def _merge_thin_blocks(variance: Floats, *others: Floats) -> None:
    """The chi-squared law needs a few expected events in each block."""
    if not (variance < MIN_EXPECTED).any():
        return
    remaining = variance.sum(axis=-1)
    for block in range(variance.shape[-1] - 1):
        thin = np.minimum(variance[..., block], remaining - variance[..., block]) < MIN_EXPECTED
        for values in (variance, *others):
            values[..., block + 1] += thin * values[..., block]
            values[..., block] *= ~thin
        remaining = remaining - variance[..., block]


@nan_means_failure
def check_blocks(
    schedule: Schedule,
    rows: Ints,
    moments: tuple[Floats, Floats, Floats],
    parameters: Ints | int,
    level: float,
) -> BlockTest:
    """`moments` has the events in `rows`, their expectation and their variance.

    The p-value is NaN, and the check fails, where there is too little to test.
    """
    longest = schedule.steps_in(schedule.settings.thresholds.block_weeks)
    weeks = max(min(longest, schedule.width[rows].sum() // MIN_BLOCKS), 1)
    block = (schedule.first[rows] - schedule.first[rows[0]]) // weeks
    starts = np.flatnonzero(np.diff(block, prepend=-1))

    seen, expected, variance = (np.add.reduceat(values, starts, axis=-1) for values in moments)
    _merge_thin_blocks(variance, seen, expected)
    statistic = np.where(variance == 0, 0.0, (seen - expected) ** 2 / variance).sum(axis=-1)
    freedom = (variance > 0).sum(axis=-1) - parameters
    p_value = np.where(freedom > 0, scipy.special.chdtrc(np.maximum(freedom, 1), statistic), np.nan)
    return BlockTest(
        p_value,
        p_value >= level,
        schedule.first[rows[starts]],
        schedule.last[rows[np.append(starts[1:], len(rows)) - 1]],
        seen,
        expected,
        statistic,
        freedom,
    )


def check_poisson(
    schedule: Schedule, rows: Ints, events: Floats, expected: Floats, parameters: Ints | int
) -> BlockTest:
    level = schedule.settings.thresholds.false_refusals / 2  # A comparison has two cohorts.
    return check_blocks(schedule, rows, (events, expected, expected), parameters, level)


@nan_means_failure
def check_depletion(
    schedule: Schedule, rows: Ints, events: Floats, exposure: Floats, cumulative: Floats
) -> BlockTest:
    """Do the events follow `exposure`, thinned by exp(−θ·`cumulative`) for some θ ≥ 0?"""
    level, decay = fit_decay(events, exposure, cumulative)
    expected = level[..., None] * exposure * np.exp(-decay[..., None] * cumulative)
    parameters = 1 + (decay > 0)  # On its boundary θ absorbs nothing.
    return check_poisson(schedule, rows, events, expected, parameters)


def check_gamma_frailty(observed: Observed, rows: Ints) -> BlockTest:
    events, exposure, midway = poisson_terms(observed, rows)
    exposure = exposure * observed.schedule.baseline_step[rows]
    return check_depletion(observed.schedule, rows, events, exposure, midway)
