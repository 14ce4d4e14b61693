"""Summaries over the runs of Monte Carlo studies."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from kcor.core.arrays import Z_95
from scripts.figures.canvas import (
    CHANGE,
    COHORT_COLOURS,
    LEVEL,
    grid_of,
    letter,
    paper_figure,
    shared_legend,
)
from scripts.job import Job, one_row, select

RULES = {
    "gate": ("Diagnostics, lenient", "C0", "^"),
    "strict": ("Diagnostics, strict", "C5", "v"),
    "check": ("Count check", "C2", "D"),
}


def _dots(
    axes: Axes, rows: pd.DataFrame, column: str, scale: float = 1, shift: float = 0, **style: Any
) -> None:
    """Means, one row of the table a line, with 95% Monte Carlo limits."""
    error = Z_95 * scale * rows[f"{column}_mcse"]
    position = np.arange(len(rows)) + shift
    style = {"fmt": "o", "color": "0.25"} | style
    axes.errorbar(scale * rows[column], position, xerr=error, **style)
    axes.xaxis.set_major_locator(MaxNLocator(3))
    axes.margins(x=0.12)


def _row_label(row: pd.Series) -> str:
    return f"{row.title}{', overlap' if row.method == 'overlap' else ''} ({row.usable:,})"


@paper_figure
def diagnostics(job: Job) -> Figure:
    rows = select(job.table("summary"), scale="unanchored", method=["least-squares", "overlap"])
    rows = rows.assign(nonlinear=1 - rows.r_squared, nonlinear_mcse=rows.r_squared_mcse)
    figure, axes = grid_of(1, 4, 1.1 + 0.22 * len(rows), sharey=True)
    rmse, theta, linearity, refusals = axes.flat
    _dots(rmse, rows, "rmse")
    _dots(theta, rows, "theta_reference", shift=-0.13, color=COHORT_COLOURS[0], label="Control")
    _dots(
        theta, rows, "theta_cohort", shift=0.13, color=COHORT_COLOURS[1], fmt="s", label="Treated"
    )
    _dots(linearity, rows, "nonlinear")
    for shift, (rule, (label, colour, marker)) in zip((-0.22, 0, 0.22), RULES.items(), strict=True):
        _dots(refusals, rows, f"refused_{rule}", 100, shift, color=colour, fmt=marker, label=label)
    refusals.set_xticks([0, 50, 100])
    refusals.set_xlim(-8, 108)
    for panel, column in ((rmse, "rmse"), (linearity, "nonlinear")):
        panel.set_xscale("log")
        powers = np.arange(np.floor(np.log10(rows[column].min())), np.log10(rows[column].max()) + 1)
        ticks = powers[:: 2 if len(powers) > 3 else 1]
        panel.set_xticks(10**ticks, [f"1e{power:.0f}".replace("-", "−") for power in ticks])
        panel.set_xlim(10 ** (powers[0] - 0.2), 10 ** (powers[-1] + 0.2))
        panel.minorticks_off()
    if rows.theta_cohort.max() > 5:
        theta.set_xscale("symlog", linthresh=1)
        theta.set_xticks([0, 1, 10], ["0", "1", "10"])
        theta.set_xlim(left=-0.15)
    rmse.set_yticks(range(len(rows)), [_row_label(row) for _, row in rows.iterrows()])
    rmse.invert_yaxis()
    for index, title in enumerate(("RMSE of H", "Fitted θ", "1 − R²", "Fails, %")):
        letter(axes.flat[index], index, title)
        axes.flat[index].grid(axis="y", color="0.92")
    for panel, side, title in ((theta, "left", "Cohorts in B"), (refusals, "right", "Rules in D")):
        options: dict[str, Any] = {"loc": f"outside upper {side}", "ncols": 3, "title": title}
        figure.legend(*panel.get_legend_handles_labels(), **options)
    return figure


@paper_figure
def zip_plot(job: Job) -> Figure:
    key = {"method": "least-squares", "scale": "unanchored"}
    runs, summary = select(job.table("runs"), **key), select(job.table("summary"), **key)
    scenarios = job.params["scenarios"]
    figure, axes = grid_of(1, len(scenarios), 2.7, sharey=True)
    for panel, scenario in zip(axes.flat, scenarios, strict=True):
        rows, total = (
            select(runs, scenario=scenario).dropna(subset="estimate"),
            one_row(summary, scenario=scenario),
        )
        reach = np.where(
            rows.estimate > rows.truth, rows.estimate - rows.lower, rows.upper - rows.estimate
        )
        rows = rows.assign(
            rank=((rows.estimate - rows.truth).abs() / reach).rank(pct=True, method="first")
        )
        covers = (rows.lower <= rows.truth) & (rows.truth <= rows.upper)
        limits = rows[["lower", "upper"]].clip(upper=5 * total.truth)
        for chosen, colour, label in ((covers, "C5", "Covers"), (~covers, "C1", "Misses")):
            panel.hlines(
                rows["rank"][chosen],
                *limits[chosen].T.to_numpy(),
                colour,
                linewidth=0.4,
                label=label,
            )
        panel.axvline(total.truth, color="black", linestyle=":", linewidth=1, label="Truth")
        panel.axhline(0.95, color="0.3", linewidth=0.5)
        panel.set_title(
            f"{total.title}\n{100 * total.coverage:.1f}% ({100 * total.coverage_mcse:.1f})"
        )
        panel.xaxis.set_major_locator(MaxNLocator(3))
    axes[0, 0].yaxis.set_major_formatter(PercentFormatter(1))
    axes[0, 0].set(ylim=(0, 1), ylabel="Rank by distance from truth")
    figure.supxlabel("95% bootstrap interval of the level")
    shared_legend(figure)
    return figure


@paper_figure
def cohort_size(job: Job) -> Figure:
    summary = job.table("summary")
    figure, ((width, departures),) = grid_of(1, 2, 2.4, sharex=True)
    for scale, label, marker in (("unanchored", LEVEL, "o-"), ("anchored", CHANGE, "s-")):
        rows = select(summary, scale=scale)
        for axes, column in ((width, "width"), (departures, "rejects")):
            error = Z_95 * rows[f"{column}_mcse"]
            axes.errorbar(rows["size"], rows[column], error, fmt=marker, label=label)
    width.set(xscale="log", yscale="log")
    sizes = 10 ** np.arange(3, 6)
    width.set_xticks(sizes, [f"{size:,}" for size in sizes])
    width.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
    width.margins(x=0.05)
    letter(width, 0, "Median width of the 95% interval")
    departures.axhline(0.05, color="black", linestyle=":", linewidth=1, label="Nominal")
    departures.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    departures.set_ylim(bottom=0)
    letter(departures, 1, "Intervals that exclude 1")
    figure.supxlabel("People in each cohort")
    shared_legend(figure)
    return figure
