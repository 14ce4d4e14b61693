"""KCOR for one cause and for the others, in each stratum and pooled."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from kcor.analysis.estimation.bands import Curves, PooledCurves
from kcor.analysis.estimation.contrast import Columns
from kcor.analysis.estimation.stratum import Stratum
from kcor.analysis.pipeline import prepare
from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.strata import POOLED
from kcor.analysis.robustness.cause_hazards import (
    cause_share,
    part_log_variance,
    resampled_share,
    split_adjusted,
)
from kcor.analysis.robustness.tables import KEY, key_of, stacked
from kcor.analysis.robustness.work import Work
from kcor.core.arrays import Bools, Floats, finite_or_nan, nan_means_failure, padded
from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.settings import Settings
from kcor.method.comparison.bootstrap import resampled_strata
from kcor.method.estimator.contrasts import kcor_curves
from kcor.method.estimator.hazards import Observed, accumulate, merge_rows
from kcor.method.fits import FITS, fit_stratum

OTHER = "other"
MIN_EVENTS = 10
SCALE_COLUMNS = ("kcor", "lower", "upper"), ("kcor_anchored", "anchored_lower", "anchored_upper")
COLUMNS = [*KEY, "cause", "t", *SCALE_COLUMNS[0], *SCALE_COLUMNS[1]]


class Part(NamedTuple):
    """One comparison for one cause. `events` is the lesser cohort's, from the skip to each row."""

    curves: Curves
    events: Floats


def _events(cohort: Observed) -> Floats:
    assert cohort.counts is not None
    return cohort.counts.events


def _events_by_cause(stratum: Stratum, label: str, cohort: Observed) -> Floats:
    of_cause, follow_up = stratum.cohorts[label].cause, stratum.follow_up
    assert of_cause is not None
    merged = merge_rows(of_cause, follow_up.edges, follow_up.schedule.edges)[: cohort.schedule.rows]
    return np.array([merged, _events(cohort) - merged])


def _parts(stratum: Stratum) -> tuple[dict[tuple[str, int], Part], Floats]:
    """By cohort and cause, and the stratum's weights. The resamples are the analysis's own."""
    schedule, observed, streams = stratum.follow_up.schedule, stratum.observed(), stratum.streams()
    rows, anchor, settings = schedule.rows, schedule.anchor, schedule.settings
    events = [
        _events_by_cause(stratum, *one) for one in zip(stratum.compared, observed, strict=True)
    ]
    shares = [cause_share(one[0], one.sum(axis=0)) for one in events]
    is_delta, cause_streams = settings.interval == "delta", [one.spawn(1)[0] for one in streams]

    def split(cohorts: Sequence[Observed], shares: Sequence[Floats]) -> Floats:
        """With the axes cohort, cause, replicate and row."""
        adjusted = (np.atleast_2d(finite_or_nan(fit.adjusted())) for fit in fit_stratum(cohorts))
        return np.array([padded(one, rows) for one in map(split_adjusted, adjusted, shares)])

    def weight(cohorts: Sequence[Observed]) -> Floats:
        return np.atleast_1d(sum(one.events_in(schedule.anchor_rows) for one in cohorts))

    batches, weights = [split(observed, shares)], [weight(observed)]
    for batch in resampled_strata(observed, 0 if is_delta else settings.bootstrap, streams):
        drawn = map(resampled_share, shares, map(_events, batch), cause_streams)
        batches.append(split(batch, list(drawn)))
        weights.append(weight(batch))
    adjusted, fits = np.concatenate(batches, axis=2), fit_stratum(observed)
    so_far = [padded(accumulate(one, schedule), rows) for one in events]

    def part(index: int, cause: int) -> Part:
        curves, variance = kcor_curves(adjusted[index, cause], adjusted[0, cause], anchor), None
        fewest = np.minimum(so_far[index][cause], so_far[0][cause])
        if not fewest[anchor] >= MIN_EVENTS:
            curves[1] = np.nan
        if is_delta:
            own = (part_log_variance(fits[i], abs(cause - shares[i])) for i in (index, 0))
            variance = np.sum([padded(one, rows) for one in own], axis=0)
        return Part(Curves(curves, variance, anchor), fewest)

    others = enumerate(stratum.read_outs, start=1)
    parts = {(label, cause): part(index, cause) for index, label in others for cause in (0, 1)}
    return parts, np.concatenate(weights)


class _CausePool:
    """Of the pool's strata, those with enough events of the cause. It has a value only where they
    all have one, so that it is the same pool along its whole curve."""

    def __init__(self) -> None:
        self._curves = PooledCurves()
        self._defined: Bools = np.ones((), dtype=bool)

    @nan_means_failure
    def add(self, part: Part, weight: Floats, row: int) -> None:
        values = part.curves.values
        defined = np.isfinite(np.log(values[:, 0]))
        is_member = defined[:, row, None] & (part.events[row] >= MIN_EVENTS)
        self._defined = self._defined & (defined | ~is_member)
        kept = np.where(is_member[..., None], values, np.nan)
        self._curves.add(Curves(kept, part.curves.log_variance, part.curves.anchor), weight)

    def curves(self) -> Curves:
        pooled = self._curves.curves()
        values = np.where(self._defined[:, None], pooled.values, np.nan)
        return Curves(values, pooled.log_variance, pooled.anchor)


def _blocks(enrollment: Enrollment, work: Work) -> Iterator[Columns]:
    schedule = enrollment.follow_up.schedule
    settings, kept = schedule.settings, slice(schedule.skipped, None)
    named = settings.cause or "cause"
    names = named, f"not {OTHER}" if named == OTHER else OTHER

    def block(stratum: str, cohort: str, cause: int, curves: Curves) -> Columns:
        limits = np.swapaxes(np.array(curves.band()[:3]), 0, 1)[..., kept]
        if not FITS[settings.fit].has_scale:
            limits[0] = np.nan
        columns = key_of(enrollment, stratum, cohort) | {"cause": names[cause]}
        columns["t"] = schedule.first[kept]
        for titles, values in zip(SCALE_COLUMNS, limits, strict=True):
            columns |= dict(zip(titles, values, strict=True))
        return columns

    strata = [stratum for stratum in enrollment.strata if stratum.compared]
    pools: dict[tuple[str, int], _CausePool] = defaultdict(_CausePool)
    # The replicates are too large to pass between processes, so one does it all.
    for (parts, weight), stratum in zip(work.map(_parts, strata), strata, strict=True):
        for (cohort, cause), part in parts.items():
            yield block(stratum.name, cohort, cause, part.curves)
            if cohort in stratum.pool_rows:
                pools[cohort, cause].add(part, weight, stratum.pool_rows[cohort])
    for cohort, plan in enrollment.pools.items():
        for cause in (0, 1):
            yield block(POOLED, cohort, cause, pools[cohort, cause].curves().until(plan.rows))


def has_cause(counts: pd.DataFrame, settings: Settings) -> bool:
    if settings.cause and "cause_events" not in counts:
        raise InputError(
            f"{option('cause', settings.cause)}: the counts hold no events of that cause; it "
            f"needs counts or records that were read with {option('cause')}, and hazards alone "
            "will not do"
        )
    return "cause_events" in counts


def causes_of(enrollments: Sequence[Enrollment], work: Work) -> pd.DataFrame:
    return stacked([block for one in enrollments for block in _blocks(one, work)], COLUMNS)


def cause_table(counts: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The table `causes` alone. It has no rows unless the counts were read with a cause."""
    return causes_of(prepare(counts, settings) if has_cause(counts, settings) else [], Work())
