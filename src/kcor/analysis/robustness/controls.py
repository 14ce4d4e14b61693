"""Run the negative controls as the analysis runs its comparisons. Each one's truth is 1."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from kcor.analysis.cores import Progress
from kcor.analysis.estimation.bands import Resampled
from kcor.analysis.estimation.contrast import Columns
from kcor.analysis.estimation.stratum import Stratum, analyse_stratum
from kcor.analysis.pipeline import prepare
from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.follow_up import FollowUp
from kcor.analysis.preparation.names import in_cohort_order, input_labels
from kcor.analysis.preparation.read_out import Followed
from kcor.analysis.result.whole import Calibration
from kcor.analysis.robustness.calibration import (
    INTERVAL,
    MIN_CONTROLS,
    fit_sigma,
    has_interval,
    misses,
    with_widened,
)
from kcor.analysis.robustness.share import share_check
from kcor.analysis.robustness.sides import Sides, sides_of
from kcor.analysis.robustness.work import Work
from kcor.core.arrays import Floats, finite_or_nan, nan_means_failure
from kcor.core.columns import COUNTS
from kcor.core.settings import Settings
from kcor.method.checks.interface import Status
from kcor.method.checks.split_window import SplitWindow
from kcor.method.comparison.bootstrap import FitAtRows, essential_schedule
from kcor.method.estimator.contrasts import kcor_curves
from kcor.method.estimator.hazards import Counts, Observed, on_schedule
from kcor.method.estimator.intervals import delta_interval, delta_log_variance
from kcor.method.fits import FITS

MIN_EVENTS = 300
MAX_CONTROLS = 400
# σ averages over many controls, so the noise in any one's interval hardly matters.
MAX_RESAMPLES = 300
SUMMED = [*COUNTS, "entered"]
CONTROL, REFERENCE = "control", "reference"
COLUMNS = [
    *("enrollment", "cohort", "kind", "label", *INTERVAL, "share_p"),
    *("events", "reference_events", "unadjusted_anchored"),
]
FROM_THE_ANALYSIS = [
    *("kcor", "lower", "upper", "unadjusted_ratio", "cox_hr", "cox_lower", "cox_upper"),
    *("identified", "paper_gate", "paper_gate_strict", "calibrated_check"),
]
DETAILS = [*FROM_THE_ANALYSIS, "split_window", "unadjusted_lower", "unadjusted_upper"]


@dataclass(frozen=True)
class Control:
    """`events` are the two sides', up to the read-out."""

    key: Columns
    stratum: Stratum
    events: tuple[float, float]


def with_resamples(follow_up: FollowUp, resamples: int) -> FollowUp:
    return replace(follow_up, schedule=follow_up.schedule.changed(bootstrap=resamples))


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
        mine, theirs = (float(side.tally.events[row]) for side in pair.values())
        if min(mine, theirs) >= MIN_EVENTS:
            key = {"enrollment": follow_up.label, "cohort": cohort}
            key |= {"kind": sides.kind, "label": sides.label}
            controls.append(Control(key, stratum, (mine, theirs)))
    return controls


def find_controls(enrollments: Sequence[Enrollment], resamples: int | None = None) -> list[Control]:
    controls = []
    for enrollment in enrollments:
        table, settings = enrollment.table, enrollment.follow_up.schedule.settings
        if "events" not in table:
            continue
        few = min(settings.bootstrap, MAX_RESAMPLES) if resamples is None else resamples
        follow_up = with_resamples(enrollment.follow_up, few)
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
def _unadjusted(observed: Sequence[Observed], rows: list[int]) -> tuple[Floats, Floats, Floats]:
    """The anchored ratio with θ = 0, for which the delta method's interval is the right one."""
    theirs, mine = (one.cumulative[rows] for one in observed)
    ratio = finite_or_nan(kcor_curves(mine, theirs, 0)[1, 1])
    variance = sum(delta_log_variance(one, np.zeros(()))[1, rows[1]] for one in observed)
    return ratio, *delta_interval(ratio, np.asarray(variance))[:2]


def _details(stratum: Stratum) -> Columns:
    rows = analyse_stratum(stratum).rows
    splits = (row["status"] for row in rows["findings"] if row["check"] == SplitWindow.name)
    details = {name: rows["comparisons"][0][name] for name in FROM_THE_ANALYSIS}
    return details | {"split_window": all(status == Status.PASSED for status in splits)}


def _on_fewer_rows(observed: Sequence[Observed], week: int) -> Sequence[Observed]:
    """Where nobody is censored, the same estimate in that week from far fewer random draws."""
    schedule, counts = observed[0].schedule, [one.counts for one in observed if one.counts]
    if schedule.settings.interval == "delta" or schedule.rows != observed[1].schedule.rows:
        return observed
    if not all(one.is_closed for one in counts):
        return observed
    fewer = essential_schedule(schedule, week)
    return [on_schedule(one, schedule.edges, fewer) for one in counts]


def _estimate(stratum: Stratum, observed: Sequence[Observed], row: int) -> Columns:
    week = int(observed[0].schedule.last[row])
    observed = _on_fewer_rows(observed, week)
    schedule = observed[0].schedule
    rows = np.unique([schedule.anchor, schedule.row_of(week)])
    resampled = Resampled(
        observed, [FitAtRows(FITS[schedule.settings.fit], rows)], stratum.streams()
    )
    band = resampled.curves(0, 1).band()
    return {name: float(values[1, -1]) for name, values in zip(INTERVAL, band, strict=False)}


def measure(control: Control, detail: bool = False) -> Columns:
    stratum, observed = control.stratum, control.stratum.observed()
    rows = [stratum.follow_up.schedule.anchor, stratum.read_outs[CONTROL].row]
    check = share_check(observed[1], observed[0], rows[1])
    names = "unadjusted_anchored", "unadjusted_lower", "unadjusted_upper"
    return (
        control.key
        | _estimate(stratum, observed, rows[1])
        | (_details(stratum) if detail else {})
        | dict(zip(names, map(float, _unadjusted(observed, rows)), strict=True))
        | dict(zip(("events", "reference_events"), control.events, strict=True))
        | {"share_p": np.nan if check is None else float(check.p_value)}
    )


def control_table(controls: Sequence[Control], work: Work, detail: bool = False) -> pd.DataFrame:
    schedules = (one.stratum.follow_up.schedule for one in controls)
    cost = sum(one.rows * one.settings.bootstrap for one in schedules)
    rows = list(work.map(partial(measure, detail=detail), controls, cost))
    return pd.DataFrame(rows, columns=COLUMNS + DETAILS * detail)


def calibrate(table: pd.DataFrame, found: int, settings: Settings) -> Calibration:
    """What the controls of `table` show. `found` counts those beyond the cap too."""
    usable, is_delta = table[has_interval(table)], settings.interval == "delta"
    calibration = Calibration(
        "too few" if settings.bootstrap or is_delta or found < MIN_CONTROLS else "no intervals",
        controls=len(table),
        found=found,
        usable=len(usable),
        needed=MIN_CONTROLS,
        min_events=MIN_EVENTS,
        missed=int(misses(usable).sum()),
        resamples=0 if is_delta else min(settings.bootstrap, MAX_RESAMPLES),
    )
    if np.isnan(sigma := fit_sigma(usable)):
        return calibration
    missed = int(misses(with_widened(usable, sigma), "widened").sum())
    return replace(calibration, status="ok", sigma=sigma, missed_widened=missed)


def run_controls(
    counts: pd.DataFrame,
    settings: Settings,
    *,
    detail: bool = False,
    resamples: int | None = None,
    cores: int | None = 1,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The table `controls` alone. With `detail`, also the rivals' estimates and the verdicts."""
    controls = capped(find_controls(prepare(counts, settings), resamples))
    return control_table(controls, Work(len(controls), cores, progress), detail)
