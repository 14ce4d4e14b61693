import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kcor.report.plots import panels
from scripts.figures.canvas import WEEKS, grid_of, letter, paper_figure, shared_legend
from scripts.job import Job, select


def _by_theta(axes: Axes, summary: pd.DataFrame, columns: list[str], label: str) -> None:
    value, lower, upper = (summary[name] for name in columns)
    axes.axhline(1, color="black", linestyle=":", linewidth=1, label="Truth")
    axes.vlines(summary.index, lower, upper, color="C0")
    axes.plot(summary.index, value, "o", color="C0", label=label)
    axes.set_xticks(summary.index, [f"{theta:g}" for theta in summary.theta])
    axes.set_xlabel("Frailty variance θ of the second cohort")
    axes.margins(x=0.05)


@paper_figure
def hazard_ratios(job: Job) -> Figure:
    figure, axes = grid_of(1, 1, 2.2)
    columns = ["cox_hr", "cox_lower", "cox_upper"]
    _by_theta(axes[0, 0], job.table("summary"), columns, "Cox, with 95% interval")
    axes[0, 0].set_ylabel("Hazard ratio")
    axes[0, 0].legend(loc="lower left")
    return figure


@paper_figure
def kcor(job: Job) -> Figure:
    summary, curves = job.table("summary"), job.table("curves")
    figure, ((final, course),) = grid_of(1, 2, 2.5)
    _by_theta(final, summary, ["kcor_fitted_theta", "kcor_lower", "kcor_upper"], "θ fitted")
    final.plot(summary.index + 0.2, summary.kcor_true_theta, "D", color="C1", label="True θ")
    final.set_ylabel("KCOR")
    letter(final, 0, f"At week {curves.t.max()}")

    rows = select(curves, theta=curves.theta.max())
    course.fill_between(rows.t, rows.lower, rows.upper, color="C0", alpha=0.18, linewidth=0)
    course.plot(rows.t, rows.kcor, color="C0", linewidth=2.2)
    course.plot(rows.t, rows.kcor_true_theta, color="C1", linewidth=0.8)
    course.axhline(1, color="black", linestyle=":", linewidth=1)
    panels.shade_windows(course, rows)
    course.set_xlabel(WEEKS)
    letter(course, 1, f"Over time, at θ = {curves.theta.max():g}")
    shared_legend(figure)
    return figure
