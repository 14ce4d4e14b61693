"""One comparison as a Matplotlib figure."""

import io
import textwrap
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from kcor.analysis.result.comparison import Comparison, OtherChoice
from kcor.analysis.result.place import Role
from kcor.analysis.result.whole import Result
from kcor.report.frames import curves_frame, hazards_frame
from kcor.report.plots import panels
from kcor.report.plots.at_risk import at_risk_texts, frame_end, ticks_of
from kcor.report.plots.choosing import choose
from kcor.report.plots.style import GUIDE, kcor_style
from kcor.report.words.checks import verdict_words
from kcor.report.words.finding import FLOOR, comparison_name
from kcor.report.words.phrases import capitalized, cohort_name, printable
from kcor.report.words.times import Times
from kcor.report.words.windows import spans, window_names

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


def _title(one: Comparison, fit: str) -> str:
    mixes = " Age, or whatever sets the strata apart, can confound it." * (one.role == Role.MIXED)
    name = printable(capitalized(comparison_name(one)))
    return textwrap.fill(f"{name}. Checks: {verdict_words(one.verdict)} ({fit} fit).{mixes}", 120)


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


def _draw_choices(axes: Axes, choices: Sequence[OtherChoice]) -> None:
    choices = sorted(choices, key=lambda one: one.change)
    colours = [COHORT if one.is_given else INK for one in choices]
    axes.scatter([one.change for one in choices], range(len(choices)), c=colours, s=12)
    middle = (min(choices[0].change, 1) + max(choices[-1].change, 1)) / 2
    for place, one in enumerate(choices):
        side, align = (-5, "right") if one.change > middle else (5, "left")
        axes.annotate(
            f"{one.fit}, skip {one.skip}",
            (one.change, place),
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
        texts = [(ticks[0], f"At risk, {printable(cohort_name(cohort))}", 0)]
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


def _draw_ratio(axes: Axes, one: Comparison, curve: pd.DataFrame, anchored: bool) -> None:
    panels.kcor_curve(axes, curve, anchored, INK)
    panels.frame_kcor(axes, curve[curve.t <= one.t_last], anchored)
    if anchored and not np.isnan(one.widened.lower):
        ends = one.widened
        axes.plot([one.t_last] * 2, ends, color=INK, marker="_", clip_on=False)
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
    one = choose(result, enrollment=enrollment, stratum=stratum, cohort=cohort)
    times, schedule, curve = (
        Times.of(result),
        one.schedule,
        curves_frame([one]).drop(columns="quiet"),
    )
    curve = curve.assign(t=curve.t_last)
    names = [*["level"] * bool(curve.kcor.notna().any()), "change"]
    names += ["hazards", "cumulative", "residuals"] * (not one.is_pool)
    names += ["choices"] * bool(one.choices)
    columns = min(len(names), 2)
    lines = -(-len(names) // columns)
    end = frame_end(schedule, one.t_last)
    windows, ticks = spans(schedule), ticks_of(schedule, times.step, end)
    goes_on = f" (the curves run on to {schedule.last[-1]})" * bool(end < schedule.last[-1])
    at_risk = at_risk_texts(one, ticks)
    with kcor_style():
        figure = _ShownFigure(figsize=(9, 1.4 + 2.3 * lines), layout="constrained")
        # An odd last panel fills its line.
        cells = np.resize([*names, names[-1]], (lines, columns))
        axes = figure.subplot_mosaic(cells.tolist())
        for name, panel in axes.items():
            panel.set_title(TITLES[name].format(steps=times.steps))
        for name in {"level", "change"} & set(names):
            _draw_ratio(axes[name], one, curve, name == "change")
            _write_at_risk(axes[name], ticks, at_risk)
        key: list[Artist] = []
        if "hazards" in axes:
            for side, colour in zip(one.sides, (COHORT, REFERENCE), strict=True):
                _draw_cohort(axes, hazards_frame(side.strata), colour)
                name = printable(capitalized(cohort_name(side.label)))
                key.append(Line2D([], [], color=colour, label=name))
            for name in ("hazards", "cumulative", "residuals"):
                _frame_until(axes[name], one.t_last)
        if "choices" in axes:
            _draw_choices(axes.pop("choices"), one.choices)
        for panel in axes.values():
            for kind, first, last in windows:
                panel.axvspan(first - 0.5, last + 0.5, color=SHADES[kind], linewidth=0, zorder=0)
            panel.axvline(one.t_last, color=INK, linewidth=0.6, linestyle=":")
            panel.set_xticks(ticks)
            panel.set_xlim(schedule.edges[0] - 0.5, end + 0.5)
            panel.set_xlabel(f"{times.steps.capitalize()} since enrollment{goes_on}")
        for kind in dict.fromkeys(span.kind for span in windows):
            key.append(Patch(color=SHADES[kind], label=capitalized(window_names(times)[kind])))
        key.append(Line2D([], [], label="Read-out", color=INK, linewidth=0.6, linestyle=":"))
        if not np.isnan(one.widened.lower):
            label = f"Widened interval, {FLOOR}"
            key.append(Line2D([], [], color=INK, marker="|", linestyle="", label=label))
        figure.legend(handles=key, loc="outside lower center", ncols=min(len(key), 5))
        figure.suptitle(_title(one, result.settings.fit), fontsize=9)
    return figure
