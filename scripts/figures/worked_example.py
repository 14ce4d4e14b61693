from matplotlib.figure import Figure

from kcor.report.plots import panels
from scripts.figures.canvas import (
    COHORT_COLOURS,
    WEEKS,
    grid_of,
    kcor_panel,
    letter,
    paper_figure,
    shared_legend,
    unadjusted_ratio,
)
from scripts.job import Job, one_row

TITLES = (
    "Deaths a week",
    "Hazard per 1,000",
    "Fit the cumulative hazard",
    "Invert it",
    "Ratio of the two",
    "Residual of the fit × 1,000",
)


@paper_figure
def stages(job: Job) -> Figure:
    hazards, kcor, fits = job.table("hazards"), job.table("kcor"), job.table("fits")
    figure, axes = grid_of(2, 3, 3.6, sharex=True)
    deaths, hazard, observed, adjusted, ratio, residual = axes.flat
    cohorts = dict(list(hazards.groupby("cohort", sort=False)))
    for colour, (cohort, rows) in zip(COHORT_COLOURS, cohorts.items(), strict=True):
        label = f"{cohort.capitalize()}, fitted θ = {one_row(fits, cohort=cohort).theta:.2f}"
        deaths.plot(rows.t, rows.events, color=colour, label=label)
        hazard.plot(rows.t, 1000 * rows.hazard, color=colour)
        observed.plot(rows.t, rows.cumulative_hazard, color=colour)
        marked = rows[rows.quiet][::10]
        observed.plot(marked.t, marked.fitted_cumulative_hazard, "+", color="C0", label="Fitted")
        adjusted.plot(rows.t, rows.adjusted_cumulative_hazard, color=colour)
        misfit = rows.cumulative_hazard - rows.fitted_cumulative_hazard
        residual.plot(rows.t, 1000 * misfit, color=colour)
    kcor_panel(ratio, {"KCOR": kcor})
    unadjusted_ratio(ratio, hazards, kcor)
    observed.sharey(adjusted)
    for index, (panel, title) in enumerate(zip(axes.flat, TITLES, strict=True)):
        letter(panel, index, title)
        if panel is not ratio:
            panels.shade_windows(panel, hazards)
    figure.supxlabel(WEEKS)
    shared_legend(figure)
    return figure
