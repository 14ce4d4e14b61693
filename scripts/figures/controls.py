"""The synthetic negative and positive controls."""

from matplotlib.figure import Figure

from scripts.figures.canvas import (
    LEVEL,
    WEEKS,
    grid_of,
    hazard_panel,
    kcor_panel,
    letter,
    paper_figure,
    shared_legend,
)
from scripts.job import Job, select


@paper_figure
def negative(job: Job) -> Figure:
    hazards, kcor = job.table("hazards"), job.table("kcor")
    scenarios = kcor.scenario.unique()
    figure, axes = grid_of(3, len(scenarios), 4.9, sharex=True)
    for column, scenario in enumerate(scenarios):
        top, middle, bottom = axes[:, column]
        rows, curves = select(hazards, scenario=scenario), select(kcor, scenario=scenario)
        hazard_panel(top, select(rows, method="least-squares"))
        for _, fitted in select(rows, method="relaxation-whole").groupby("cohort"):
            top.plot(fitted.t, 1000 * fitted.fitted_hazard, color="C2", linewidth=0.6)
        kcor_panel(middle, {"Least squares": select(curves, method="least-squares")}, True)
        relaxed = {
            "Relaxation, window": select(curves, method="relaxation"),
            "Relaxation, all weeks": select(curves, method="relaxation-whole").assign(quiet=False),
        }
        kcor_panel(bottom, relaxed, True, first_colour=1)
        for row, title in enumerate((rows.title.iloc[0], "Least squares", "Relaxation fits")):
            letter(axes[row, column], row * len(scenarios) + column, title)
    for panel, label in zip(axes[:, 0], ("Hazard per 1,000", *["Change"] * 2), strict=True):
        panel.set_ylabel(label)
    figure.supxlabel(WEEKS)
    shared_legend(figure, 3)
    return figure


@paper_figure
def positive(job: Job) -> Figure:
    hazards, kcor = job.table("hazards"), job.table("kcor")
    scenarios = kcor.scenario.unique()
    figure, axes = grid_of(2, len(scenarios), 3.2, sharex=True)
    for column, scenario in enumerate(scenarios):
        curve = select(kcor, scenario=scenario)
        hazard_panel(axes[0, column], select(hazards, scenario=scenario))
        kcor_panel(axes[1, column], {"KCOR": curve})
        for row in (0, 1):
            letter(axes[row, column], row * len(scenarios) + column, curve.title.iloc[0])
    axes[0, 0].set_ylabel("Hazard per 1,000")
    axes[1, 0].set_ylabel(LEVEL)
    figure.supxlabel(WEEKS)
    shared_legend(figure)
    return figure
