"""What every figure of the paper shares: its width, legend, marks and files."""

import math
import textwrap
from collections.abc import Callable
from functools import wraps
from string import ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from kcor.report.plots import panels
from kcor.report.plots.style import kcor_style
from scripts.job import Job, Missing

TEXT_WIDTH = 6.5
WEEKS, LEVEL, CHANGE = "Weeks since enrollment", "Level (KCOR)", "Change (anchored KCOR)"
# The same in every figure: each fit's name, colour and marker, and the two cohorts' colours.
FITS = {
    "least-squares": ("Least squares", "C0", "o"),
    "likelihood": ("Likelihood", "C1", "s"),
    "paired": ("Paired", "C2", "D"),
    "v7": ("Version 7", "C4", "^"),
}
COHORT_COLOURS = ("0.25", "C3")
# The layout's last digits vary between processes, and would make equal figures differ.
LAYOUT_DIGITS = 5
NO_DATES: dict[str, dict[str, Any]] = {
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
    "png": {},
}


def grid_of(rows: int, columns: int, height: float, **options: Any) -> tuple[Figure, Any]:
    """A figure as wide as the text, and its axes as a two-dimensional array."""
    figure = Figure(figsize=(TEXT_WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def panels_of(
    count: int, columns: int, row_height: float, **options: Any
) -> tuple[Figure, list[Axes]]:
    """As many rows as `count` panels need, with no empty panel in the last."""
    rows = math.ceil(count / columns)
    figure, axes = grid_of(rows, columns, 0.7 + row_height * rows, **options)
    for index in range(count, rows * columns):
        axes.flat[index].remove()
        if rows > 1:  # The panel above is now the lowest of its column.
            axes.flat[index - columns].tick_params(labelbottom=True)
    return figure, list(axes.flat[:count])


def letter(axes: Axes, index: int, title: str) -> None:
    axes.set_title(f"{ascii_uppercase[index]}  {title}")


def shared_legend(figure: Figure, columns: int = 4) -> None:
    """One entry for each label in any panel, with shaded windows last."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries = dict(zip(labels, handles, strict=True)) | entries
    windows = [label for label, _ in panels.WINDOWS.values()]
    labels = sorted(
        entries,
        key=lambda label: (label in windows, label == "Truth", label.startswith("Range"), label),
    )
    handles = [entries[label] for label in labels]
    figure.legend(handles, labels, loc="outside upper center", ncols=columns)


def passes(rows: pd.DataFrame, fit: str = "least-squares") -> pd.Series:
    """Kirsch's diagnostics read leniently. The paired fit answers to the count check instead."""
    return rows["identified" if fit == "paired" else "paper_gate"].eq(True)


def kcor_panel(
    axes: Axes, curves: dict[str, pd.DataFrame], anchored: bool = False, first_colour: int = 0
) -> None:
    for index, (label, rows) in enumerate(curves.items(), start=first_colour):
        panels.kcor_curve(axes, rows.assign(identified=passes(rows)), anchored, f"C{index}", label)
    panels.frame_kcor(axes, pd.concat(curves.values()), anchored)


def fits_panel(axes: Axes, kcor: pd.DataFrame, anchored: bool = False) -> None:
    """One curve for each fit, with no band. Dashed where it fails."""
    value, *_, truth = panels.KCOR_COLUMNS[anchored]
    for method, rows in kcor.groupby("method", sort=False):
        name, colour, _ = FITS[method]
        dashes = "-" if passes(rows, method).all() else (0, (3.5, 1.5))
        axes.plot(rows.t, rows[value], color=colour, linestyle=dashes)
        axes.plot([], [], color=colour, label=name)
    axes.plot(rows.t, rows[truth], color="black", linestyle=":", linewidth=1, label="Truth")
    panels.shade_windows(axes, rows)


def ratio_axis(axis: Axis, low: float, high: float) -> None:
    """A logarithmic axis with plain numbers."""
    ticks = np.array([0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 10, 20])
    ticks = ticks[(ticks >= low) & (ticks <= high)]
    ticks = ticks if len(ticks) <= 7 else ticks[np.isin(ticks, [0.1, 0.2, 0.5, 1, 2, 5, 10])]
    axis.set_ticks(ticks, [f"{tick:g}" for tick in ticks])
    axis.set_ticks([], minor=True)


def unadjusted_ratio(axes: Axes, hazards: pd.DataFrame, kcor: pd.DataFrame) -> None:
    """Add the ratio of observed cumulative hazards to a KCOR panel."""
    observed = hazards.pivot(index="t", columns="cohort", values="cumulative_hazard")
    ratio = observed[kcor.cohort.iloc[0]] / observed[kcor.reference.iloc[0]]
    axes.plot(ratio, color="0.4", linewidth=0.8, label="Unadjusted ratio")
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, 0.98 * ratio.min()), max(high, 1.02 * ratio.max()))


def hazard_panel(axes: Axes, hazards: pd.DataFrame) -> None:
    """Weekly hazards per thousand, in colours that the KCOR panels do not use."""
    for colour, (cohort, rows) in zip(
        COHORT_COLOURS, hazards.groupby("cohort", sort=False), strict=True
    ):
        axes.plot(
            rows.t, 1000 * rows.hazard, color=colour, linewidth=0.8, label=cohort.capitalize()
        )
    panels.shade_windows(axes, hazards)


def say(axes: Axes, message: str, width: int = 34) -> None:
    """Words in place of a panel."""
    axes.set_axis_off()
    axes.text(
        0.5, 0.5, textwrap.fill(message, width), ha="center", va="center", transform=axes.transAxes
    )


def _marks(job: Job) -> str:
    synthetic = any(path.name == "about.json" for path in job.inputs) and job.about()["synthetic"]
    marks = {"synthetic registry": synthetic, "draft with few replicates": job.params["draft"]}
    return "; ".join(text for text, applies in marks.items() if applies)


def fix_layout(figure: Figure) -> None:
    """One layout serves all formats."""
    if layout := figure.get_layout_engine():
        layout.execute(figure)
    figure.set_layout_engine(None)  # With "none", each format would still be drawn twice.
    for axes in figure.axes:
        axes.set_position(np.round(axes.get_position(original=True).bounds, LAYOUT_DIGITS).tolist())
    for text in figure.texts:
        text.set_position(np.round(text.get_position(), LAYOUT_DIGITS).tolist())


def paper_figure(draw: Callable[[Job], Figure]) -> Callable[[Job], None]:
    """Draw in the shared style and save every format. A lack in the registry is said in words."""

    @wraps(draw)
    def run(job: Job) -> None:
        # A fixed height for titles spares Matplotlib measuring every axis at each draw.
        with kcor_style(), rc_context({"axes.titley": 1.0}):
            try:
                figure = draw(job)
            except Missing as lack:
                figure, axes = grid_of(1, 1, 0.9)
                say(axes[0, 0], f"Not drawn. {lack}", 95)
            if marks := _marks(job):
                height = figure.get_figheight() + 0.18
                figure.set_figheight(height)
                figure.set_layout_engine(
                    "constrained", rect=(0, 0.18 / height, 1, 1 - 0.18 / height)
                )
                figure.text(0.995, 0.04 / height, marks, ha="right", color="C1", weight="bold")
            fix_layout(figure)
            for path in job.outputs.values():
                figure.savefig(path, metadata=NO_DATES[path.suffix[1:]])

    return run
