"""Waves and a reporting lag, found in the events of everyone together.

The usual rate is a smooth trend and a season, fitted so that unusual weeks do not pull on it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kcor.core.arrays import Bools, Floats, Ints, nan_means_failure
from kcor.core.weeks import WEEKS_PER_YEAR
from kcor.method.estimator.hazards import Counts

# A wave peaks this far above the usual rate, as a share and in standard errors, over about a
# month. It reaches as far as the smoothed rate stays above the second pair.
WAVE_PEAK, WAVE_FOOT = (0.12, 4.0), (0.04, 1.0)
# A lag ends this far below the usual rate, and starts where the shortfall passes the second share.
LAG_END, LAG_START = 0.3, 0.12
LAG_ERRORS = 4.0
MARGIN_YEARS = 4 / WEEKS_PER_YEAR
# With fewer years than this, a season cannot be told from a wave.
YEARS_FOR_A_SEASON = 1.5
# Follow-up counts while this share of those who are still alive remains in it. That is
# well above the share at which a result is read, which each cohort must reach by itself.
FOLLOWED = 0.25
MIN_ROWS = 8
HUBER, MAD_TO_SD = 1.0, 1.4826
ROUNDS, ITERATIONS = 5, 25


class Lumps(NamedTuple):
    """The running totals of so many `series` were each rounded to a `multiple`."""

    multiple: int = 1
    series: int = 0

    @nan_means_failure
    def scatter(self, due: Floats) -> Floats:
        """Of the events in a stretch, in Poisson standard deviations. Each end of a series is off
        by a uniform error, and at worst its events come `multiple` at a time."""
        added = self.series * (self.multiple**2 - 1) / 6 / due
        return np.sqrt(1 + np.fmin(added, self.multiple - 1))


EXACT = Lumps()


@dataclass(frozen=True)
class Survey:
    """Row i covers t = `edges[i]` to `edges[i + 1] - 1`.

    `expected` is the usual number of events, and `trend` is that without its season.
    """

    edges: Ints
    steps_per_year: float
    events: Floats
    exposure: Floats
    expected: Floats
    trend: Floats
    wave: Bools
    lag: Bools
    thin: Bools

    @cached_property
    def clear(self) -> Bools:
        """Where a window may lie: so far from a wave that its ends can be moved a little."""
        near, margin = self.wave.copy(), round(MARGIN_YEARS * self.steps_per_year)
        for first, last in self.spans(self.wave):
            near |= (self.edges[1:] > first - margin) & (self.edges[:-1] <= last + margin)
        return ~(near | self.lag | self.thin)

    def spans(self, marked: Bools) -> list[tuple[int, int]]:
        """The first and the last t of each run of marked rows."""
        return [(int(self.edges[a]), int(self.edges[b] - 1)) for a, b in runs(marked)]


def runs(marked: Bools) -> list[tuple[int, int]]:
    """The start and the stop of each run of true values."""
    changes = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


@nan_means_failure
def _thinly_followed(everyone: Counts) -> Bools:
    """By the reverse Kaplan–Meier estimate, against its peak since people may enter late."""
    at_risk, events = everyone
    survival = np.cumprod(np.append(1, 1 - np.where(at_risk > 0, events / at_risk, 0)[:-1]))
    followed = np.nan_to_num(at_risk / survival, posinf=0)
    return (followed < FOLLOWED * followed.max()) | (at_risk <= 0)


def _terms(middle: Floats, years: Floats, has_season: bool) -> tuple[Floats, Floats]:
    """The trend's columns and the season's. The logarithm allows a steep fall at the start."""
    trend = np.column_stack([np.ones_like(middle), middle / middle[-1], np.log(middle)])
    angle = 2 * np.pi * years
    return trend, np.column_stack([np.cos(angle), np.sin(angle)])[:, : 2 * has_season]


@nan_means_failure
def _robust_fit(
    events: Floats, exposure: Floats, terms: Floats, used: Bools, lumps: Lumps
) -> tuple[Floats, float]:
    """Poisson regression with Huber's weights: the coefficients, and the scatter in Poisson
    standard deviations."""
    events, exposure, terms = events[used], exposure[used], terms[used]
    expected, scatter = events + 0.5, 1.0
    for _ in range(ITERATIONS):
        lumpy = lumps.scatter(expected)
        residual = (events - expected) / np.sqrt(expected) / lumpy
        scatter = max(MAD_TO_SD * float(np.median(np.abs(residual))), 1.0)
        # Among few events a large residual is only the skew of the Poisson law.
        limit = HUBER * scatter + 2 * lumpy / np.sqrt(expected)
        root = np.sqrt(expected * np.minimum(1, limit / np.abs(residual)))
        working = np.log(expected / exposure) + events / expected - 1
        coefficients = np.linalg.lstsq(terms * root[:, None], working * root)[0]
        expected = exposure * np.exp(np.clip(terms @ coefficients, -30, 5))
    return coefficients, scatter


@nan_means_failure
def _waves(events: Floats, expected: Floats, scatter: float, span: int, lumps: Lumps) -> Bools:
    seen, due = (np.convolve(values, np.ones(span), "same") for values in (events, expected))
    # On the scale of square roots, small counts are close to normal too.
    errors = 2 * (np.sqrt(seen) - np.sqrt(due)) / scatter / lumps.scatter(due)
    peak, foot = ((seen > (1 + share) * due) & (errors > z) for share, z in (WAVE_PEAK, WAVE_FOOT))
    wave = np.zeros(len(events), dtype=bool)
    for start, stop in runs(foot):
        wave[start:stop] = peak[start:stop].any()
    return wave


def _lag(events: Floats, expected: Floats, scatter: float, span: int, lumps: Lumps) -> Bools:
    """The closing rows whose shortfall adds up to the most, if the very last are far too low."""
    seen, due = (np.cumsum(values[::-1]) for values in (events, expected))
    error = scatter * lumps.scatter(due) * np.sqrt(due)
    far_too_low = (seen < (1 - LAG_END) * due) & (due - seen > LAG_ERRORS * error)
    rows = int(np.argmax((1 - LAG_START) * due - seen)) + 1
    is_lag = far_too_low[:rows].any() and seen[span - 1] < due[span - 1]
    # A lag sets in too gently to be seen, so the month before is given up too.
    return np.arange(len(events)) >= len(events) - (rows + span - 1) * is_lag


def survey(
    everyone: Counts,
    edges: Ints,
    steps_per_year: float = WEEKS_PER_YEAR,
    has_calendar: bool = True,
    lumps: Lumps = EXACT,
) -> Survey:
    """Without a calendar there is no season, and no lag: people's last weeks are not the same."""
    events, width, thin = everyone.events, np.diff(edges), _thinly_followed(everyone)
    exposure = np.maximum(everyone.at_risk - events / 2, 0) * width
    middle = edges[:-1] + width / 2
    has_season = bool(
        has_calendar
        and width[~thin].sum() >= YEARS_FOR_A_SEASON * steps_per_year
        and width.max() <= steps_per_year / 4
    )
    trend, season = _terms(middle, middle / steps_per_year, has_season)
    if not has_calendar:
        # After a diagnosis the rate may fall a hundredfold, and one term cannot follow that.
        trend = np.column_stack([trend, np.log(middle) ** 2])
    terms = np.hstack([trend, season])
    wave = lag = np.zeros(len(events), dtype=bool)
    expected = smooth = exposure * events.sum() / max(exposure.sum(), 1)
    month = min(steps_per_year / 12 / np.median(width), (~thin).sum() / MIN_ROWS)
    span = 2 * int(month / 2) + 1
    for _ in range(ROUNDS):
        used = ~(thin | wave | lag)
        if used.sum() < MIN_ROWS or not events[used].any():
            break
        coefficients, scatter = _robust_fit(events, exposure, terms, used, lumps)
        expected = exposure * np.exp(np.minimum(terms @ coefficients, 5))
        smooth = exposure * np.exp(np.minimum(trend @ coefficients[: trend.shape[1]], 5))
        if has_calendar:
            lag = _lag(events, expected, scatter, span, lumps)
        known = ~(thin | lag)
        wave = _waves(events * known, expected * known, scatter, span, lumps) & known
    return Survey(edges, steps_per_year, events, exposure, expected, smooth, wave, lag, thin)
