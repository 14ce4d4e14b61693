"""Run the negative controls as the analysis runs its comparisons. Each one's truth is 1."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from kcor.analysis.estimation.resampling import ReadInRows
from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.follow_up import FollowUp
from kcor.analysis.preparation.names import in_cohort_order, input_labels
from kcor.analysis.preparation.read_out import Followed
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.estimates import CHANGE, Estimate
from kcor.analysis.result.robustness import (
    Calibration,
    CalibrationStatus,
    ControlName,
    ControlResult,
)
from kcor.analysis.robustness.share import share_check
from kcor.analysis.robustness.sides import Sides, sides_of
from kcor.core.arrays import finite_or_nan, nan_means_failure
from kcor.core.columns import COUNTS
from kcor.core.settings import Settings
from kcor.method.estimator.calibration import MIN_CONTROLS, fit_sigma, has_interval, misses
from kcor.method.estimator.contrasts import kcor_curves
from kcor.method.estimator.hazards import Counts, Observed
from kcor.method.estimator.intervals import delta_interval, delta_log_variance

MIN_EVENTS = 300
MAX_CONTROLS = 400
# σ averages over many controls, so the noise in any one's interval hardly matters.
MAX_RESAMPLES = 300
SUMMED = [*COUNTS, "entered"]
CONTROL, REFERENCE = "control", "reference"


@dataclass(frozen=True)
class Control:
    """`events` are the two sides', up to the read-out."""

    name: ControlName
    differ_in_frailty: bool
    stratum: Stratum
    events: tuple[float, float]


def _as_controls(found: Iterable[Sides], cohort: str, follow_up: FollowUp) -> list[Control]:
    """Those with enough events on both sides. Their sums are of the columns `SUMMED`."""
    controls, labels = [], input_labels(cohort, follow_up.schedule.settings)
    for sides in found:
        if min(sides.cohort[1].sum(), sides.reference[1].sum()) < MIN_EVENTS:
            continue
        pair = {
            name: Followed(Counts(*np.ascontiguousarray(sums[:2])), sums[2], follow_up)
            for name, sums in ((CONTROL, sides.cohort), (REFERENCE, sides.reference))
        }
        name = " ".join([CONTROL, *labels, sides.kind, sides.label])
        stratum = Stratum(follow_up, name, REFERENCE, pair)
        row = stratum.read_outs[CONTROL].row
        mine, theirs = (float(side.headcount.events[row]) for side in pair.values())
        if min(mine, theirs) >= MIN_EVENTS:
            named = ControlName(follow_up.label, cohort, sides.kind, sides.label)
            controls.append(Control(named, sides.differ_in_frailty, stratum, (mine, theirs)))
    return controls


def find_controls(enrollments: Sequence[Enrollment], resamples: int | None = None) -> list[Control]:
    controls = []
    for enrollment in enrollments:
        table, settings = enrollment.table, enrollment.follow_up.schedule.settings
        if "events" not in table:
            continue
        few = min(settings.bootstrap, MAX_RESAMPLES) if resamples is None else resamples
        follow_up = enrollment.follow_up.with_resamples(few)
        cohorts = dict(list(table.assign(entered=table.get("entered", 0)).groupby("cohort")))
        for cohort in in_cohort_order(map(str, cohorts), settings):
            found = sides_of(cohorts[cohort], SUMMED, settings.control_columns)
            controls += _as_controls(found, cohort, follow_up)
    return controls


def capped(controls: Sequence[Control], limit: int = MAX_CONTROLS) -> list[Control]:
    """Those with the most events on their smaller side, which say the most about σ, in order."""
    largest = np.argsort([-min(one.events) for one in controls], kind="stable")[:limit]
    return [controls[index] for index in np.sort(largest)]


@nan_means_failure
def _unadjusted(observed: Sequence[Observed], rows: list[int]) -> Estimate:
    """The anchored ratio with θ = 0, for which the delta method's interval is the right one."""
    theirs, mine = (one.cumulative[rows] for one in observed)
    ratio = finite_or_nan(kcor_curves(mine, theirs, 0)[1, 1])
    variance = sum(delta_log_variance(one, np.zeros(()))[1, rows[1]] for one in observed)
    lower, upper, _ = delta_interval(ratio, np.asarray(variance))
    return Estimate(float(ratio), float(lower), float(upper))


def measure_control(control: Control) -> ControlResult:
    stratum, observed = control.stratum, control.stratum.observed()
    rows = [stratum.follow_up.schedule.anchor, stratum.read_outs[CONTROL].row]
    check = share_check(observed[1], observed[0], rows[1])
    return ControlResult(
        name=control.name,
        differ_in_frailty=control.differ_in_frailty,
        change=ReadInRows(stratum, rows[1:]).curves(CONTROL, rows[1]).band().at(CHANGE, 1),
        unadjusted=_unadjusted(observed, rows),
        share_p=np.nan if check is None else float(check.p_value),
        events=control.events[0],
        reference_events=control.events[1],
    )


def usable(controls: Sequence[ControlResult]) -> list[ControlResult]:
    """Those that have an interval."""
    return list(compress(controls, has_interval([one.change for one in controls])))


def calibrate(controls: Sequence[ControlResult], settings: Settings) -> Calibration:
    if not settings.controls:
        return Calibration("skipped")
    changes = [one.change for one in usable(controls)]
    has_intervals = settings.bootstrap or settings.interval == "delta"
    status: CalibrationStatus = "ok"
    if np.isnan(sigma := fit_sigma(changes)):
        status = "too few" if has_intervals or len(controls) < MIN_CONTROLS else "no intervals"
    return Calibration(
        status,
        sigma=sigma if status == "ok" else None,
        usable=len(changes if has_intervals else controls),
        needed=MIN_CONTROLS,
        min_events=MIN_EVENTS,
        missed=int(misses(changes).sum()),
        missed_widened=int(misses(changes, sigma).sum()),
        tests_the_allowance=sum(one.differ_in_frailty for one in controls) >= MIN_CONTROLS,
    )
