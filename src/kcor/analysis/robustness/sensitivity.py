"""KCOR at the read-out with one setting changed at a time, and no resampling."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from kcor.analysis.estimation.bands import Curves, PooledCurves, Resampled
from kcor.analysis.estimation.contrast import Columns
from kcor.analysis.pipeline import prepare
from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.strata import POOLED
from kcor.analysis.robustness.tables import KEY, key_of
from kcor.analysis.robustness.work import Work
from kcor.core.errors import InputError
from kcor.core.settings import Settings
from kcor.method.comparison.bootstrap import FitAtRows
from kcor.method.estimator.hazards import on_schedule, while_followed
from kcor.method.estimator.schedule import Schedule
from kcor.method.fits import FITS, checked_fit
from kcor.method.fits.interface import can_be_fitted

GIVEN = "as given"
SHIFT_WEEKS = (-12, -4, 4, 12)
BIN = 4
LATE_ANCHOR_WEEKS = 26
COLUMNS = [*KEY, "setting", "kcor", "kcor_anchored"]
Changes = Mapping[str, Mapping[str, Any]]


def _other_windows(given: Schedule) -> Iterator[tuple[str, Schedule]]:
    """Of several windows, the first one's start moves and the last one's end."""
    quiet = np.flatnonzero(given.quiet)
    first, last = int(given.first[quiet[0]]), int(given.last[quiet[-1]])

    def between(start: int, end: int) -> Schedule:
        moved = [
            (start if a <= first else max(a, start), end if b >= last else min(b, end))
            for a, b in given.windows
            if a <= last and b >= first
        ]
        return given.with_windows(*((a, b) for a, b in moved if a <= b))

    shifts = dict.fromkeys(
        weeks // abs(weeks) * given.steps_in(abs(weeks)) for weeks in SHIFT_WEEKS
    )
    yield from ((f"window start {steps:+d}", between(first + steps, last)) for steps in shifts)
    yield from ((f"window end {steps:+d}", between(first, last + steps)) for steps in shifts)
    middle = int(given.first[quiet[len(quiet) // 2]])
    yield "first half of window", between(first, middle - 1)
    yield "second half of window", between(middle, last)


def _other_settings(given: Schedule) -> Changes:
    late = max(given.steps_in(LATE_ANCHOR_WEEKS), given.settings.skip)
    # In a short study it would leave a stub of the window, and test that instead of the anchor.
    if 2 * given.changed(skip=late).quiet.sum() < given.quiet.sum():
        late = given.settings.skip
    return {
        "ageing baseline": {"baseline": "gompertz"},
        "constant baseline": {"baseline": "constant"},
        f"bins of {BIN}": {"bin": BIN},
        "no skip": {"skip": 0},
        "late anchor": {"skip": late},
    }


def _is_possible(unbinned: Schedule) -> bool:
    try:
        checked_fit(unbinned.settings).check_rows(unbinned)
    except InputError:
        return False
    binned = unbinned.binned()
    return unbinned.reaches_anchor and binned.reaches_anchor and can_be_fitted(binned)


def variations(
    unbinned: Schedule, extra: Changes | None = None, enrolled: int | None = None
) -> dict[str, Schedule]:
    """The given schedule first, and then each change that alters something and can be fitted.

    `extra` names further changes of the settings, such as `{"anchor 8": {"anchor": 8}}`.
    """
    found = {GIVEN: unbinned}
    for name, one in _other_windows(unbinned):
        if (one.quiet != unbinned.quiet).any():
            found[name] = one
    for name, changes in _other_settings(unbinned).items():
        if any(getattr(unbinned.settings, key) != value for key, value in changes.items()):
            found[name] = unbinned.changed(**changes)
    for name, changes in (extra or {}).items():
        settings = unbinned.settings.changed(**changes)
        windows, wave = settings.windows(enrolled), settings.wave_window(enrolled)
        found[name] = replace(unbinned, settings=settings, windows=windows, wave=wave)
    return {name: one.binned() for name, one in found.items() if _is_possible(one)}


def _rows_under(enrollment: Enrollment, setting: str, schedule: Schedule) -> Iterator[Columns]:
    follow_up, fit = enrollment.follow_up, FITS[schedule.settings.fit]
    schedule = schedule.changed(bootstrap=0, interval="bootstrap")

    def read(stratum: str, cohort: str, curves: Curves, given_row: int) -> Iterator[Columns]:
        row = schedule.row_of(follow_up.schedule.last[given_row])
        if setting == GIVEN or schedule.anchor < row < schedule.rows:
            level, anchored = curves.at(row).band().estimate[:, 1]
            values = {"kcor": level if fit.has_scale else np.nan, "kcor_anchored": anchored}
            yield key_of(enrollment, stratum, cohort) | {"setting": setting} | values

    pools: dict[str, PooledCurves] = defaultdict(PooledCurves)
    for stratum in (one for one in enrollment.strata if one.compared):
        series = (stratum.cohorts[label].data for label in stratum.compared)
        observed = [while_followed(on_schedule(one, follow_up.edges, schedule)) for one in series]
        fitted = Resampled(observed, [FitAtRows(fit, np.arange(schedule.rows))], [])
        for index, (cohort, read_out) in enumerate(stratum.read_outs.items(), start=1):
            curves = fitted.curves(0, index)
            yield from read(stratum.name, cohort, curves, read_out.row)
            if cohort in stratum.pool_rows:
                pools[cohort].add(curves, fitted.weight)
    for cohort, plan in enrollment.pools.items():
        yield from read(POOLED, cohort, pools[cohort].curves(), plan.row)


def sensitivity_of(
    enrollments: Sequence[Enrollment], work: Work, extra: Changes | None = None
) -> pd.DataFrame:
    def rows_of(enrollment: Enrollment) -> list[Columns]:
        follow_up = enrollment.follow_up
        schedules = variations(follow_up.unbinned, extra, follow_up.enrolled)
        return [
            row for name, one in schedules.items() for row in _rows_under(enrollment, name, one)
        ]

    rows = [row for part in work.map(rows_of, enrollments) for row in part]
    table = pd.DataFrame(rows, columns=COLUMNS)
    order = table.groupby(KEY, sort=False).ngroup().argsort(kind="stable")
    return table.iloc[order].reset_index(drop=True)


def sensitivity_table(
    counts: pd.DataFrame, settings: Settings, extra: Changes | None = None
) -> pd.DataFrame:
    """The table `sensitivity` alone. `extra` is as for `variations`."""
    return sensitivity_of(prepare(counts, settings), Work(), extra)
