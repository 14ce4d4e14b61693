"""KCOR at the read-out with one setting changed at a time, and no resampling."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from kcor.analysis.estimation.resampling import Curves, PooledCurves, Resampled
from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.robustness import OtherSetting
from kcor.analysis.runner import StratumOutput
from kcor.core.arrays import Floats
from kcor.core.errors import InputError
from kcor.method.comparison.bootstrap import FitAtRows
from kcor.method.estimator.hazards import on_schedule, while_followed
from kcor.method.estimator.schedule import Schedule
from kcor.method.fits import FITS, checked_fit
from kcor.method.fits.interface import can_be_fitted

GIVEN = "as given"
SHIFT_WEEKS = (-12, -4, 4, 12)
BIN = 4
LATE_ANCHOR_WEEKS = 26
Changes = Mapping[str, Mapping[str, Any]]
# For each setting, a comparison's curves and its stratum's weight.
Varied = dict[str, tuple[Curves, Floats]]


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
        "longer anchor": {"anchor": 2 * given.settings.anchor},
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


def _read(
    curves: Mapping[str, Curves], schedules: Mapping[str, Schedule], t: int
) -> tuple[OtherSetting, ...]:
    """In the row that holds `t`, under each setting that has one after its anchor."""
    found = []
    for name, schedule in schedules.items():
        row = schedule.row_of(t)
        if name == GIVEN or schedule.anchor < row < schedule.rows:
            band = curves[name].at(row).reported(FITS[schedule.settings.fit])
            found.append(OtherSetting(name, name == GIVEN, *band.estimate[:, 1].tolist()))
    return tuple(found)


class _VariedPool:
    def __init__(self, schedules: Mapping[str, Schedule], t: int) -> None:
        self._schedules, self._t = schedules, t
        self._pools = {name: PooledCurves() for name in schedules}

    def add(self, part: Varied) -> None:
        for name, (curves, weight) in part.items():
            self._pools[name].add(curves, weight)

    def result(self) -> tuple[OtherSetting, ...]:
        curves = {name: pool.curves() for name, pool in self._pools.items()}
        return _read(curves, self._schedules, self._t)


class Sensitivity:
    """The variations of each enrollment. `extra` is as for `variations`."""

    def __init__(self, enrollments: Sequence[Enrollment], extra: Changes | None) -> None:
        self._schedules = {}
        for follow_up in (one.follow_up for one in enrollments):
            found = variations(follow_up.unbinned, extra, follow_up.enrolled)
            self._schedules[follow_up.label] = {
                name: one.changed(bootstrap=0, interval="bootstrap") for name, one in found.items()
            }

    def within(
        self, stratum: Stratum
    ) -> StratumOutput[dict[str, tuple[OtherSetting, ...]], Varied]:
        follow_up, schedules = stratum.follow_up, self._schedules[stratum.follow_up.label]
        series = [stratum.cohorts[label].data for label in stratum.compared]
        varied: dict[str, Varied] = {cohort: {} for cohort in stratum.read_outs}
        for name, schedule in schedules.items() if series else ():
            observed = [
                while_followed(on_schedule(one, follow_up.edges, schedule)) for one in series
            ]
            reading = FitAtRows(FITS[schedule.settings.fit], np.arange(schedule.rows))
            fitted = Resampled(observed, [reading], [])
            for index, cohort in enumerate(varied, start=1):
                varied[cohort][name] = fitted.curves(0, index), stratum.weight_scale * fitted.weight
        own = {}
        for cohort, read_out in stratum.read_outs.items():
            curves = {name: one for name, (one, _) in varied[cohort].items()}
            own[cohort] = _read(curves, schedules, follow_up.schedule.last[read_out.row])
        return StratumOutput(own, {cohort: varied[cohort] for cohort in stratum.pool_rows})

    def pool(self, enrollment: Enrollment, cohort: str) -> _VariedPool:
        t = enrollment.follow_up.schedule.last[enrollment.pools[cohort].row]
        return _VariedPool(self._schedules[enrollment.label], t)
