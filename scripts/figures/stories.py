"""The registry's curves against those of the rival stories."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kcor.plots.style import GUIDE
from scripts.figures.canvas import WEEKS, grid_of, letter, paper_figure
from scripts.job import Job, select
from scripts.stories.featured import found

# Selection is drawn wide under a thin harm, since the two nearly coincide.
STYLES = {
    "ageing": ("Ageing and depletion", {"color": "0.55"}),
    "protection": ("+ protection in waves", {"color": "C4"}),
    "selection": ("+ selection that fades", {"color": "C5", "linewidth": 2.6}),
    "harm": ("+ a harm that sets in", {"color": "C1", "linewidth": 0.9}),
}


def comparison_title(rows: pd.DataFrame) -> str:
    first = rows.iloc[0]
    return f"Dose {first.cohort} against {first.reference}, enrolled {first.enrollment}"


def _drawn(stories: set[str]) -> Iterator[tuple[str, dict[str, object]]]:
    """Each ingredient on top of those before it; selection and harm as alternatives."""
    below = "ageing + protection" if "ageing + protection" in stories else "ageing"
    for name, (label, style) in STYLES.items():
        story = {"ageing": "ageing", "protection": "ageing + protection"}.get(name)
        if story is None and "protection" in below:
            label = f"+ protection and {label.removeprefix('+ ')}"
        if (story := story or f"{below} + {name}") in stories:
            yield story, {"label": label, **style}


def _panel(axes: Axes, rows: pd.DataFrame, value: str) -> None:
    for story, style in _drawn(set(rows.story)):
        axes.plot(*select(rows, story=story)[["t", value]].to_numpy().T, **style)  # type: ignore[arg-type]


@paper_figure
def curves(job: Job) -> Figure:
    blocks, kcor = found(job, "blocks"), job.table("curves")
    roles = list(dict.fromkeys(blocks.role))
    figure, axes = grid_of(2, len(roles), 3.6, sharex="col", height_ratios=[3, 2])
    for column, role in enumerate(roles):
        (rates, change), rows = axes[:, column], select(blocks, role=role)
        _panel(rates, rows, "ratio")
        seen = select(rows, story="observed")
        errors = np.array([seen.ratio - seen.lower, seen.upper - seen.ratio])
        rates.errorbar(seen.t, seen.ratio, errors, fmt="o", color="black", ms=2, lw=0.6, label="Observed")
        letter(rates, column, comparison_title(rows))

        _panel(change, rows := select(kcor, role=role), "kcor_anchored")
        seen = select(rows, story="observed")
        change.plot(seen.t, seen.kcor_anchored, ":", color="black", linewidth=1.3)
        change.axhline(1, color=GUIDE, linewidth=0.5, zorder=1)
        change.set_xlabel(WEEKS)
        letter(change, len(roles) + column, "Change since the first weeks")
    axes[0, 0].set_ylabel("Ratio of death rates")
    axes[1, 0].set_ylabel("Anchored KCOR")
    handles, labels = axes[0, 0].get_legend_handles_labels()
    order = np.roll(np.arange(len(labels)), 1)
    figure.legend([handles[i] for i in order], [labels[i] for i in order], loc="outside upper center", ncols=3)
    return figure
