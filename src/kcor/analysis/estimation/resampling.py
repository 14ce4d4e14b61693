"""KCOR curves with their sampling error, in a stratum and pooled over strata."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.estimates import LEVEL, Band
from kcor.core.arrays import Floats, finite_or_nan, padded
from kcor.method.comparison.bootstrap import FitAtRows, essential_schedule, resampled_strata
from kcor.method.estimator.contrasts import Pool, as_estimates, kcor_curves
from kcor.method.estimator.hazards import Observed, on_schedule
from kcor.method.estimator.intervals import delta_interval, delta_log_variance, percentile_interval
from kcor.method.fits import FITS
from kcor.method.fits.interface import Fit


@dataclass(frozen=True)
class Curves:
    """`values` has the axes scale, replicate (the estimate first) and row."""

    values: Floats
    log_variance: Floats | None
    anchor: int

    def band(self) -> Band:
        point = as_estimates(self.values[:, 0], self.anchor)
        limits, failed = np.full((2, *point.shape), np.nan), np.zeros(point.shape, dtype=int)
        if self.log_variance is not None:
            limits[0], limits[1], failed = delta_interval(point, self.log_variance)
        elif self.values.shape[1] > 1:
            limits[0], limits[1], failed = percentile_interval(self.values[:, 1:])
        lower, upper = np.where(np.isnan(point), np.nan, limits)
        return Band(point, lower, upper, failed)

    def reported(self, fit: type[Fit]) -> Band:
        """The band, without the level if that has no meaning under the fit."""
        band = self.band()
        if not fit.has_scale:
            band.estimate[LEVEL] = band.lower[LEVEL] = band.upper[LEVEL] = np.nan
        return band

    def until(self, rows: int) -> "Curves":
        """With NaN after that many rows."""
        values = padded(self.values[..., :rows], self.values.shape[-1])
        return Curves(values, self.log_variance, self.anchor)

    def at(self, row: int) -> "Curves":
        """The anchor's row, and then this one."""
        rows = [self.anchor, row]
        variance = None if self.log_variance is None else self.log_variance[..., rows]
        return Curves(self.values[..., rows], variance, 0)


class PooledCurves:
    """The weighted geometric mean of the strata's curves, replicate by replicate."""

    def __init__(self) -> None:
        self._pool, self._has_variance, self._anchor = Pool(), False, 0

    def add(self, curves: Curves, weight: Floats) -> None:
        variance = curves.log_variance
        self._has_variance, self._anchor = variance is not None, curves.anchor
        self._pool.add(curves.values, weight, None if variance is None else variance[:, None])

    def curves(self) -> Curves:
        variance = self._pool.log_variance()[:, 0] if self._has_variance else None
        return Curves(self._pool.curves(), variance, self._anchor)


class Resampled:
    """A stratum's cohorts, the reference first, under each of some readings.

    `weight` is the events in the anchor, for the estimate and then for each replicate.
    """

    def __init__(
        self,
        cohorts: Sequence[Observed],
        readings: Sequence[FitAtRows],
        streams: Sequence[np.random.Generator],
    ) -> None:
        schedule, has_counts = cohorts[0].schedule, cohorts[0].counts is not None
        settings = schedule.settings
        self.is_delta = has_counts and settings.interval == "delta"
        replicates = settings.bootstrap if has_counts and not self.is_delta else 0
        self._readings, self._anchor = readings, schedule.anchor
        self._fits = [reading.fit.of(cohorts) for reading in readings]
        self._adjusted = [np.empty((len(cohorts), 1 + replicates, len(r.rows))) for r in readings]
        self.weight = np.empty(1 + replicates)

        self.weight[0] = sum(cohort.events_in(schedule.anchor_rows) for cohort in cohorts)
        for reading, fits, adjusted in zip(readings, self._fits, self._adjusted, strict=True):
            adjusted[:, 0] = [finite_or_nan(reading.adjusted(fit)) for fit in fits]
        done = 1
        for batch in resampled_strata(cohorts, replicates, streams):
            part = slice(done, done := done + len(batch[0].hazard))
            self.weight[part] = sum(cohort.events_in(schedule.anchor_rows) for cohort in batch)
            for reading, adjusted in zip(readings, self._adjusted, strict=True):
                for index, fit in enumerate(reading.fit.of(batch)):
                    adjusted[index, part] = reading.adjusted(fit)

    def fit(self, cohort: int) -> Fit:
        """Under the first reading."""
        return self._fits[0][cohort]

    def replicates(self, cohort: int) -> Floats:
        """Of the adjusted cumulative hazard, under the first reading."""
        return self._adjusted[0][cohort, 1:]

    def curves(self, reading: int, cohort: int) -> Curves:
        rows, adjusted = self._readings[reading].rows, self._adjusted[reading]
        anchor, variance = int(np.searchsorted(rows, self._anchor)), None
        if self.is_delta:
            fits = self._fits[reading][cohort], self._fits[reading][0]
            mine, theirs = (delta_log_variance(fit.observed, fit.theta) for fit in fits)
            length = max(rows[-1] + 1, mine.shape[-1], theirs.shape[-1])
            variance = (padded(mine, length) + padded(theirs, length))[..., rows]
        return Curves(kcor_curves(adjusted[cohort], adjusted[0], anchor), variance, anchor)


def _on_fewer_rows(observed: Sequence[Observed], weeks: Sequence[int]) -> Sequence[Observed] | None:
    """Where nobody is censored, the same estimates in those weeks from far fewer random draws."""
    schedule, counts = observed[0].schedule, [one.counts for one in observed if one.counts]
    if schedule.settings.interval == "delta" or max(weeks) > schedule.last[-1]:
        return None
    if not all(one.is_closed and len(one.events) == schedule.rows for one in counts):
        return None
    fewer = essential_schedule(schedule, *weeks)
    return [on_schedule(one, schedule.edges, fewer) for one in counts]


class ReadInRows:
    """A stratum's counts, resampled for KCOR in a few rows only."""

    def __init__(self, stratum: Stratum, rows: Sequence[int]) -> None:
        observed, schedule = stratum.observed(), stratum.follow_up.schedule
        weeks = schedule.last[list(rows)].tolist()
        if fewer := _on_fewer_rows(observed, weeks):
            observed, schedule = list(fewer), fewer[0].schedule
        own = [schedule.row_of(week) for week in weeks]
        reading = FitAtRows(FITS[schedule.settings.fit], np.unique([schedule.anchor, *own]))
        self._resampled = Resampled(observed, [reading], stratum.streams())
        self._cohorts = stratum.compared
        self._columns = dict(zip(rows, np.searchsorted(reading.rows, own).tolist(), strict=True))
        self.weight = stratum.weight_scale * self._resampled.weight

    def curves(self, cohort: str, row: int) -> Curves:
        """In the anchor's row, and then in this one."""
        return self._resampled.curves(0, self._cohorts.index(cohort)).at(self._columns[row])
