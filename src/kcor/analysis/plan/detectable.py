"""The smallest change that a study could tell from 1, if its cohorts all had the same rates."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from kcor.analysis.estimation.resampling import Curves, PooledCurves, Resampled
from kcor.analysis.plan.study_plan import Detectable
from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.estimates import Band
from kcor.analysis.result.place import ALL
from kcor.analysis.robustness.controls import MAX_RESAMPLES
from kcor.analysis.runner import Runner, StratumOutput
from kcor.core.arrays import Z_95, Floats, finite_or_nan, nan_means_failure
from kcor.core.settings import Settings
from kcor.method.comparison.bootstrap import FitAtRows
from kcor.method.estimator.hazards import Counts, Observed
from kcor.method.fits import FITS

POWER = 0.8
# With fewer expected in an anchor, many resamples have no ratio, and the rest look too precise.
MIN_ANCHOR_EVENTS = 10


class _Expected(NamedTuple):
    """KCOR at the anchor and in `row`, and each side's `events` in the anchor and the window."""

    band: Band
    row: int
    events: Floats


class _ExpectedPool:
    def __init__(self, enrollment: Enrollment, cohort: str) -> None:
        self._row, self._curves = enrollment.pools[cohort].row, PooledCurves()
        self._events = np.zeros((2, 2))

    def add(self, part: tuple[Curves, Floats, Floats]) -> None:
        curves, weight, events = part
        self._curves.add(curves, weight)
        self._events += events

    def result(self) -> _Expected:
        return _Expected(self._curves.curves().at(self._row).band(), self._row, self._events)


def _with_equal_rates(stratum: Stratum) -> Stratum:
    """Blinded cohorts may still differ in their mix of ages and other columns."""
    everyone = np.sum([one.data for one in stratum.cohorts.values()], axis=0)
    people = sum(one.size for one in stratum.cohorts.values())
    follow_up = stratum.follow_up.with_resamples(MAX_RESAMPLES)
    cohorts = {
        label: replace(one, data=Counts(*everyone * one.size / people), follow_up=follow_up)
        for label, one in stratum.cohorts.items()
    }
    return replace(stratum, cohorts=cohorts, follow_up=follow_up)


def _key_events(cohort: Observed) -> list[Floats]:
    return [
        cohort.events_in(cohort.schedule.anchor_rows),
        cohort.events_in(cohort.schedule.quiet_rows),
    ]


def _expected_in(
    given: Stratum, pooled: set[str]
) -> StratumOutput[dict[str, _Expected], tuple[Curves, Floats, Floats]]:
    """The strata count in the enrollments that are `pooled`, and everyone together in the rest."""
    own, parts = {}, {}
    if not given.compared or (given.name == ALL) == (given.follow_up.label in pooled):
        return StratumOutput({}, {})
    schedule = given.follow_up.schedule
    reading = FitAtRows(FITS[schedule.settings.fit], np.arange(schedule.rows))
    for stratum in _with_equal_rates(given).in_turns(MAX_RESAMPLES):
        observed = stratum.observed()
        resampled = Resampled(observed, [reading], stratum.streams())
        for index, (cohort, (row, _)) in enumerate(stratum.read_outs.items(), start=1):
            curves = resampled.curves(0, index)
            events = np.array([_key_events(observed[side]) for side in (0, index)])
            if stratum.name == ALL:
                own[cohort] = _Expected(curves.at(row).band(), row, events)
            elif cohort in stratum.pool_rows:
                parts[cohort] = curves, stratum.weight_scale * resampled.weight, events
    return StratumOutput(own, parts)


@nan_means_failure
def _smallest_ratios(expected: _Expected, settings: Settings, sigma: float) -> list[float]:
    """The level, the change, and the change under the controls' error."""
    level, change = np.log(expected.band.upper[:, 1] / expected.band.lower[:, 1]) / (2 * Z_95)
    in_anchor, in_window = expected.events.min(axis=0)
    can_fit = in_window >= settings.thresholds.min_events
    level = level if can_fit and FITS[settings.fit].has_scale else np.nan
    change = change if can_fit and in_anchor >= MIN_ANCHOR_EVENTS else np.nan
    errors = np.array([level, change, np.hypot(change, sigma)])
    return finite_or_nan(np.exp((Z_95 + ndtri(POWER)) * errors)).tolist()


def smallest_changes(
    enrollments: Sequence[Enrollment], sigma: float, runner: Runner
) -> Iterator[Detectable]:
    """For each cohort's pool, or for everyone where there is no pool: the ratios above 1 whose
    95% interval would exclude 1 with the chance `POWER`. The enrollments are of blinded counts."""
    by_label = {one.label: one for one in enrollments}
    measure = partial(_expected_in, pooled={one.label for one in enrollments if one.pools})
    for place, expected in runner.by_comparison(enrollments, measure, _ExpectedPool).items():
        enrollment = by_label[place.enrollment]
        schedule = enrollment.follow_up.schedule
        ratios = _smallest_ratios(expected, schedule.settings, sigma)
        yield Detectable(*place, enrollment.reference, int(schedule.last[expected.row]), *ratios)
