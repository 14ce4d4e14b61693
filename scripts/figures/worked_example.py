"""The method's steps on one simulated data set."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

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

TITLES = {
    "hazard": "Hazard per 1,000",
    "observed": "Sum it, and fit",
    "adjusted": "Undo the depletion",
    "ratio": "Take the ratio",
    "residual": "Residual × 1,000",
}


@paper_figure
def stages(job: Job) -> Figure:
    """`steps` picks among the titles."""
    hazards, kcor, fits = job.table("hazards"), job.table("kcor"), job.table("fits")
    steps = job.params["steps"]
    figure, (row,) = grid_of(1, len(steps), 2.1, sharex=True)
    axes = dict(zip(steps, row, strict=True))
    cohorts = hazards.groupby("cohort", sort=False)
    for colour, (cohort, rows) in zip(COHORT_COLOURS, cohorts, strict=True):
        label = f"{cohort.capitalize()}, fitted θ = {one_row(fits, cohort=cohort).theta:.2f}"
        lines = {
            "hazard": 1000 * rows.hazard,
            "observed": rows.cumulative_hazard,
            "adjusted": rows.adjusted_cumulative_hazard,
            "residual": 1000 * (rows.cumulative_hazard - rows.fitted_cumulative_hazard),
        }
        for step in filter(lines.__contains__, steps):
            axes[step].plot(rows.t, lines[step], color=colour, label=label)
        marked = rows[rows.quiet][::10]
        axes["observed"].plot(
            marked.t, marked.fitted_cumulative_hazard, "+", color="C0", label="Fitted"
        )
    kcor_panel(axes["ratio"], {"KCOR": kcor})
    unadjusted_ratio(axes["ratio"], hazards, kcor)
    row[0].xaxis.set_major_locator(MaxNLocator(3, prune="upper"))
    axes["observed"].sharey(axes["adjusted"])
    for index, step in enumerate(steps):
        letter(axes[step], index, TITLES[step])
        if step != "ratio":
            panels.shade_windows(axes[step], hazards)
    figure.supxlabel(WEEKS)
    shared_legend(figure)
    return figure
