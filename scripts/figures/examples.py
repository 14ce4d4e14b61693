"""KCOR curves of single simulated data sets."""

import pandas as pd
from matplotlib.figure import Figure

from kcor.report.plots import panels
from scripts.figures.canvas import (
    COHORT_COLOURS,
    LEVEL,
    WEEKS,
    fits_panel,
    grid_of,
    kcor_panel,
    letter,
    panels_of,
    paper_figure,
    shared_legend,
    unadjusted_ratio,
)
from scripts.job import Job


def _small_multiples(curves: dict[str, dict[str, pd.DataFrame]]) -> Figure:
    """`curves` maps each panel's title to its labelled curves."""
    figure, axes = panels_of(len(curves), 4 if len(curves) > 6 else 3, 1.35)
    for index, (title, labelled) in enumerate(curves.items()):
        kcor_panel(axes[index], labelled)
        letter(axes[index], index, title)
    figure.supxlabel(WEEKS)
    figure.supylabel(LEVEL)
    shared_legend(figure)
    return figure


@paper_figure
def grid(job: Job) -> Figure:
    curves = {}
    for (_, method, title), rows in job.table("kcor").groupby(
        ["scenario", "method", "title"], sort=False
    ):
        curves[title + (", overlap" if method == "overlap" else "")] = {"KCOR": rows}
    return _small_multiples(curves)


@paper_figure
def joint(job: Job) -> Figure:
    """A scenario's title is its panel and, after the comma, its curve."""
    curves: dict[str, dict[str, pd.DataFrame]] = {}
    for title, rows in job.table("kcor").groupby("title", sort=False):
        panel, _, direction = title.partition(", ")
        curves.setdefault(panel, {})[direction.capitalize() or "KCOR"] = rows
    return _small_multiples(curves)


@paper_figure
def both_fits(job: Job) -> Figure:
    designs = list(job.table("kcor").groupby("title", sort=False))
    figure, axes = panels_of(len(designs), 3, 1.3, sharex=True)
    for index, (title, rows) in enumerate(designs):
        fits_panel(axes[index], rows)
        letter(axes[index], index, title)
    figure.supxlabel(WEEKS)
    figure.supylabel(LEVEL)
    shared_legend(figure, 6)
    return figure


@paper_figure
def skips(job: Job) -> Figure:
    analyses = list(job.table("kcor").groupby("method", sort=False))
    figure, axes = grid_of(2, len(analyses), 3.3, sharex=True, sharey="row")
    for row, label in enumerate(("Level", "Change")):
        for column, (method, rows) in enumerate(analyses):
            curves = {cohort.capitalize(): one for cohort, one in rows.groupby("cohort")}
            kcor_panel(axes[row, column], curves, anchored=row == 1)
            letter(
                axes[row, column], row * len(analyses) + column, method.replace("-", " ").title()
            )
        values = job.table("kcor")[panels.KCOR_COLUMNS[row == 1][0]]
        axes[row, 0].set(ylabel=label, ylim=(0.9 * values.min(), 1.07 * values.max()))
    figure.supxlabel(WEEKS)
    shared_legend(figure)
    return figure


@paper_figure
def before_and_after(job: Job) -> Figure:
    hazards, kcor = job.table("hazards"), job.table("kcor")
    figure, ((cumulative, ratio),) = grid_of(1, 2, 2.5)
    cohorts = dict(list(hazards.groupby("cohort", sort=False)))
    for colour, (cohort, rows) in zip(COHORT_COLOURS, cohorts.items(), strict=True):
        panels.cumulative_hazards(cumulative, rows, colour)
        cumulative.lines[-1].set_label(cohort.capitalize())
    panels.shade_windows(cumulative, hazards)
    letter(cumulative, 0, "Cumulative hazard: observed (pale), adjusted")
    kcor_panel(ratio, {"KCOR": kcor})
    unadjusted_ratio(ratio, hazards, kcor)
    letter(ratio, 1, "Ratio of the two")
    figure.supxlabel(WEEKS)
    shared_legend(figure)
    return figure
