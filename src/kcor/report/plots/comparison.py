"""One comparison as a Matplotlib figure."""

import io
import re
import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from kcor.analysis.preparation.strata import POOLED
from kcor.analysis.result.whole import Result
from kcor.report.plots import panels
from kcor.report.plots.at_risk import RiskTable, frame_end, ticks_of
from kcor.report.plots.choosing import choose
from kcor.report.plots.style import GUIDE, kcor_style
from kcor.report.words.checks import verdict_words
from kcor.report.words.finding import FLOOR, comparison_name
from kcor.report.words.phrases import capitalized, cohort_name
from kcor.report.words.prominence import KEY, MIXED, with_prominence
from kcor.report.words.times import Times
from kcor.report.words.windows import schedule_of, spans, window_names

SHADES = {"skip": "#dbdde0", "anchor": "#eadef4", "quiet": "#e5f5f1", "wave": "#fbf0d6"}
INK, REFERENCE, COHORT = "#222222", "#0072B2", "#D55E00"
TITLES = {
    "level": "Level (KCOR)",
    "change": "Change since the first {steps} (anchored KCOR)",
    "hazards": "Hazard: observed (dots), fitted",
    "cumulative": "Cumulative hazard: raw (pale), adjusted",
    "residuals": "Cumulative hazard: observed less fitted",
    "choices": "The change under other fits and skips (orange: given)",
}
# In points: the first line of the numbers at risk below its axes, and the step to the next.
RISK_TOP, RISK_LINE = 36, 9


class _ShownFigure(Figure):
    """A notebook shows a plain figure only after pyplot has been started."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=110)
        return image.getvalue()


def _printable(label: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", label)


def _rows_of(table: pd.DataFrame, row: Any, cohort: str) -> pd.DataFrame:
    return table[(table[KEY] == [row.enrollment, row.stratum, cohort]).all(axis=1)]


def _title(row: Any, fit: str) -> str:
    mixes = " Age, or whatever sets the strata apart, can confound it." * (row.role == MIXED)
    name = _printable(capitalized(comparison_name(row)))
    return textwrap.fill(f"{name}. Checks: {verdict_words(row.verdict)} ({fit} fit).{mixes}", 120)


def _draw_cohort(axes: dict[str, Axes], rows: pd.DataFrame, colour: str) -> None:
    middle, width = (rows.t + rows.t_last) / 2, rows.t_last - rows.t + 1
    axes["hazards"].plot(middle, rows.hazard / width, ".", color=colour, alpha=0.5, markersize=3)
    axes["hazards"].plot(middle, rows.fitted_hazard / width, color=colour)
    at_end = rows.assign(t=rows.t_last)
    panels.cumulative_hazards(axes["cumulative"], at_end, colour)
    modelled = rows.fitted_cumulative_hazard.where(rows.fitted_hazard.notna())
    panels.residuals(axes["residuals"], at_end.assign(fitted_cumulative_hazard=modelled), colour)


def _frame_until(axes: Axes, end: int) -> None:
    """The few who are followed past the read-out must not set the scale."""
    points = np.concatenate([line.get_xydata() for line in axes.lines])
    values = points[(points[:, 0] <= end) & np.isfinite(points[:, 1]), 1]
    low, high = values.min(initial=0), values.max(initial=0)
    if high > low:
        axes.set_ylim(low - 0.04 * (high - low), high + 0.1 * (high - low))


def _draw_choices(axes: Axes, choices: pd.DataFrame) -> None:
    choices = choices.sort_values("kcor_anchored", kind="stable")
    colours = [COHORT if given else INK for given in choices.is_given]
    axes.scatter(choices.kcor_anchored, range(len(choices)), c=colours, s=12)
    middle = (min(choices.kcor_anchored.min(), 1) + max(choices.kcor_anchored.max(), 1)) / 2
    for place, one in enumerate(choices.itertuples()):
        side, align = (-5, "right") if one.kcor_anchored > middle else (5, "left")
        axes.annotate(
            f"{one.fit}, skip {one.skip}",
            (one.kcor_anchored, place),
            (side, 0),
            textcoords="offset points",
            ha=align,
            va="center",
            fontsize=7,
            color=colours[place],
            in_layout=False,
        )
    axes.set_yticks([])
    axes.spines.left.set_visible(False)
    axes.margins(0.06)
    axes.axvline(1, color=GUIDE, linewidth=0.5)


def _write_at_risk(axes: Axes, ticks: list[int], at_risk: dict[str, list[str]]) -> None:
    for place, (cohort, people) in enumerate(at_risk.items()):
        texts = [(ticks[0], f"At risk, {_printable(cohort_name(cohort))}", 0)]
        texts += [(t, text, 1) for t, text in zip(ticks, people, strict=True)]
        for t, text, line in texts:
            axes.annotate(
                text,
                (t, 0),
                (0 if line else -18, -RISK_TOP - RISK_LINE * (2 * place + line)),
                xycoords=("data", "axes fraction"),
                textcoords="offset points",
                ha="center" if line else "left",
                fontsize=7,
                color=(COHORT, REFERENCE)[place],
            )


def _draw_ratio(axes: Axes, row: Any, curve: pd.DataFrame, anchored: bool) -> None:
    panels.kcor_curve(axes, curve, anchored, INK)
    panels.frame_kcor(axes, curve[curve.t <= row.t_last], anchored)
    if anchored and not np.isnan(row.widened_lower):
        ends = row.widened_lower, row.widened_upper
        axes.plot([row.t_last] * 2, ends, color=INK, marker="_", clip_on=False)
        low, high = axes.get_ylim()
        axes.set_ylim(min(low, 0.97 * ends[0]), max(high, 1.03 * ends[1]))


def plot_comparison(
    result: Result,
    *,
    enrollment: str | None = None,
    stratum: str | None = None,
    cohort: str | int | None = None,
) -> Figure:
    """The most prominent comparison with these labels. A panel that would be empty is left out."""
    rows, times = with_prominence(result), Times.of(result)
    row = choose(rows, enrollment=enrollment, stratum=stratum, cohort=cohort)
    curve = _rows_of(result.kcor, row, row.cohort).drop(columns="quiet")
    curve = curve.assign(t=curve.t_last)
    choices = _rows_of(result.choices, row, row.cohort)
    names = [*["level"] * bool(curve.kcor.notna().any()), "change"]
    names += ["hazards", "cumulative", "residuals"] * (row.stratum != POOLED)
    names += ["choices"] * bool(len(choices))
    columns = min(len(names), 2)
    lines = -(-len(names) // columns)
    schedule = schedule_of(result, row.enrollment)
    end = frame_end(schedule, row.t_last)
    windows, ticks = spans(schedule), ticks_of(schedule, times.step, end)
    goes_on = f" (the curves run on to {schedule.last[-1]})" * bool(end < schedule.last[-1])
    at_risk = RiskTable(result, row.enrollment, ticks).of(row, rows)
    with kcor_style():
        figure = _ShownFigure(figsize=(9, 1.4 + 2.3 * lines), layout="constrained")
        # An odd last panel fills its line.
        cells = np.resize([*names, names[-1]], (lines, columns))
        axes = figure.subplot_mosaic(cells.tolist())
        for name, panel in axes.items():
            panel.set_title(TITLES[name].format(steps=times.steps))
        for name in {"level", "change"} & set(names):
            _draw_ratio(axes[name], row, curve, name == "change")
            _write_at_risk(axes[name], ticks, at_risk)
        key: list[Any] = []
        if "hazards" in axes:
            for label, colour in ((row.cohort, COHORT), (row.reference, REFERENCE)):
                _draw_cohort(axes, _rows_of(result.hazards, row, label), colour)
                name = _printable(capitalized(cohort_name(label)))
                key.append(Line2D([], [], color=colour, label=name))
            for name in ("hazards", "cumulative", "residuals"):
                _frame_until(axes[name], row.t_last)
        if "choices" in axes:
            _draw_choices(axes.pop("choices"), choices)
        read_out: dict[str, Any] = {"color": INK, "linewidth": 0.6, "linestyle": ":"}
        for panel in axes.values():
            for kind, first, last in windows:
                panel.axvspan(first - 0.5, last + 0.5, color=SHADES[kind], linewidth=0, zorder=0)
            panel.axvline(row.t_last, **read_out)
            panel.set_xticks(ticks)
            panel.set_xlim(schedule.edges[0] - 0.5, end + 0.5)
            panel.set_xlabel(f"{times.steps.capitalize()} since enrollment{goes_on}")
        for kind in dict.fromkeys(span.kind for span in windows):
            key.append(Patch(color=SHADES[kind], label=capitalized(window_names(times)[kind])))
        key.append(Line2D([], [], label="Read-out", **read_out))
        if not np.isnan(row.widened_lower):
            label = f"Widened interval, {FLOOR}"
            key.append(Line2D([], [], color=INK, marker="|", linestyle="", label=label))
        figure.legend(handles=key, loc="outside lower center", ncols=min(len(key), 5))
        figure.suptitle(_title(row, result.settings.fit), fontsize=9)
    return figure
