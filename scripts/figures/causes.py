"""The featured comparisons over time: by cause, and against a level with depletion."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kcor.report.plots.style import GUIDE
from scripts.figures.canvas import WEEKS, grid_of, letter, paper_figure, shared_legend
from scripts.figures.stories import comparison_title
from scripts.figures.timeline import calendar_axis, shade_waves, times_of
from scripts.job import Job, select
from scripts.registry_design import design_of
from scripts.stories.featured import ALL_CAUSES, NAMED, OTHER, found

COLOURS = {ALL_CAUSES: "black", NAMED: "C1", OTHER: "C0"}
SHOWN_STRATA = 3
ANCHOR = "First weeks (anchor)"


def _rates(axes: Axes, rows: pd.DataFrame) -> None:
    causes = [NAMED, OTHER] if (rows.cause == NAMED).any() else [ALL_CAUSES]
    for cause in causes:
        some = select(rows, cause=cause)
        axes.plot(times_of(some), some.reference_rate, color=COLOURS[cause], lw=0.8, ls=(0, (2, 1)))
        axes.plot(times_of(some), some.rate, color=COLOURS[cause], lw=1)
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
    figure, axes = grid_of(2, len(roles), 3.3, sharex="col")
    for column, role in enumerate(roles):
        (top, bottom), rows = axes[:, column], select(rates, role=role)
        _rates(top, rows)
        times = select(rows, cause=ALL_CAUSES)
        for cause, some in select(curves, role=role).groupby("cause"):
            if (some := some[some.t >= times.t[times.anchor].max()]).kcor_anchored.notna().any():
                band, colour = (some.anchored_lower, some.anchored_upper), COLOURS[cause]
                bottom.fill_between(times_of(some), *band, color=colour, alpha=0.15, lw=0)
                bottom.plot(times_of(some), some.kcor_anchored, color=colour)
            bottom.plot([], [], color=COLOURS[cause], label=names[cause])
        bottom.axhline(1, color=GUIDE, linewidth=0.5, zorder=1)
        anchor = times_of(times)[times.anchor.to_numpy(bool)]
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
            shade_waves(panel, times_of(times), times.wave, wave)
            if times.day.notna().all():
                calendar_axis(panel, 1 if np.ptp(times_of(times)) > 2 else 0.5)
        bottom.set_xlabel("" if times.day.notna().all() else WEEKS)
        letter(top, column, comparison_title(rows))
        letter(bottom, len(roles) + column, "The change since the first weeks")
        low, high = curves.kcor_anchored.fillna(1).quantile([0.01, 0.99])
        bottom.set_ylim(0.85 * min(low, 1), 1.15 * max(high, 1))
    axes[0, 0].set_ylabel("Deaths a week\nper 100,000")
    axes[1, 0].set_ylabel("Change")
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
