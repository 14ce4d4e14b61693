"""Kirsch's alternatives to his ratio: the differences of adjusted hazards and restricted means."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kcor.analysis.estimation.resampling import Resampled
from kcor.analysis.result.cohort import CohortResult
from kcor.analysis.result.comparison import Differences
from kcor.analysis.result.estimates import Limits
from kcor.core.arrays import Z_95, Floats, finite_or_nan, nan_means_failure, padded
from kcor.method.estimator.intervals import percentile_interval
from kcor.method.estimator.schedule import Schedule
from kcor.method.fits import FITS
from kcor.method.fits.interface import Fit


class Gaps(NamedTuple):
    """The two differences: their `curves`, and in one row their `replicates`, or their `variance`
    by the delta method. The first axis of each has the two."""

    curves: Floats
    replicates: Floats | None = None
    variance: Floats | None = None

    def finished(self, row: int, rows: int) -> Differences:
        """The curves end after so many `rows`."""
        curves, limits = (
            padded(self.curves[:, :rows], self.curves.shape[1]),
            np.full((2, 2), np.nan),
        )
        if self.variance is not None:
            limits = curves[:, row] + np.outer([-Z_95, Z_95], np.sqrt(self.variance))
        elif self.replicates is not None and self.replicates.size:
            limits = np.array(percentile_interval(self.replicates.T)[:2])
        limits = np.where(np.isnan(curves[:, row]), np.nan, limits)
        of_hazards, of_means = (Limits(*one) for one in limits.T.tolist())
        return Differences(curves[0], curves[1], of_hazards, of_means)


def _areas(schedule: Schedule, row: int) -> Floats:
    """What each row's survival counts for in the restricted mean up to `row`."""
    widths = np.diff(schedule.accumulated[: row + 1], prepend=0)
    return (widths + np.append(widths[1:], 0)) / 2


@nan_means_failure
def _delta_variance(fit: Fit, areas: Floats) -> Floats:
    """With θ held fixed. A row's hazard lowers the survival of every later row."""
    observed, rows = fit.observed, len(areas)
    assert observed.counts is not None
    if observed.schedule.rows < rows:
        return np.full(2, np.nan)
    at_risk, events = observed.counts.take(slice(rows))
    noise = (events / (at_risk * (at_risk - events)))[observed.schedule.skipped :]
    slope = np.exp(fit.theta * observed.cumulative[:rows])
    later = np.cumsum((areas * slope * np.exp(-fit.adjusted()[:rows]))[::-1])[::-1]
    return np.array([slope[-1] ** 2 * noise.sum(), (later[-len(noise) :] ** 2 * noise).sum()])


def gaps_of(cohort: CohortResult, reference: CohortResult) -> Gaps | None:
    if not FITS[cohort.schedule.settings.fit].has_scale:
        return None
    mine, theirs = (
        np.array([one.hazards.adjusted_cumulative_hazard, one.hazards.adjusted_rmst])
        for one in (cohort, reference)
    )
    return Gaps(mine - theirs)


class GapErrors:
    """The sampling error of a stratum's differences. Each cohort's part is worked out once."""

    def __init__(self, resampled: Resampled, schedule: Schedule) -> None:
        self._resampled, self._schedule = resampled, schedule
        self._parts: dict[tuple[int, int], Floats] = {}

    @nan_means_failure
    def _part(self, cohort: int, row: int) -> Floats:
        if (cohort, row) not in self._parts:
            areas, resampled = _areas(self._schedule, row), self._resampled
            if resampled.is_delta:
                part = _delta_variance(resampled.fit(cohort), areas)
            else:
                adjusted = resampled.replicates(cohort)[:, : row + 1]
                part = np.array([adjusted[:, row], np.einsum("rt,t->r", np.exp(-adjusted), areas)])
            self._parts[cohort, row] = finite_or_nan(part)
        return self._parts[cohort, row]

    def added_to(self, gaps: Gaps, cohort: int, row: int) -> Gaps:
        mine, theirs = self._part(cohort, row), self._part(0, row)
        if self._resampled.is_delta:
            return gaps._replace(variance=mine + theirs)
        return gaps._replace(replicates=mine - theirs)


def pooled_gaps(strata: Sequence[Gaps], people: Sequence[float]) -> Gaps:
    """Standardised to the people, as risks are."""
    weights = np.array(people) / sum(people)

    def mean(parts: Sequence[Floats | None], power: int = 1) -> Floats:
        return np.einsum("s,s...->...", weights**power, np.array(parts))

    curves, replicates, variances = zip(*strata, strict=True)
    return Gaps(
        mean(curves),
        None if replicates[0] is None else mean(replicates),
        None if variances[0] is None else mean(variances, power=2),
    )
