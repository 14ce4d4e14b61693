"""Turn the settings and the times of one enrollment into a schedule, or say why they clash."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from kcor.analysis.result.notices import Notice, WaveOutsideData, WindowCutShort, WindowOutsideData
from kcor.core.arrays import Ints
from kcor.core.errors import InputError, marked
from kcor.core.messages import option
from kcor.core.settings import Settings, Window
from kcor.core.steps import data_span, time_label, to_t, window_label
from kcor.core.weeks import enrollment_week
from kcor.method.comparison.choices import Choice, possible_choices
from kcor.method.estimator.least_squares import MIN_POINTS
from kcor.method.estimator.schedule import Schedule
from kcor.method.fits import FITS
from kcor.method.fits.interface import can_be_fitted


@dataclass(frozen=True)
class FollowUp:
    """`edges` are those of the input's rows; the schedule's may be fewer.

    `at` is the schedule's row for `--at`.
    """

    label: str
    enrolled: int | None
    edges: Ints
    unbinned: Schedule
    schedule: Schedule
    at: int | None
    choices: dict[Choice, Schedule] = field(default_factory=dict)

    @classmethod
    def of(cls, label: str, edges: Ints, settings: Settings, notices: list[Notice]) -> Self:
        enrolled = enrollment_week(label)
        unbinned = plan_follow_up(edges, enrolled, settings, notices)
        schedule = unbinned.binned()
        return cls(label, enrolled, edges, unbinned, schedule, _row_asked_for(schedule, enrolled))

    def with_resamples(self, resamples: int) -> Self:
        return replace(self, schedule=self.schedule.changed(bootstrap=resamples))

    def with_choices(self, has_counts: bool) -> Self:
        return replace(self, choices=possible_choices(self.unbinned, has_counts))


def row_edges(times: Ints) -> Ints:
    """No later row tells the last row's width. It is that of the others if they all agree."""
    widths = np.unique(np.diff(times))
    return np.append(times, times[-1] + (widths[0] if len(widths) == 1 else 1))


def _row_asked_for(schedule: Schedule, enrolled: int | None) -> int | None:
    at, step = schedule.settings.at, schedule.settings.step
    if at is None:
        return None
    span = data_span((int(schedule.first[0]), int(schedule.last[-1])), enrolled, step)
    try:
        t = to_t(at, enrolled, step)
    except InputError as error:
        raise InputError(f"{option('at')}: {marked(error)}; {span}") from None
    if t > schedule.last[-1]:
        raise InputError(f"{option('at', at)} is after the end of follow-up: {span}")
    if schedule.row_of(t) < schedule.anchor:
        first = time_label(schedule.last[schedule.anchor], enrolled, step)
        raise InputError(f"{option('at', at)} is too early: the anchor ends in {step} {first}")
    return schedule.row_of(t)


def _no_calendar(error: InputError, settings: Settings, span: str) -> InputError:
    if settings.is_set("quiet"):
        return InputError(f"{option('quiet')}: {marked(error)}; {span}, so give values of t")
    return InputError(
        f"give {option('quiet', 'FIRST:LAST')}, the first and last {settings.step} of a calm "
        "period in which nothing acts on one cohort alone. The default is the year 2023, but the "
        f"input has no calendar: {span}"
    )


def plan_follow_up(
    edges: Ints, enrolled: int | None, settings: Settings, notices: list[Notice]
) -> Schedule:
    """The schedule before binning."""

    def data() -> Window:
        return int(edges[0]), int(edges[-1] - 1)

    def span() -> str:
        return data_span(data(), enrolled, settings.step)

    if settings.end is not None:
        try:
            end = to_t(settings.end, enrolled, settings.step)
        except InputError as error:
            raise InputError(f"{option('end')}: {marked(error)}; {span()}") from None
        if end + 1 < edges[1]:
            raise InputError(f"{option('end', settings.end)} leaves no follow-up: {span()}")
        edges = edges[edges <= end + 1]
    try:
        windows = settings.windows(enrolled)
    except InputError as error:
        raise _no_calendar(error, settings, span()) from None
    try:
        wave = settings.wave_window(enrolled)
    except InputError as error:
        raise InputError(
            f"{option('wave')}: {marked(error)}; {span()}, so give values of t"
        ) from None
    if wave and (wave[1] < edges[0] or wave[0] >= edges[-1]):
        notices.append(WaveOutsideData(wave, data()))
    if settings.skip > edges[-2] or edges[-1] - max(settings.skip, edges[0]) < settings.anchor:
        raise InputError(
            f"{option('skip', settings.skip)} and {option('anchor', settings.anchor)} need more "
            f"follow-up: {span()}"
        )
    unbinned = Schedule(edges, windows, settings, wave)
    fit = FITS[settings.fit]
    fit.check_rows(unbinned)
    for window in windows:
        text = window_label(window, enrolled, settings.step)
        if not unbinned.with_windows(window).quiet.any():
            which = "quiet window" if settings.is_set("quiet") else "default quiet window"
            outside = f"the {which} {text} is outside the data: {span()}"
            if window[0] < edges[-1] and edges[0] <= window[1] < settings.skip:
                outside = f"the {which} {text} is inside {option('skip', settings.skip)}: {span()}"
            if fit.needs_every_window or not unbinned.quiet.any():
                raise InputError(f"{outside}; set it with {option('quiet')}")
            notices.append(WindowOutsideData(window, data()))
        elif window[0] < edges[0] or window[1] >= edges[-1]:
            notices.append(WindowCutShort(window, data()))
    if not can_be_fitted(unbinned.binned()):
        unit = (
            f"{settings.step}s" if settings.bin == 1 else f"bins of {option('bin', settings.bin)}"
        )
        raise InputError(
            f"{option('quiet')} must hold at least {MIN_POINTS} whole {unit}: {span()}"
        )
    return unbinned
