"""Kirsch's split-window check: his fit should find the same frailty in each half of the window.

He asks for consistency and sets no limit. His 10% for small moves of the window would refuse
nearly every valid result, so the halves may differ by their sampling error.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from kcor.core.arrays import Bools, Floats, Ints, centred, nan_means_failure, row_dot
from kcor.method.checks.interface import Advice, CohortCheck, Values
from kcor.method.estimator.gamma import deplete, invert
from kcor.method.estimator.hazards import Observed
from kcor.method.estimator.least_squares import MIN_POINTS, fit_least_squares

# Below this θ the model's derivative is at its limit, and the formula would lose its digits.
SMALLEST_THETA = 1e-4


class Split(NamedTuple):
    """`r_squared` is that of the half whose adjusted hazard is the less linear."""

    r_squared: Floats
    p_value: Floats


def _influence_on_theta(baseline: Floats, theta: Floats) -> Floats:
    """How much a fitted θ moves with H in each row, near the model with this baseline and θ."""
    theta = np.maximum(theta, SMALLEST_THETA)
    by_level = baseline / (1 + theta[..., None] * baseline)
    by_theta = (by_level - deplete(baseline, theta)) / theta[..., None]
    by_theta -= (row_dot(by_theta, by_level) / row_dot(by_level, by_level))[..., None] * by_level
    return by_theta / row_dot(by_theta, by_theta)[..., None]


def _variance(observed: Observed, influence: Floats) -> Floats:
    """Of the sum of H times `influence`. Each row's hazard enters every later H."""
    assert observed.counts is not None
    rows = np.s_[..., observed.schedule.skipped : influence.shape[-1]]
    at_risk, events = observed.counts.take(rows)
    later = np.cumsum(influence[rows][..., ::-1], axis=-1)[..., ::-1]
    return row_dot(later**2, events / (at_risk * (at_risk - events)))


def _r_squared(observed: Observed, rows: Ints, theta: Floats) -> Floats:
    time = centred(observed.schedule.baseline[rows])
    adjusted = invert(observed.cumulative.take(rows, axis=-1), theta)
    adjusted = centred(adjusted / adjusted[..., -1:])
    return row_dot(adjusted, time) ** 2 / (row_dot(adjusted, adjusted) * (time @ time))


@nan_means_failure
def split_window(observed: Observed) -> Split | None:
    """A Wald test of equal θ in both halves; of equal k where both put θ at its bound of 0.

    None without counts, or where a half has too few rows to be fitted.
    """
    quiet, shape = np.flatnonzero(observed.schedule.quiet), observed.schedule.baseline
    if observed.counts is None or len(quiet) < 2 * MIN_POINTS:
        return None
    halves = np.split(quiet, [len(quiet) // 2])
    (whole_k, whole_theta), *fits = (
        fit_least_squares(observed.cumulative.take(rows, axis=-1), shape[rows])
        for rows in (quiet, *halves)
    )
    k, theta = np.swapaxes(fits, 0, 1)
    at_bound = (theta == 0).all(axis=0)
    influence = np.zeros((*whole_k.shape, quiet[-1] + 1))
    for sign, rows in zip((1, -1), halves, strict=True):
        on_k = shape[rows] / (shape[rows] @ shape[rows])
        on_theta = _influence_on_theta(whole_k[..., None] * shape[rows], whole_theta)
        influence[..., rows] = sign * np.where(at_bound[..., None], on_k, on_theta)
    gap = np.where(at_bound, k[0] - k[1], theta[0] - theta[1])
    p_value = 2 * ndtr(-np.abs(gap) / np.sqrt(_variance(observed, influence)))
    r_squared = [_r_squared(observed, *half) for half in zip(halves, theta, strict=True)]
    return Split(np.min(r_squared, axis=0), p_value)


class SplitWindow(CohortCheck):
    """It tests the window, so it uses Kirsch's least squares whatever the analysis' fit.

    He recommends it "when feasible", beside his diagnostics. So it warns and does not refuse,
    and a window that cannot be split passes.
    """

    name = "split_window"
    tests = "Kirsch's least squares finds the same frailty in both halves of the quiet window"
    advice = Advice.OTHER_WINDOW

    @cached_property
    def split(self) -> Split | None:
        observed = self.fit.observed
        key = self.name, observed.schedule.quiet.tobytes(), observed.schedule.baseline.tobytes()
        if key not in observed.memo:
            observed.memo[key] = split_window(observed)
        return observed.memo[key]

    @property
    def passed(self) -> Bools:
        if self.split is None:
            return np.ones(self.fit.k.shape, dtype=bool)
        limits = self.fit.schedule.settings.thresholds
        level = limits.false_refusals / 2  # A comparison has two cohorts.
        is_linear = self.split.r_squared >= limits.min_r_squared
        return (self.split.p_value >= level) & is_linear

    def values(self) -> Values:
        missing = self.fit.observed.missing()
        return {
            "split_window": self.passed,
            "split_p": self.split.p_value if self.split else missing,
            "split_r_squared": self.split.r_squared if self.split else missing,
        }
