"""95% intervals: the bootstrap, and the delta method with θ held fixed."""

from typing import NamedTuple

import numpy as np

from kcor.core.arrays import Z_95, Floats, Ints, nan_means_failure
from kcor.method.estimator.gamma import invert
from kcor.method.estimator.hazards import Counts, Observed, accumulate

PERCENTILES = (0.025, 0.975)


class Interval(NamedTuple):
    lower: Floats
    upper: Floats
    failed: Ints


def exit_cells(counts: Counts) -> Floats:
    """How many of one cohort leave in each way: by an event in each row, by censoring in each
    row if any are censored, and by surviving."""
    censored = counts.censored
    exits = np.append(counts.events, censored) if censored.any() else counts.events
    return np.append(exits, max(counts.at_risk[0] - exits.sum(), 0))


def counts_of_exits(cells: Floats, size: int, rows: int) -> Counts:
    censored = cells[:, rows:-1] if cells.shape[1] > rows + 1 else None
    return Counts.from_exits(size, cells[:, :rows], censored)


def _gains_people(counts: Counts) -> bool:
    gains = np.diff(counts.at_risk) + counts.events[:-1]
    return bool((gains > 1e-9 * counts.at_risk[1:]).any())


def _resample_risk_sets(counts: Counts, replicates: int, rng: np.random.Generator) -> Counts:
    """Counts do not tell when those who left had entered, so each row's events are drawn from
    its own risk set. That gives the hazards their Greenwood variance."""
    at_risk = np.round(counts.at_risk)
    risk = np.divide(counts.events, counts.at_risk, out=np.zeros_like(at_risk), where=at_risk > 0)
    events = rng.binomial(at_risk.astype(int), risk, size=(replicates, len(risk)))
    return Counts(np.tile(at_risk, (replicates, 1)), events.astype(float))


def resample(counts: Counts, replicates: int, rng: np.random.Generator) -> Counts:
    """Resample one cohort's members: a multinomial draw over when and how each one leaves."""
    if _gains_people(counts):
        return _resample_risk_sets(counts, replicates, rng)
    cells, size = exit_cells(counts), round(counts.at_risk[0])
    drawn = rng.multinomial(size, cells / cells.sum(), size=replicates)
    return counts_of_exits(drawn.astype(float), size, len(counts.events))


@nan_means_failure
def percentile_interval(replicates: Floats) -> Interval:
    """Percentiles over the last axis but one. NaN is a failed replicate; 0 and inf are values."""
    ordered = np.swapaxes(replicates, -1, -2).copy()
    ordered.sort(axis=-1)
    usable = (~np.isnan(ordered)).sum(axis=-1)
    limits = []
    for probability in PERCENTILES:
        position = probability * np.maximum(usable - 1, 0)
        below, above = (
            np.take_along_axis(ordered, rank.astype(int)[..., None], axis=-1)[..., 0]
            for rank in (np.floor(position), np.ceil(position))
        )
        limits.append(np.where(below == above, below, below + position % 1 * (above - below)))
    return Interval(limits[0], limits[1], ordered.shape[-1] - usable)


@nan_means_failure
def delta_log_variance(observed: Observed, theta: Floats) -> Floats:
    """One cohort's share of the variance of log KCOR, with a new first axis for the scales."""
    assert observed.counts is not None
    (at_risk, events), schedule = observed.counts, observed.schedule
    variance = accumulate(events / (at_risk * (at_risk - events)), schedule)
    gradient = np.exp(theta[..., None] * observed.cumulative) / invert(observed.cumulative, theta)
    unanchored = gradient**2 * variance
    anchor = np.s_[..., schedule.anchor, None]
    shared = gradient * gradient[anchor] * np.minimum(variance, variance[anchor])
    return np.stack([unanchored, np.maximum(unanchored + unanchored[anchor] - 2 * shared, 0)])


@nan_means_failure
def delta_interval(curves: Floats, log_variance: Floats) -> Interval:
    """Symmetric on the log scale, which keeps both limits positive."""
    factor = np.exp(Z_95 * np.sqrt(log_variance))
    return Interval(curves / factor, curves * factor, np.zeros(curves.shape, dtype=int))
