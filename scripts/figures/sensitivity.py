"""The registry's comparison under other settings."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from scripts.figures.canvas import grid_of, letter, paper_figure, shared_legend
from scripts.job import Job, Missing, select
from scripts.registry_rows import why_absent


def _estimates(job: Job) -> pd.DataFrame:
    estimates = job.table("estimates")
    if estimates.empty or estimates.kcor_anchored.isna().all():
        raise Missing(why_absent(job) or "The registry has too few events for an anchored KCOR.")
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
        passes = rows.pivot(index="anchor", columns="offset", values="identified").to_numpy()
        mesh = panel.pcolormesh(values, cmap="PuOr_r", vmin=1 - reach, vmax=1 + reach)
        for (row, column), value in np.ndenumerate(values.to_numpy()):
            panel.text(
                column + 0.5,
                row + 0.5,
                f"{value:.2f}" if np.isfinite(value) else "–",
                ha="center",
                va="center",
                fontsize=6.5,
                fontstyle="normal" if passes[row, column] is True else "italic",
                color="white" if abs(value - 1) > 0.65 * reach else "black",
            )
        offsets = [f"{offset:+d}".replace("-", "−").replace("+0", "0") for offset in values]
        panel.set_xticks(np.arange(len(offsets)) + 0.5, offsets)
        panel.set_yticks(np.arange(len(values)) + 0.5, values.index)
        panel.set_xlabel("Window's start, weeks moved")
        letter(panel, index, f"Dose {cohort} against {reference}")
    axes[0, 0].set_ylabel("Anchor, weeks")
    label = "Anchored KCOR (italic: fails a check)"
    bar = figure.colorbar(mesh, ax=axes, location="bottom", shrink=0.5, aspect=30, label=label)
    bar.ax.locator_params(nbins=5)
    if bar.solids:
        bar.solids.set(rasterized=False, edgecolor="face")
    return figure


@paper_figure
def settings(job: Job) -> Figure:
    estimates = _estimates(job)
    figure, ((axes,),) = grid_of(1, 1, 0.8 + 0.15 * len(estimates))
    for identified, rows in estimates.groupby("identified"):
        limits = rows[["anchored_lower", "anchored_upper"]].clip(1e-3, 1e3).T.to_numpy()
        axes.hlines(rows.index, *limits, color="C0")
        axes.plot(
            rows.kcor_anchored,
            rows.index,
            "o",
            color="C0",
            markerfacecolor="C0" if identified else "white",
            label="Passes" if identified else "Fails a check",
        )
    axes.axvline(1, color="0.5", linewidth=0.5)
    for value in select(estimates, variant=estimates.variant[0]).kcor_anchored:
        axes.axvline(value, color="C1", linewidth=0.6, label=estimates.variant[0])
    low, high = np.nanquantile(estimates.kcor_anchored, [0.1, 0.9])
    left, right = axes.get_xlim()
    axes.set_xlim(max(left, low / 2), min(right, high * 2))
    left, right = axes.get_xlim()
    for position, value in estimates.kcor_anchored.items():
        if value < left or value > right:
            side = "left" if value < left else "right"
            edge = left if value < left else right
            axes.text(
                edge,
                position,
                f" {value:.2g}, off scale ",
                ha=side,
                va="center",
                backgroundcolor="white",
                fontsize=7,
            )
    axes.set_yticks(estimates.index, estimates.variant)
    axes.set_ylim(len(estimates) - 0.3, -0.7)
    axes.grid(axis="y", color="0.93")
    axes.set_xlabel("Anchored KCOR, with 95% interval")
    shared_legend(figure)
    return figure
