"""KCOR for one cause and for the others, in each stratum and pooled."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kcor.analysis.estimation.resampling import Curves, PooledCurves
from kcor.analysis.preparation.enrollment import Enrollment, Prepared
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.robustness import CauseCurve
from kcor.analysis.robustness.cause_hazards import (
    cause_share,
    part_log_variance,
    resampled_share,
    split_adjusted,
)
from kcor.analysis.runner import StratumOutput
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


class CausePart(NamedTuple):
    """One comparison for one cause. `events` is the lesser cohort's, from the skip to each row."""

    curves: Curves
    events: Floats
    weight: Floats


def _events(cohort: Observed) -> Floats:
    assert cohort.counts is not None
    return cohort.counts.events


def _events_by_cause(stratum: Stratum, label: str, cohort: Observed) -> Floats:
    of_cause, follow_up = stratum.cohorts[label].cause, stratum.follow_up
    assert of_cause is not None
    merged = merge_rows(of_cause, follow_up.edges, follow_up.schedule.edges)[: cohort.schedule.rows]
    return np.array([merged, _events(cohort) - merged])


def _parts(stratum: Stratum) -> dict[str, list[CausePart]]:
    """For each cohort, the chosen cause and the others. The resamples are the analysis's own."""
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
        in_anchor = sum(one.events_in(schedule.anchor_rows) for one in cohorts)
        return stratum.weight_scale * np.atleast_1d(in_anchor)

    batches, weights = [split(observed, shares)], [weight(observed)]
    for batch in resampled_strata(observed, 0 if is_delta else settings.bootstrap, streams):
        drawn = map(resampled_share, shares, map(_events, batch), cause_streams)
        batches.append(split(batch, list(drawn)))
        weights.append(weight(batch))
    adjusted, fits = np.concatenate(batches, axis=2), fit_stratum(observed)
    so_far = [padded(accumulate(one, schedule), rows) for one in events]

    def part(index: int, cause: int) -> CausePart:
        curves, variance = kcor_curves(adjusted[index, cause], adjusted[0, cause], anchor), None
        fewest = np.minimum(so_far[index][cause], so_far[0][cause])
        if not fewest[anchor] >= MIN_EVENTS:
            curves[1] = np.nan
        if is_delta:
            own = (part_log_variance(fits[i], abs(cause - shares[i])) for i in (index, 0))
            variance = np.sum([padded(one, rows) for one in own], axis=0)
        return CausePart(Curves(curves, variance, anchor), fewest, np.concatenate(weights))

    others = enumerate(stratum.read_outs, start=1)
    return {label: [part(index, cause) for cause in (0, 1)] for index, label in others}


def _named(curves: Sequence[Curves], settings: Settings) -> tuple[CauseCurve, ...]:
    name = settings.cause or "cause"
    chosen, others = (one.reported(FITS[settings.fit]) for one in curves)
    rest = f"not {OTHER}" if name == OTHER else OTHER
    return CauseCurve(name, True, chosen), CauseCurve(rest, False, others)


def causes_in(
    stratum: Stratum,
) -> StratumOutput[dict[str, tuple[CauseCurve, ...]], list[CausePart]]:
    own: dict[str, tuple[CauseCurve, ...]] = {}
    for_pools, settings = {}, stratum.follow_up.schedule.settings
    for turn in stratum.in_turns(settings.bootstrap, copies=4) if stratum.compared else ():
        parts = _parts(turn)
        own |= {one: _named([part.curves for part in parts[one]], settings) for one in parts}
        for_pools = {label: parts[label] for label in stratum.pool_rows}
        del parts
    return StratumOutput(own, for_pools)


class _PoolOfOneCause:
    """Of the pool's strata, those with enough events of the cause. It has a value only where they
    all have one, so that it is the same pool along its whole curve."""

    def __init__(self) -> None:
        self._curves = PooledCurves()
        self._defined: Bools = np.ones((), dtype=bool)

    @nan_means_failure
    def add(self, part: CausePart, row: int) -> None:
        values = part.curves.values
        defined = np.isfinite(np.log(values[:, 0]))
        is_member = defined[:, row, None] & (part.events[row] >= MIN_EVENTS)
        self._defined = self._defined & (defined | ~is_member)
        kept = np.where(is_member[..., None], values, np.nan)
        self._curves.add(Curves(kept, part.curves.log_variance, part.curves.anchor), part.weight)

    def curves(self) -> Curves:
        pooled = self._curves.curves()
        values = np.where(self._defined[:, None], pooled.values, np.nan)
        return Curves(values, pooled.log_variance, pooled.anchor)


class CausePool:
    def __init__(self, enrollment: Enrollment, cohort: str) -> None:
        self._plan, self._settings = (
            enrollment.pools[cohort],
            enrollment.follow_up.schedule.settings,
        )
        self._pools = _PoolOfOneCause(), _PoolOfOneCause()

    def add(self, parts: list[CausePart]) -> None:
        for pool, part in zip(self._pools, parts, strict=True):
            pool.add(part, self._plan.row)

    def result(self) -> tuple[CauseCurve, ...]:
        return _named(
            [pool.curves().until(self._plan.rows) for pool in self._pools], self._settings
        )


def has_cause(prepared: Prepared) -> bool:
    counts, settings = prepared.enrollments[0].table, prepared.settings
    if settings.cause and "cause_events" not in counts:
        raise InputError(
            f"{option('cause', settings.cause)}: the counts hold no events of that cause; it "
            f"needs counts or records that were read with {option('cause')}, and hazards alone "
            "will not do"
        )
    return "cause_events" in counts
