"""The registry's comparison under other settings."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from scripts.figures.canvas import CHANGE, grid_of, letter, paper_figure, shared_legend
from scripts.job import Job, Missing
from scripts.registry_rows import by_variant, why_absent


def _estimates(job: Job) -> pd.DataFrame:
    estimates = job.table("estimates")
    if estimates.empty or estimates.kcor_anchored.isna().all():
        raise Missing(why_absent(job) or "The registry has too few events for a change.")
    return estimates


@paper_figure
def sweep(job: Job) -> Figure:
    estimates = _estimates(job)
    pairs = list(estimates.groupby(["cohort", "reference"], sort=False))
    reach = max((estimates.kcor_anchored - 1).abs().max(), 0.01)
    figure, axes = grid_of(1, len(pairs), 2.9, sharey=True)
    for index, ((cohort, reference), rows) in enumerate(pairs):
        panel = axes.flat[index]
        values = rows.pivot(index="anchor", columns="offset", values="kcor_anchored")
        passed = (
            rows.pivot(index="anchor", columns="offset", values="paper_gate").eq(True).to_numpy()
        )
        mesh = panel.pcolormesh(values, cmap="PuOr_r", vmin=1 - reach, vmax=1 + reach)
        for (row, column), value in np.ndenumerate(values.to_numpy()):
            panel.text(
                column + 0.5,
                row + 0.5,
                f"{value:.2f}" if np.isfinite(value) else "–",
                ha="center",
                va="center",
                fontsize=6.5,
                fontstyle="normal" if passed[row, column] else "italic",
                color="white" if abs(value - 1) > 0.65 * reach else "black",
            )
        offsets = [f"{offset:+d}".replace("-", "−").replace("+0", "0") for offset in values]
        panel.set_xticks(np.arange(len(offsets)) + 0.5, offsets)
        panel.set_yticks(np.arange(len(values)) + 0.5, values.index)
        panel.set_xlabel("Window's start, weeks moved")
        letter(panel, index, f"Dose {cohort} against {reference}")
    axes[0, 0].set_ylabel("Anchor, weeks")
    label = f"{CHANGE}; italics fail the diagnostics"
    bar = figure.colorbar(mesh, ax=axes, location="bottom", shrink=0.5, aspect=30, label=label)
    bar.ax.locator_params(nbins=5)
    if bar.solids:
        bar.solids.set(rasterized=False, edgecolor="face")
    return figure


@paper_figure
def settings(job: Job) -> Figure:
    table = by_variant(_estimates(job)).dropna(axis=1, how="all")
    figure, ((axes,),) = grid_of(1, 1, 0.8 + 0.14 * len(table))
    low, high = np.nanquantile(table, [0.1, 0.9]) * [1 / 1.5, 1.5]
    marks = {"kcor_anchored": ("All ages summed", "C0", "o"), "pooled": ("Pooled", "C1", "D")}
    for name, values in table.items():
        label, colour, marker = marks[str(name)]
        axes.plot(
            values.where(values.between(low, high)), table.index, marker, color=colour, label=label
        )
        axes.axvline(values.iloc[0], color=colour, linewidth=0.6)
    is_off = ((table < low) | (table > high)).any(axis=1)
    axes.set_yticks(range(len(table)), table.index + np.where(is_off, " (off the scale)", ""))
    axes.axvline(1, color="0.5", linewidth=0.5)
    axes.set(ylim=(len(table) - 0.3, -0.7), xlabel=CHANGE)
    axes.grid(axis="y", color="0.93")
    shared_legend(figure)
    return figure
