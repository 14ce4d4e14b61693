"""Fill the plan's template. The page has no script, and its charts are images."""

import base64
import io
from typing import TYPE_CHECKING

from kcor.analysis.plan import positive
from kcor.analysis.plan.design import LATER_DIGITS
from kcor.analysis.plan.detectable import POWER
from kcor.analysis.plan.study_plan import StudyPlan
from kcor.core.provenance import Record
from kcor.report.pages.scripts import asset
from kcor.report.pages.templates import render
from kcor.report.plots.plan import rate_figure, uptake_figure
from kcor.report.plots.style import kcor_style
from kcor.report.words import plan as words
from kcor.report.words import plan_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _image(figure: "Figure") -> str:
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"


def _enrollments(design: StudyPlan) -> list[dict[str, object]]:
    parts: list[dict[str, object]] = []
    for one in design.timelines:
        sizes = [size for size in design.sizes if size.enrollment == one.label]
        parts.append(
            {
                "label": one.label,
                "events": words.course_of_events(design, one),
                "chart": _image(rate_figure(design, one)),
                "sizes": plan_tables.size_cells(sizes),
                "is_rounded": any(size.is_rounded for size in sizes),
                "positive": plan_tables.positive_cells(design, one),
            }
        )
    return parts


def render_plan(design: StudyPlan, record: Record) -> str:
    with kcor_style():
        enrollments = _enrollments(design)
        uptake = (
            None
            if design.uptake is None
            else _image(uptake_figure(design.uptake, design.timelines))
        )
    return render(
        "plan.html.j2",
        design=design,
        words=words,
        tables=plan_tables,
        enrollments=enrollments,
        uptake=uptake,
        record=record,
        step=design.settings.step,
        power=f"{POWER:.0%}",
        digits=LATER_DIGITS,
        splits=positive.SPLITS,
        style=asset("report.css"),
    )
