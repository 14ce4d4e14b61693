"""The charts of a plan. None of them has a cohort's own events."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter, date2num
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from kcor.analysis.plan.study_plan import StudyPlan
from kcor.analysis.plan.timeline import Timeline
from kcor.core.arrays import Floats, Ints
from kcor.core.steps import first_day
from kcor.core.weeks import monday
from kcor.report.plots.style import EFFECT, GUIDE, QUIET, WAVE

SIZE = (7.5, 2.3)
PER = 1000
# A rate that falls by more than this factor is drawn on a log scale.
STEEP = 10


def _axes() -> tuple[Figure, Axes]:
    figure = Figure(SIZE, layout="constrained")
    return figure, figure.subplots()


def _legend(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    once = dict(zip(labels, handles, strict=True))
    figure.legend(once.values(), once.keys(), loc="outside upper left", ncols=8)


def _as_dates(axes: Axes) -> None:
    axes.xaxis_date()
    axes.xaxis.set_major_formatter(ConciseDateFormatter(axes.xaxis.get_major_locator()))  # type: ignore[no-untyped-call]


def _log_scale(axes: Axes) -> None:
    axes.set_yscale("log")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())


def rate_figure(design: StudyPlan, timeline: Timeline) -> Figure:
    """Everyone's rate of events, as far as enough people are followed."""
    survey, enrolled, step = timeline.survey, timeline.enrolled, timeline.step
    figure, axes = _axes()

    def position(times: Ints) -> Floats:
        if enrolled is None:
            return times.astype(float)
        return np.asarray(date2num([first_day(t, enrolled, step) for t in times]))  # type: ignore[no-untyped-call]

    edges, shown = position(survey.edges), ~survey.thin & (survey.exposure > 0)
    middle, per = ((edges[:-1] + edges[1:]) / 2)[shown], PER * survey.steps_per_year
    seen, usual = (
        per * one[shown] / survey.exposure[shown] for one in (survey.events, survey.expected)
    )
    is_steep = bool(len(usual) and usual.max() > STEEP * usual.min() > 0)
    axes.plot(middle, seen, ".", color="C0", label="Everyone together", clip_on=is_steep)
    axes.plot(middle, usual, color="C1", label="Usual rate")
    for name, spans, colour in (
        ("Quiet window", map(timeline.window, design.quiet), WAVE),
        ("Wave", survey.spans(survey.wave), EFFECT),
        ("Reporting lag", survey.spans(survey.lag), QUIET),
    ):
        for first, last in spans:
            ends = position(np.array([first, last + 1]).clip(*survey.edges[[0, -1]]))
            axes.axvspan(*ends, color=colour, label=name, linewidth=0, zorder=0)
    if is_steep:
        _log_scale(axes)
    else:
        axes.set_ylim(0, 1.08 * seen.max(initial=0) or 1)
    axes.set_ylabel(f"Events per {PER:,}\nperson-years")
    if enrolled is None:
        axes.set_xlabel(f"{step.capitalize()}s since the start")
    else:
        _as_dates(axes)
    _legend(figure, axes)
    return figure


def uptake_figure(uptake: pd.DataFrame, timelines: list[Timeline]) -> Figure:
    figure, axes = _axes()
    weekly = uptake.pivot_table("people", "week", "dose", aggfunc="sum")
    weekly = weekly.reindex(range(weekly.index.min(), weekly.index.max() + 1)).fillna(0)
    days = pd.to_datetime(list(map(monday, weekly.index)))
    for dose in weekly:
        axes.plot(days, weekly[dose], label=f"Dose {dose}")
    for enrolled in (one.enrolled for one in timelines if one.enrolled):
        axes.axvline(date2num(monday(enrolled)), color=GUIDE, linestyle="--", label="Enrollment")  # type: ignore[no-untyped-call]
    axes.set_ylabel("Doses a week")
    axes.set_ylim(bottom=0)
    _as_dates(axes)
    _legend(figure, axes)
    return figure
