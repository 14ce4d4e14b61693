"""The registry's two featured comparisons: by age, and over the analyst's choices."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scripts.figures.canvas import (
    CHANGE,
    FITS,
    grid_of,
    letter,
    paper_figure,
    passes,
    ratio_axis,
    shared_legend,
)
from scripts.job import Job, Missing, one_row, select
from scripts.registry_design import design_of
from scripts.registry_rows import featured, precise_strata, why_absent

SCALES = {
    "level": ["kcor", "lower", "upper"],
    "change": ["kcor_anchored", "anchored_lower", "anchored_upper"],
}


def _featured(job: Job) -> Iterator[tuple[str, dict[str, str]]]:
    keys = featured(design_of(job), job.table("default/comparisons"))
    if not keys:
        raise Missing(why_absent(job) or "The registry has too few events for a change.")
    for key in keys.values():
        yield f"Dose {key['cohort']}, {key['enrollment']}", key


def _intervals(axes: Axes, rows: pd.DataFrame, scale: str, fit: str, shift: float) -> None:
    """`rows` is indexed by its place on the axis."""
    (value, *limits), (name, colour, marker) = SCALES[scale], FITS[fit]
    lower, upper = rows[limits].clip(1e-3, 1e3).T.to_numpy()
    axes.hlines(rows.index + shift, lower, upper, colour, lw=1)
    for passed, some in rows.groupby(passes(rows, fit)):
        face = colour if passed else "white"
        axes.plot(some[value], some.index + shift, marker, color=colour, markerfacecolor=face)
    axes.plot([], [], marker, color=colour, label=name)


@paper_figure
def forest(job: Job) -> Figure:
    comparisons = list(_featured(job))
    figure, axes = grid_of(
        len(comparisons), 2, 0.6 + 1.75 * len(comparisons), sharex="col", sharey="row"
    )
    shown: list[pd.DataFrame] = []
    for row, (title, key) in enumerate(comparisons):
        squares, paired = (
            select(
                job.table(f"{name}/comparisons"), enrollment=key["enrollment"], cohort=key["cohort"]
            )
            for name in ("default", "paired")
        )
        strata = [key["stratum"], *precise_strata(squares).stratum]
        by_fit = {
            fit: rows.set_index("stratum").reindex(strata).reset_index()
            for fit, rows in (("least-squares", squares), ("paired", paired))
            if not rows.empty
        }
        shown += by_fit.values()
        for column, scale in enumerate(SCALES):
            for shift, (fit, rows) in zip((-0.17, 0.17), by_fit.items(), strict=False):
                _intervals(axes[row, column], rows, scale, fit, shift)
            axes[row, column].axvline(1, color="0.4", linewidth=0.6, zorder=1)
            letter(axes[row, column], 2 * row + column, f"{title}, {scale}")
        rows = by_fit["least-squares"]
        span = rows.range_high - rows.range_low
        axes[row, 1].barh(
            rows.index,
            span,
            0.8,
            rows.range_low,
            color="#dcd6ee",
            label="Range under other settings",
        )
        axes[row, 0].plot(rows.cox_hr, rows.index, "|", color="black", markersize=9, label="Cox")
        labels = [one.replace("-", "–").replace("all", "All ages").capitalize() for one in strata]
        axes[row, 0].set_yticks(rows.index, labels)
        axes[row, 0].set(ylim=(len(strata) - 0.4, -0.6), ylabel="Year of birth")
    everything = pd.concat(shown)
    for panel, (value, *limits) in zip(axes[-1], SCALES.values(), strict=True):
        values = everything[[value, *limits]].to_numpy(float)
        low, high = np.nanquantile(values.clip(0.05, 20), [0.01, 0.99])
        low, high = (
            min(low, np.nanmin(values[:, 0]), 0.9) / 1.1,
            max(high, np.nanmax(values[:, 0]), 1.1) * 1.1,
        )
        panel.set(
            xscale="log",
            xlim=(max(low, 0.01), high),
            xlabel="KCOR against dose " + everything.reference.iloc[0],
        )
        ratio_axis(panel.xaxis, low, high)
    shared_legend(figure)
    return figure


@paper_figure
def choices(job: Job) -> Figure:
    comparisons = list(_featured(job))
    figure, axes = grid_of(
        2, len(comparisons), 3.2, sharex="col", sharey="row", height_ratios=[3, 2.2]
    )
    for column, (title, key) in enumerate(comparisons):
        (values, marks), rows = axes[:, column], select(job.table("choices"), **key)
        rows = rows[rows.fit.isin(FITS)].sort_values("kcor_anchored", ignore_index=True)
        given = one_row(job.table("default/comparisons"), **key)
        label = "95% interval of the default"
        values.axhspan(
            given.anchored_lower, given.anchored_upper, color="C0", alpha=0.15, lw=0, label=label
        )
        values.axhline(1, color="0.4", linewidth=0.6)
        levels = [*(FITS[fit][0] for fit in FITS if fit in set(rows.fit))]
        levels += [f"Skip {skip}" for skip in sorted(set(rows.skip))]
        for fit, some in rows.groupby("fit"):
            name, colour, marker = FITS[fit]
            values.plot(some.kcor_anchored, marker, color=colour, label=name)
            for level in ([name] * len(some), [f"Skip {skip}" for skip in some.skip]):
                marks.plot(some.index, list(map(levels.index, level)), marker, color=colour)
        marks.set_yticks(range(len(levels)), levels)
        marks.set(
            xticks=[], ylim=(len(levels) - 0.4, -0.6), xlabel="Choices, in order of their result"
        )
        marks.grid(axis="y", color="0.92")
        marks.set_xlim(-0.6, len(rows) - 0.4)
        letter(values, column, f"{title}, {key['stratum'].replace('all', 'all ages')}")
    axes[0, 0].set_ylabel(CHANGE)
    shared_legend(figure)
    return figure
