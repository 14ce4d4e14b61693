"""Fill the plan's template. The page has no script, and its charts are images."""

import base64
import io
from typing import TYPE_CHECKING, Any

from kcor.analysis.plan import positive
from kcor.analysis.plan.detectable import POWER
from kcor.analysis.plan.run import LATER_DIGITS, StudyPlan
from kcor.report.pages.scripts import asset
from kcor.report.pages.templates import render
from kcor.report.plots.plan import rate_figure, uptake_figure
from kcor.report.plots.style import kcor_style
from kcor.report.words import plan as words

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _image(figure: "Figure") -> str:
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"


def _enrollments(design: StudyPlan) -> list[dict[str, Any]]:
    parts = []
    for one in design.timelines:
        sizes = design.sizes[design.sizes.enrollment == one.label]
        is_tried = len(design.positive) and (design.positive.enrollment == one.label).any()
        parts.append(
            {
                "label": one.label,
                "events": words.course_of_events(design, one),
                "chart": _image(rate_figure(design, one)),
                "sizes": words.size_cells(sizes),
                "is_rounded": sizes.is_rounded.any(),
                "positive": words.positive_cells(design, one) if is_tried else None,
            }
        )
    return parts


def render_plan(design: StudyPlan, record: dict[str, Any]) -> str:
    with kcor_style():
        enrollments = _enrollments(design)
        uptake = None if design.uptake.empty else _image(uptake_figure(design))
    return render(
        "plan.html.j2",
        design=design,
        words=words,
        enrollments=enrollments,
        uptake=uptake,
        record=record,
        step=design.settings.step,
        power=f"{POWER:.0%}",
        digits=LATER_DIGITS,
        splits=positive.SPLITS,
        style=asset("report.css"),
    )
