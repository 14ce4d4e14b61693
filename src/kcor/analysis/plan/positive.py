"""Positive controls: random halves of everyone together, with a known effect added to one."""

from collections.abc import Iterator

import numpy as np

from kcor.analysis.plan.study_plan import PositiveControl
from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.follow_up import FollowUp
from kcor.analysis.preparation.read_out import Followed, read_out
from kcor.analysis.robustness.share import SIGNIFICANCE, share_check
from kcor.core.arrays import Floats, Ints, nan_means_failure
from kcor.core.errors import InputError
from kcor.core.settings import FitName
from kcor.core.streams import stream
from kcor.method.comparison.cohort import fit_cohorts
from kcor.method.comparison.pair import FittedPair
from kcor.method.estimator.hazards import Counts, interval_hazard, observe, on_schedule, usable_rows
from kcor.method.estimator.schedule import Schedule
from kcor.method.fits import FITS, checked_fit
from kcor.simulation.split import split

RATIO = 1.2
SPLITS = 100
NONE = "none"
TIMINGS = (NONE, "before", "inside", "after")


def _rows_with_effect(schedule: Schedule, last_row: int) -> dict[str, Ints]:
    """As in the paper's splits, `before` is the last three quarters of the time before the window
    and `inside` its first third. None starts in the anchor, where it would cancel itself."""
    quiet, start = np.flatnonzero(schedule.quiet), schedule.anchor + 1
    spans = {
        "before": np.arange(quiet[0] // 4, quiet[0]),
        "inside": quiet[: len(quiet) // 3],
        "after": np.arange(quiet[-1] + 1, last_row + 1),
    }
    spans = {name: rows[(rows >= start) & (rows <= last_row)] for name, rows in spans.items()}
    return {NONE: quiet[:0]} | {name: rows for name, rows in spans.items() if len(rows)}


def _possible_fits(follow_up: FollowUp) -> Iterator[FitName]:
    for name in FITS:
        schedule = follow_up.unbinned.changed(fit=name, interval="bootstrap")
        try:
            checked_fit(schedule.settings).check_rows(schedule)
        except InputError:
            continue
        yield name


@nan_means_failure
def _spread(estimates: Floats) -> list[float]:
    """The median and the range of 95%. Nothing, where the fit fails on most of the splits."""
    found = estimates[np.isfinite(estimates)]
    is_mostly = len(found) > SPLITS / 2
    return np.quantile(found, [0.5, 0.025, 0.975]).tolist() if is_mostly else [np.nan] * 3


def positive_controls(enrollment: Enrollment) -> list[PositiveControl]:
    """None under delayed entry, since counts do not say when those who left had joined."""
    follow_up = enrollment.follow_up
    cohorts = enrollment.strata[-1].cohorts.values()
    if any(one.entered.any() for one in cohorts):
        return []
    # Rounded, since the blinded shares add up to whole people only nearly.
    whole = Counts(*np.round(np.sum([one.data for one in cohorts], axis=0), 6))
    last_row = read_out([Followed(whole, 0 * whole.events, follow_up)]).row
    end = int(follow_up.schedule.last[last_row])
    whole = whole.take(slice(follow_up.unbinned.rows))
    unbinned = follow_up.unbinned.head(usable_rows(observe(whole, follow_up.unbinned)))
    if not (unbinned.reaches_anchor and unbinned.quiet.any()):
        return []
    whole, schedule = whole.take(slice(unbinned.rows)), unbinned.binned()
    hazard = np.nan_to_num(interval_hazard(whole, "log"))

    rows = []
    for timing, affected in _rows_with_effect(unbinned, unbinned.row_of(end)).items():
        factor = np.where(np.isin(np.arange(unbinned.rows), affected), RATIO, 1.0)
        rng = stream(schedule.settings.seed, follow_up.label, "split", timing)
        halves = split(whole, factor, SPLITS, rng)
        observed = [on_schedule(halves.take(np.s_[:, i]), unbinned.edges, schedule) for i in (0, 1)]
        with_effect, without = (
            on_schedule(one, unbinned.edges, schedule).cumulative[min(last_row, schedule.rows - 1)]
            for one in (factor * hazard, hazard)
        )
        check = share_check(observed[1], observed[0], last_row)
        first, last = np.nan, np.nan
        if len(affected):
            first, last = unbinned.first[affected[0]], unbinned.last[affected[-1]]
        truth = with_effect / without if without else np.nan
        flagged = np.nan if check is None else float(np.mean(check.p_value < SIGNIFICANCE))
        effect = follow_up.label, timing, first, last, truth, flagged
        for name in _possible_fits(follow_up):
            under = schedule.changed(fit=name)
            reference, cohort = fit_cohorts([one._replace(schedule=under) for one in observed])
            estimates = FittedPair(cohort, reference).anchored_at(end)
            rows.append(PositiveControl(*effect, name, *_spread(estimates)))
    return rows
