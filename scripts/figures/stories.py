"""The registry's curves against those of the rival stories."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kcor.report.plots.style import GUIDE
from scripts.figures.canvas import WEEKS, grid_of, letter, paper_figure, shared_legend
from scripts.figures.timeline import shade_waves
from scripts.job import Job, select
from scripts.registry_design import month_of
from scripts.stories.featured import found
from scripts.stories.model import ALIKE, OBSERVED

# Selection is drawn wide under a dashed harm, since the two nearly coincide.
STYLES: dict[str, dict[str, Any]] = {
    "ageing": {"color": "black", "linestyle": ":", "linewidth": 1},
    "protection": {"color": "C2"},
    "selection": {"color": "C5", "linewidth": 2.8},
    "harm": {"color": "C1", "linewidth": 1, "linestyle": (0, (3, 1.5))},
}
# So that the axis does not magnify a curve that is flat.
LEAST_REACH = 0.08
WORDS = {
    "protection": "a wider gap in waves",
    "selection": "selection that fades",
    "harm": "a harm that sets in",
}


def comparison_title(rows: pd.DataFrame) -> str:
    first = rows.iloc[0]
    return f"Dose {first.cohort} against {first.reference}" + (
        f", enrolled {month_of(first.enrollment)}" if first.enrollment else ""
    )


def _panel(axes: Axes, rows: pd.DataFrame, value: str) -> None:
    """Each ingredient on top of those before it, with selection and harm as alternatives."""
    for name, some in rows.groupby("story", sort=False):
        if name in ("ageing", "ageing + protection") or name.endswith(ALIKE):
            *below, last = name.removesuffix(ALIKE).split(" + ")
            words = " and ".join(WORDS.get(one, "") for one in (*below[1:], last))
            label = f"+ {words}" if below else "Ageing and depletion"
            axes.plot(some.t, some[value], label=label, **STYLES[last])


@paper_figure
def curves(job: Job) -> Figure:
    blocks, kcor = found(job, "blocks"), job.table("curves")
    roles = list(dict.fromkeys(blocks.role))
    figure, axes = grid_of(2, len(roles), 3.6, sharex="col", height_ratios=[3, 2])
    for column, role in enumerate(roles):
        (rates, change), rows = axes[:, column], select(blocks, role=role)
        _panel(rates, rows, "ratio")
        seen = select(rows, story=OBSERVED)
        errors = np.array([seen.ratio - seen.lower, seen.upper - seen.ratio])
        rates.errorbar(
            seen.t, seen.ratio, errors, fmt="o", color="black", ms=2, lw=0.6, label="Observed"
        )
        is_wave = seen.wave >= job.params["wave_share"]
        for panel in (rates, change):
            shade_waves(panel, seen.t.to_numpy(), is_wave, "Wave")
        letter(rates, column, comparison_title(rows))
        if not rows.wave.any():
            rates.text(0.02, 0.97, "No wave, so no wider gap", va="top", transform=rates.transAxes)

        _panel(change, rows := select(kcor, role=role), "kcor_anchored")
        seen = select(rows, story=OBSERVED)
        change.plot(seen.t[::4], seen.kcor_anchored[::4], "o", color="black", markersize=2)
        change.axhline(1, color=GUIDE, linewidth=0.5, zorder=1)
        low, high = change.get_ylim()
        change.set(xlabel=WEEKS, ylim=(min(low, 1 - LEAST_REACH), max(high, 1 + LEAST_REACH)))
        letter(change, len(roles) + column, "Change since the first weeks")
    axes[0, 0].set_ylabel("Ratio of death rates")
    axes[1, 0].set_ylabel("Change")
    shared_legend(figure, 2)
    return figure
