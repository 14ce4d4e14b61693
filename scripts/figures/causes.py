"""The featured comparisons over time: by cause, and against a level with depletion."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from kcor.analysis.plan.waves import runs
from kcor.report.plots.style import GUIDE, WAVE
from scripts.figures.canvas import WEEKS, grid_of, letter, paper_figure, shared_legend
from scripts.figures.stories import comparison_title
from scripts.job import Job, select
from scripts.registry_design import design_of
from scripts.stories.featured import ALL_CAUSES, NAMED, OTHER, found

COLOURS = {ALL_CAUSES: "black", NAMED: "C1", OTHER: "C0"}
# A cause's curve starts once its interval spans less than this factor.
WIDEST = 3.0
SHOWN_STRATA = 3
ANCHOR = "Anchor weeks"


def _times(rows: pd.DataFrame) -> np.ndarray:
    """In years of the calendar, or without one in steps since enrollment."""
    if rows.day.isna().any():
        return rows.t.to_numpy()
    days = pd.to_datetime(rows.day).dt
    return (days.year + (days.dayofyear - 1) / (365 + days.is_leap_year)).to_numpy()


def _mark_times(axes: Axes, rows: pd.DataFrame, wave_label: str) -> None:
    times = _times(rows)
    for start, stop in runs(rows.wave.to_numpy(bool)):
        axes.axvspan(times[start], times[stop - 1], color=WAVE, lw=0, zorder=0, label=wave_label)
    if rows.day.notna().all():
        axes.xaxis.set_major_locator(MultipleLocator(1 if np.ptp(times) > 2 else 0.5))
        axes.xaxis.set_major_formatter(
            lambda year, _: f"{'Jul' if year % 1 else 'Jan'} {int(year)}"
        )


def _rates(axes: Axes, rows: pd.DataFrame) -> None:
    causes = [NAMED, OTHER] if (rows.cause == NAMED).any() else [ALL_CAUSES]
    for cause in causes:
        some = select(rows, cause=cause)
        axes.plot(_times(some), some.reference_rate, color=COLOURS[cause], lw=0.8, ls=(0, (2, 1)))
        axes.plot(_times(some), some.rate, color=COLOURS[cause], lw=1)
    axes.plot(
        [],
        [],
        color="0.5",
        lw=0.8,
        ls=(0, (2, 1)),
        label=f"Rate with dose {rows.reference.iloc[0]}",
    )
    axes.plot([], [], color="0.5", lw=1, label="Rate of the dosed")
    axes.set_ylim(bottom=0)


@paper_figure
def over_time(job: Job) -> Figure:
    rates, curves, design = found(job, "rates"), job.table("curves"), design_of(job)
    names = {NAMED: design.cause_name, OTHER: "Other deaths", ALL_CAUSES: "All deaths"}
    wave = f"Wave of {design.cause_name}" if design.has_cause else "Wave of deaths"
    roles = list(dict.fromkeys(rates.role))
    figure, axes = grid_of(2, len(roles), 3.5, sharex="col")
    for column, role in enumerate(roles):
        (top, bottom), rows = axes[:, column], select(rates, role=role)
        _rates(top, rows)
        times = select(rows, cause=ALL_CAUSES)
        for cause, some in select(curves, role=role).groupby("cause"):
            is_precise = ~(some.upper > WIDEST * some.lower) & (some.kcor > 0)
            some = some[is_precise.cummax() | (cause == ALL_CAUSES)]
            bottom.fill_between(
                _times(some), some.lower, some.upper, color=COLOURS[cause], alpha=0.15, lw=0
            )
            bottom.plot(_times(some), some.kcor, color=COLOURS[cause], label=names[cause])
        anchor = _times(times)[times.anchor.to_numpy(bool)]
        for panel in (top, bottom):
            panel.axvspan(
                anchor[0],
                anchor[-1],
                facecolor="none",
                edgecolor=GUIDE,
                hatch="//////",
                lw=0.5,
                label=ANCHOR,
            )
            _mark_times(panel, times, wave)
        bottom.set_xlabel("" if times.day.notna().all() else WEEKS)
        letter(top, column, comparison_title(rows))
        letter(bottom, len(roles) + column, "The level, after adjusting for depletion")
        bottom.set_ylim(0, 1.25 * np.nan_to_num(curves.kcor.quantile(0.98), nan=1))
    axes[0, 0].set_ylabel("Deaths a week\nper 100,000")
    axes[1, 0].set_ylabel("KCOR")
    entries: dict[str, Any] = {}
    for panel in (*axes[1], *axes[0]):
        handles, labels = panel.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    order = [label for label in (*names.values(), *entries) if label in entries]
    order = sorted(dict.fromkeys(order), key=lambda label: label.startswith("Rate"))
    figure.legend([entries[label] for label in order], order, loc="outside upper center", ncols=4)
    return figure


@paper_figure
def share(job: Job) -> Figure:
    """In the strata with the most deaths."""
    blocks, checks = found(job, "blocks"), job.table("share")
    roles = list(dict.fromkeys(blocks.role))
    figure, axes = grid_of(len(roles), SHOWN_STRATA, 0.7 + 1.4 * len(roles), sharex="row")
    for row, role in enumerate(roles):
        rows = select(blocks, role=role)
        single = rows[rows.stratum != "all"] if rows.stratum.nunique() > 1 else rows
        strata = sorted(single.groupby("stratum").events.sum().nlargest(SHOWN_STRATA).index)
        for column, panel in enumerate(axes[row]):
            if column >= len(strata):
                panel.set_axis_off()
                continue
            some = select(rows, stratum=strata[column])
            middle = (some.t + some.t_last + 1) / 2
            panel.plot(middle, some.fitted_ratio, color="C0", label="A level and depletion alone")
            panel.vlines(middle, some.lower, some.upper, color="black", lw=0.6)
            panel.plot(
                middle, some.ratio, "o", color="black", ms=2, label="Observed, with 95% interval"
            )
            course = select(checks, role=role, stratum=strata[column]).course.iloc[0]
            title = f"Dose {some.cohort.iloc[0]}, {strata[column].replace('-', '–')}: {course}"
            letter(panel, row * SHOWN_STRATA + column, title)
            panel.margins(x=0.04)
        axes[row, 0].set_ylabel("Ratio of death rates")
    figure.supxlabel(WEEKS)
    shared_legend(figure)
    return figure
