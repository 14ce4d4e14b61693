"""An axis of calendar time, and stretches of it that are shaded."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MultipleLocator

from kcor.analysis.plan.waves import runs
from kcor.core.arrays import Floats
from kcor.report.plots.style import WAVE


def years(days: pd.Series) -> Floats:
    dates = pd.to_datetime(days).dt
    return (dates.year + (dates.dayofyear - 1) / (365 + dates.is_leap_year)).to_numpy()


def times_of(rows: pd.DataFrame) -> Floats:
    """In years of the calendar, or without one in steps since enrollment."""
    return rows.t.to_numpy() if rows.day.isna().any() else years(rows.day)


def calendar_axis(axes: Axes, step: float) -> None:
    axes.xaxis.set_major_locator(MultipleLocator(step))
    axes.xaxis.set_major_formatter(lambda year, _: f"{'Jul' if year % 1 else 'Jan'} {int(year)}")


def shade_waves(axes: Axes, times: Floats, is_wave: pd.Series, label: str) -> None:
    for start, stop in runs(np.asarray(is_wave, dtype=bool)):
        axes.axvspan(times[start], times[stop - 1], color=WAVE, lw=0, zorder=0, label=label)
