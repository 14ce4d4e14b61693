"""One comparison as a Matplotlib figure."""

import io
import textwrap
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path

from kcor.analysis.result.comparison import Comparison, OtherChoice
from kcor.analysis.result.estimates import LEVEL
from kcor.analysis.result.place import Role
from kcor.analysis.result.whole import Result
from kcor.core.errors import InputError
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
    "risks": "Risk (Kaplan–Meier)",
    "hazards": "Hazard: observed (dots), fitted",
    "cumulative": "Cumulative hazard: raw (pale), adjusted",
    "residuals": "Cumulative hazard: observed less fitted",
    "choices": "The change under other fits and skips (orange: given)",
}
OF_COHORTS = ("hazards", "cumulative", "residuals")
# In points: the first line of the numbers at risk below its axes, and the step to the next.
RISK_TOP, RISK_LINE = 30, 10
# In points: the width of the whole figure, and what a key needs beside each text.
WIDTH, KEY_MARK = 9 * 72, 32


class _ShownFigure(Figure):
    """A notebook shows a plain figure only after pyplot has been started."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=110)
        return image.getvalue()


def _width(text: str, size: float) -> float:
    font = FontProperties(size=size)
    return max(
        text_to_path.get_text_width_height_descent(line, font, False)[0]
        for line in text.split("\n")
    )


def _wrapped(text: str, points: float, size: float) -> str:
    """Nothing is cut, since two names may differ anywhere."""
    lines = text = printable(text)
    letters = len(text)
    while letters > 10 and (width := _width(lines, size)) > points:
        letters = max(int(letters * points / width), 10)
        lines = textwrap.fill(text, letters, break_on_hyphens=False)
    return lines


def _room(axes: Axes) -> float:
    """Its width in points."""
    return 72 * axes.bbox.width / axes.figure.dpi


def _title(one: Comparison, fit: str) -> str:
    mixes = " Age, or whatever sets the strata apart, can confound it." * (one.role == Role.MIXED)
    name = capitalized(comparison_name(one))
    text = f"{name}. Checks: {verdict_words(one.verdict)} ({fit} fit).{mixes}"
    return _wrapped(text, WIDTH - 20, 9)


def _draw_cohort(axes: Axes, chart: str, rows: pd.DataFrame, colour: str) -> None:
    at_end = rows.assign(t=rows.t_last)
    if chart == "hazards":
        middle, width = (rows.t + rows.t_last) / 2, rows.t_last - rows.t + 1
        axes.plot(middle, rows.hazard / width, ".", color=colour, alpha=0.5, markersize=3)
        axes.plot(middle, rows.fitted_hazard / width, color=colour)
    elif chart == "cumulative":
        panels.cumulative_hazards(axes, at_end, colour)
    else:
        modelled = rows.fitted_cumulative_hazard.where(rows.fitted_hazard.notna())
        panels.residuals(axes, at_end.assign(fitted_cumulative_hazard=modelled), colour)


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
    top = RISK_TOP
    for place, (cohort, people) in enumerate(at_risk.items()):
        name = _wrapped(f"At risk, {cohort_name(cohort)}", _room(axes), 7)
        lines = name.count("\n") + 1
        texts = [(ticks[0], name, 0)]
        texts += [(t, text, lines) for t, text in zip(ticks, people, strict=True)]
        for t, text, line in texts:
            axes.annotate(
                text,
                (t, 0),
                (0 if line else -18, -top - RISK_LINE * line),
                xycoords=("data", "axes fraction"),
                textcoords="offset points",
                ha="center" if line else "left",
                va="top",
                fontsize=7,
                color=(COHORT, REFERENCE)[place],
            )
        top += RISK_LINE * (lines + 1)


def _draw_ratio(axes: Axes, one: Comparison, anchored: bool) -> None:
    curve = curves_frame([one]).drop(columns="quiet")
    curve = curve.assign(t=curve.t_last)
    panels.kcor_curve(axes, curve, anchored, INK)
    panels.frame_kcor(axes, curve[curve.t <= one.t_last], anchored)
    if anchored and not np.isnan(one.widened.lower):
        ends = one.widened
        axes.plot([one.t_last] * 2, ends, color=INK, marker="_", clip_on=False)
        low, high = axes.get_ylim()
        axes.set_ylim(min(low, 0.97 * ends[0]), max(high, 1.03 * ends[1]))


def _charts(one: Comparison) -> list[str]:
    """Those that would not be empty."""
    has_level = not np.isnan(one.band.estimate[LEVEL, one.schedule.skipped :]).all()
    names = [*["level"] * has_level, "change", *["risks"] * bool(one.supplement.risks)]
    return names + [*OF_COHORTS] * (not one.is_pool) + ["choices"] * bool(one.choices)


def _draw(axes: Axes, chart: str, one: Comparison, times: Times) -> None:
    schedule, risks = one.schedule, one.supplement.risks
    axes.set_title(TITLES[chart].format(steps=times.steps))
    if chart == "choices":
        _draw_choices(axes, one.choices)
        return
    end = frame_end(schedule, one.t_last)
    ticks = ticks_of(schedule, times.step, end)
    if chart in ("level", "change"):
        _draw_ratio(axes, one, chart == "change")
    else:
        for index, (side, colour) in enumerate(zip(one.sides, (COHORT, REFERENCE), strict=True)):
            if chart == "risks" and risks:
                axes.step(schedule.last, risks.curves[index], where="post", color=colour)
            else:
                _draw_cohort(axes, chart, hazards_frame(side.strata), colour)
        _frame_until(axes, one.t_last)
    if chart not in OF_COHORTS:
        _write_at_risk(axes, ticks, at_risk_texts(one, ticks))
    for kind, first, last in spans(schedule):
        axes.axvspan(first - 0.5, last + 0.5, color=SHADES[kind], linewidth=0, zorder=0)
    axes.axvline(one.t_last, color=INK, linewidth=0.6, linestyle=":")
    axes.set_xticks(ticks)
    axes.set_xlim(schedule.edges[0] - 0.5, end + 0.5)
    goes_on = f" (the curves run on to {schedule.last[-1]})" * bool(end < schedule.last[-1])
    axes.set_xlabel(f"{times.steps.capitalize()} since enrollment{goes_on}")


def _key(charts: Sequence[str], one: Comparison, times: Times, room: float) -> list[Artist]:
    key: list[Artist] = []
    if {"risks", *OF_COHORTS} & set(charts):
        for side, colour in zip(one.sides, (COHORT, REFERENCE), strict=True):
            name = _wrapped(capitalized(cohort_name(side.label)), room - KEY_MARK, 7.5)
            key.append(Line2D([], [], color=colour, label=name))
    for kind in dict.fromkeys(span.kind for span in spans(one.schedule)):
        key.append(Patch(color=SHADES[kind], label=capitalized(window_names(times)[kind])))
    key.append(Line2D([], [], label="Read-out", color=INK, linewidth=0.6, linestyle=":"))
    if "change" in charts and not np.isnan(one.widened.lower):
        label = f"Widened interval, {FLOOR}"
        key.append(Line2D([], [], color=INK, marker="|", linestyle="", label=label))
    return key


def plot_comparison(
    result: Result,
    *,
    enrollment: str | None = None,
    stratum: str | None = None,
    cohort: str | int | None = None,
    chart: str | None = None,
    ax: Axes | None = None,
) -> Figure:
    """The most prominent comparison with these labels: all its charts, or one. On the caller's
    axes that is the first, unless another is named."""
    one = choose(result, enrollment=enrollment, stratum=stratum, cohort=cohort)
    times, names = Times.of(result), _charts(one)
    if chart is not None and chart not in names:
        known = ", ".join(map(repr, names))
        raise InputError(f"this comparison has no chart={chart!r}; choose from {known}")
    if ax is not None:
        if not isinstance(ax, Axes):
            raise InputError(f"ax must be one Axes of Matplotlib, not {type(ax).__name__}")
        # The caller's style stands, but a label between dollar signs is still text.
        with rc_context({"text.parse_math": False}):
            _draw(ax, chart := chart or names[0], one, times)
            if chart != "choices":
                ax.legend(handles=_key([chart], one, times, _room(ax)), fontsize=7)
        figure = ax.figure.figure  # The axes may be in a subfigure.
        assert isinstance(figure, Figure)
        return figure
    names = [chart] if chart else names
    columns = min(len(names), 2)
    lines = -(-len(names) // columns)
    with kcor_style():
        figure = _ShownFigure(figsize=(WIDTH / 72, 1.4 + 2.3 * lines), layout="constrained")
        # An odd last panel fills its line.
        cells = np.resize([*names, names[-1]], (lines, columns))
        for name, axes in figure.subplot_mosaic(cells.tolist()).items():
            _draw(axes, name, one, times)
        key, title = _key(names, one, times, WIDTH / 2 - 10), _title(one, result.settings.fit)
        labels = [str(handle.get_label()) for handle in key]
        widths = sorted((_width(label, 7.5) + KEY_MARK for label in labels), reverse=True)
        across = max(n for n in range(1, 6) if sum(widths[:n]) <= WIDTH)
        figure.legend(handles=key, loc="outside lower center", ncols=min(len(key), across))
        figure.suptitle(title, fontsize=9)
        # The charts keep their height when names wrap.
        beneath = [text.get_text() for axes in figure.axes[::columns] for text in axes.texts]
        breaks = "".join([title, *labels, *beneath]).count("\n")
        figure.set_figheight(figure.get_figheight() + breaks * RISK_LINE / 72)
    return figure
