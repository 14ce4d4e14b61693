"""The smallest change that a study could tell from 1, if its cohorts all had the same rates."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from kcor.analysis.estimation.bands import Curves, PooledCurves, Resampled
from kcor.analysis.estimation.contrast import Columns
from kcor.analysis.estimation.stratum import Stratum
from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.strata import ALL, POOLED
from kcor.analysis.robustness.controls import MAX_RESAMPLES, with_resamples
from kcor.analysis.robustness.tables import KEY, key_of
from kcor.core.arrays import Z_95, Floats, finite_or_nan, nan_means_failure
from kcor.method.comparison.bootstrap import FitAtRows
from kcor.method.estimator.hazards import Counts, Observed
from kcor.method.fits import FITS

POWER = 0.8
# With fewer expected in an anchor, many resamples have no ratio, and the rest look too precise.
MIN_ANCHOR_EVENTS = 10
COLUMNS = [*KEY, "t_last", "level", "change", "widened_change"]


def _with_equal_rates(stratum: Stratum) -> Stratum:
    """Blinded cohorts may still differ in their mix of ages and other columns."""
    everyone = np.sum([one.data for one in stratum.cohorts.values()], axis=0)
    people = sum(one.size for one in stratum.cohorts.values())
    follow_up = with_resamples(stratum.follow_up, MAX_RESAMPLES)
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


def smallest_changes(enrollment: Enrollment, sigma: float) -> list[Columns]:
    """For each cohort's pool, or for everyone where there is no pool: the ratios above 1 whose
    95% interval would exclude 1 with the chance `POWER`. The enrollment is of blinded counts."""
    schedule = enrollment.follow_up.schedule
    fit = FITS[schedule.settings.fit]

    # Each comparison's expected events, by side, in the anchor and in the window.
    events: dict[str, Floats] = defaultdict(lambda: np.zeros((2, 2)))

    @nan_means_failure
    def row_of(stratum: str, cohort: str, curves: Curves, row: int) -> Columns:
        band = curves.at(row).band()
        level, change = np.log(band.upper[:, 1] / band.lower[:, 1]) / (2 * Z_95)
        in_anchor, in_window = events[cohort].min(axis=0)
        can_fit = in_window >= schedule.settings.thresholds.min_events
        level = level if can_fit and fit.has_scale else np.nan
        change = change if can_fit and in_anchor >= MIN_ANCHOR_EVENTS else np.nan
        errors = np.array([level, change, np.hypot(change, sigma)])
        ratios = finite_or_nan(np.exp((Z_95 + ndtri(POWER)) * errors))
        values = dict(zip(COLUMNS[-3:], ratios, strict=True))
        return key_of(enrollment, stratum, cohort) | {"t_last": schedule.last[row]} | values

    rows = []
    pools: dict[str, PooledCurves] = defaultdict(PooledCurves)
    for given in enrollment.strata:
        if not given.compared or (given.name == ALL) == bool(enrollment.pools):
            continue
        stratum = _with_equal_rates(given)
        reading = FitAtRows(fit, np.arange(schedule.rows))
        observed = stratum.observed()
        resampled = Resampled(observed, [reading], stratum.streams())
        for index, (cohort, read_out) in enumerate(stratum.read_outs.items(), start=1):
            if stratum.name == ALL or cohort in stratum.pool_rows:
                events[cohort] += [_key_events(observed[side]) for side in (0, index)]
            if stratum.name == ALL:
                rows.append(row_of(ALL, cohort, resampled.curves(0, index), read_out.row))
            elif cohort in stratum.pool_rows:
                pools[cohort].add(resampled.curves(0, index), resampled.weight)
    for cohort, plan in enrollment.pools.items():
        rows.append(row_of(POOLED, cohort, pools[cohort].curves(), plan.row))
    return rows
