"""Curves from the registry."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kcor.core.weeks import enrollment_week, monday, parse_week
from kcor.report.plots import panels
from scripts.figures.canvas import (
    CHANGE,
    COHORT_COLOURS,
    LEVEL,
    WEEKS,
    grid_of,
    kcor_panel,
    letter,
    paper_figure,
    say,
    shared_legend,
)
from scripts.job import Job, Missing, select
from scripts.registry_design import design_of
from scripts.registry_rows import decades, enrollment_rows, stratum_words, why_absent


def _calendar_axis(axes: Axes, rows: pd.DataFrame) -> None:
    """Mark each new year on an axis of weeks since enrollment."""
    if (enrolled := enrollment_week(rows.enrollment.iloc[0])) is None:
        return
    years = range(monday(enrolled).year + 1, monday(enrolled + int(rows.t.max())).year + 1)
    axes.set_xticks([parse_week(f"{year}-01") - enrolled for year in years], map(str, years))


@paper_figure
def age_shift(job: Job) -> Figure:
    kcor, births = job.table("kcor"), job.about()["births"]
    if kcor.empty:
        raise Missing(why_absent(job))
    kcor = kcor[kcor.cohort.astype(int) - kcor.reference.astype(int) == job.params["gap"]]
    enrollments, strata = sorted({*kcor.enrollment, *job.about()["missing"]}), kcor.stratum.unique()
    figure, axes = grid_of(len(enrollments), len(strata), 0.7 + 1.4 * len(enrollments))
    for row, enrollment in enumerate(enrollments):
        for column, stratum in enumerate(strata):
            panel, rows = axes[row, column], select(kcor, enrollment=enrollment, stratum=stratum)
            if rows.empty:
                say(panel, why_absent(job, enrollment) or f"No {stratum} in {enrollment}.")
                continue
            curves = {
                f"{births[int(cohort)][0]}s against {births[int(reference)][0]}s": one
                for (cohort, reference), one in rows.groupby(["cohort", "reference"])
            }
            kcor_panel(panel, curves, anchored=True)
            letter(panel, row * len(strata) + column, f"{enrollment}, {stratum}")
    figure.supxlabel(WEEKS)
    figure.supylabel(CHANGE)
    shared_legend(figure, 3)
    return figure


@paper_figure
def boosters(job: Job) -> Figure:
    """`decade` counts among the decades of birth that are shown. Without it, all ages."""
    design, place = design_of(job), job.params.get("decade")
    shown, doses = design.booster or design.featured, list(design.curve_cohorts)
    if place is not None and place >= len(design.births):
        raise Missing("The registry has too few decades of birth.")
    enrollment, stratum = shown.enrollment, "all" if place is None else decades(design)[place]
    kcor = enrollment_rows(job, job.table("kcor"), enrollment)
    rows = select(kcor, stratum=stratum, cohort=doses)
    where = f"{stratum_words(stratum)} in the enrollment {enrollment}"
    if rows.empty:
        raise Missing(f"The registry has no dose {' or '.join(doses)} to compare for {where}.")
    figure, ((left, right),) = grid_of(1, 2, 2.3, sharex=True)
    curves = {f"Dose {dose} against {shown.reference}": one for dose, one in rows.groupby("cohort")}
    kcor_panel(left, curves, anchored=True)
    kcor_panel(right, curves)
    absent = "".join(f"; the registry has no dose {d}" for d in doses if d not in set(rows.cohort))
    place = f"Enrollment {enrollment}" if enrollment else "The registry"
    left.set_title(f"{place}, {stratum_words(stratum)}{absent}")
    left.title.set_in_layout(False)  # It may run over the second panel.
    right.set_title(" ")
    left.set(xlabel=WEEKS, ylabel=CHANGE)
    right.set(xlabel=WEEKS, ylabel=LEVEL)
    shared_legend(figure)
    return figure


def _by_stratum(job: Job, label: str, draw: str) -> Figure:
    design = design_of(job)
    hazards = enrollment_rows(job, job.table("hazards"), design.featured.enrollment)
    strata = [*decades(design), "all"]
    figure, axes = grid_of(2, 2, 3.6) if len(strata) > 2 else grid_of(1, len(strata), 2.2)
    for unused in axes.flat[len(strata) :]:
        unused.set_axis_off()
    for index, stratum in enumerate(strata):
        panel = axes.flat[index]
        rows = select(hazards, stratum=stratum, cohort=design.featured.cohorts)
        if rows.empty:
            say(panel, f"The registry has no {stratum_words(stratum)}.")
            continue
        for colour, (dose, one) in zip(COHORT_COLOURS, rows.groupby("cohort"), strict=False):
            values = one.hazard
            if draw == "residual":
                values = one.cumulative_hazard - one.fitted_cumulative_hazard
            panel.plot(one.t, 1000 * values, color=colour, linewidth=0.9, label=f"Dose {dose}")
        panel.axhline(0, color="0.5", linewidth=0.5)
        panels.shade_windows(panel, rows)
        _calendar_axis(panel, rows)
        letter(panel, index, stratum_words(stratum).capitalize())
    figure.supylabel(label)
    figure.supxlabel("Calendar time" if design.featured.enrollment else WEEKS)
    shared_legend(figure)
    return figure


@paper_figure
def residuals(job: Job) -> Figure:
    return _by_stratum(job, "Observed less fitted cumulative hazard × 1,000", "residual")


@paper_figure
def calendar(job: Job) -> Figure:
    return _by_stratum(job, "Weekly hazard per 1,000", "hazard")
