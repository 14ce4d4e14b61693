"""Panels drawn from the tables of an analysis."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from kcor.core.arrays import Floats
from kcor.report.plots.style import EFFECT, GUIDE, QUIET, WAVE

WINDOWS = {
    "quiet": ("Quiet window", QUIET),
    "effect": ("Effect window", EFFECT),
    "wave": ("Shared wave", WAVE),
}
KCOR_COLUMNS = {
    False: ["kcor", "lower", "upper", "truth"],
    True: ["kcor_anchored", "anchored_lower", "anchored_upper", "truth_anchored"],
}
# The first weeks' wide bands would flatten the rest of a curve.
ROWS_LEFT_OUT_OF_LIMITS = 6


def shade_windows(axes: Axes, rows: pd.DataFrame) -> None:
    """`rows` has a true-or-false column for each kind of window that it knows."""
    times = np.unique(t := rows.t.to_numpy())
    for column, (label, colour) in WINDOWS.items():
        if column not in rows:
            continue
        inside = np.isin(times, t[rows[column].to_numpy(bool)])
        changes = np.flatnonzero(np.diff(inside.astype(int), prepend=0, append=0))
        for start, stop in changes.reshape(-1, 2):
            span = times[start] - 0.5, times[stop - 1] + 0.5
            # Where windows overlap, the quiet one still shows above the other.
            top = 1.0 if column == "quiet" else 0.86
            axes.axvspan(*span, ymax=top, color=colour, linewidth=0, zorder=0, label=label)


def kcor_curve(
    axes: Axes, rows: pd.DataFrame, anchored: bool, colour: str, label: str = "KCOR"
) -> None:
    """One comparison with its band and, if known, its truth. Dashed unless identified."""
    value, lower, upper, truth = KCOR_COLUMNS[anchored]
    identified = bool(rows.identified.all())
    t, band = rows.t.to_numpy(), np.clip([rows[lower], rows[upper]], 1e-6, 1e6)
    axes.fill_between(t, band[0], band[1], color=colour, alpha=0.18, linewidth=0)
    axes.plot(
        t,
        rows[value].to_numpy(),
        color=colour,
        linestyle="-" if identified else (0, (3.5, 1.5)),
        label=label if identified else f"{label}, fails a check",
    )
    if truth in rows:
        axes.plot(rows.t, rows[truth], color="black", linestyle=":", linewidth=1, label="Truth")


def frame_kcor(axes: Axes, rows: pd.DataFrame, anchored: bool) -> None:
    """Shade the windows, mark 1, and choose limits that show the curves of `rows`."""
    shade_windows(axes, rows)
    axes.axhline(1, color=GUIDE, linewidth=0.5, zorder=1)
    value, lower, upper, truth = KCOR_COLUMNS[anchored]
    t = rows.t.to_numpy()
    later = t >= min(t.min() + ROWS_LEFT_OUT_OF_LIMITS, t.max())

    def shown(*columns: str) -> Floats:
        values = np.array([rows[name].to_numpy(float)[later] for name in columns if name in rows])
        return values[np.isfinite(values)]

    if anchored and rows[value].isna().all():
        words = "Undefined: an anchor without\nevents, or a failed fit"
        axes.text(0.5, 0.75, words, ha="center", transform=axes.transAxes)
    curves, bands = np.append(shown(value, truth), 1.0), shown(lower, upper)
    low, high = curves.min(), curves.max()
    if len(bands):
        reach = np.quantile(bands, [0.01, 0.99])
        low, high = min(low, reach[0]), min(max(high, reach[1]), 3 * high)
    margin = 0.08 * (high - low) or 0.05
    axes.set_ylim(max(low - margin, 0), high + margin)


def cumulative_hazards(axes: Axes, rows: pd.DataFrame, colour: str) -> None:
    """One cohort, observed (thin and pale) and adjusted."""
    axes.plot(rows.t, rows.cumulative_hazard, color=colour, linewidth=0.8, alpha=0.55)
    axes.plot(rows.t, rows.adjusted_cumulative_hazard, color=colour, linewidth=1.4)


def residuals(axes: Axes, rows: pd.DataFrame, colour: str) -> None:
    """Observed less fitted cumulative hazard of one cohort."""
    residual = rows.cumulative_hazard - rows.fitted_cumulative_hazard
    axes.plot(rows.t, residual, color=colour)
    axes.axhline(0, color=GUIDE, linewidth=0.5, zorder=1)
