"""Where each fit can be trusted, and what fading selection does to all of them."""

import numpy as np
from matplotlib.figure import Figure

from scripts.figures.canvas import (
    FITS,
    WEEKS,
    fits_panel,
    grid_of,
    hazard_panel,
    letter,
    paper_figure,
    shared_legend,
)
from scripts.job import Job, select

# A fit and the checks that its runs must pass.
PROCEDURES = {
    "Lenient": ("least-squares", "gate"),
    "Strict, split": ("least-squares", "strict_split"),
    "Version 7": ("v7", "gate"),
    "Our paired fit": ("paired", "check"),
}
OUTCOMES = {
    "Passes, but the interval misses the truth": "#d55e00",
    "Fails a check": "0.8",
    "Passes, and the interval holds the truth": "#a9d3ec",
}


@paper_figure
def trust(job: Job) -> Figure:
    summary, designs = select(job.tables(), scale="anchored"), job.params["designs"]
    figure, (panels,) = grid_of(1, len(PROCEDURES), 0.9 + 0.19 * len(designs), sharey=True)
    for index, (title, (fit, rule)) in enumerate(PROCEDURES.items()):
        rows = select(summary, method=fit).set_index("scenario").loc[list(designs.values())]
        wrong, fails = 100 * rows[f"silent_{rule}"], 100 * rows[f"refused_{rule}"]
        left = np.zeros(len(rows))
        for (label, colour), share in zip(
            OUTCOMES.items(), (wrong, fails, 100 - wrong - fails), strict=True
        ):
            panels[index].barh(list(designs), share, 0.72, left, color=colour, label=label)
            left = left + share.to_numpy()
        panels[index].set(xlim=(0, 100), xticks=[0, 50, 100], xlabel="Data sets, %")
        panels[index].tick_params(axis="y", length=0)
        panels[index].spines["left"].set_visible(False)
        letter(panels[index], index, title)
    panels[0].invert_yaxis()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


@paper_figure
def fading(job: Job) -> Figure:
    fits = ["least-squares", "v7", "paired"]
    kcor = select(job.table("kcor"), method=fits)
    summary = select(job.table("summary"), scale="anchored")
    figure, ((hazards, curves, ends),) = grid_of(1, 3, 2.2)
    hazard_panel(hazards, select(job.table("hazards"), method="least-squares"))
    hazards.legend(handles=[*hazards.lines], loc="lower right")
    for line in hazards.lines:
        line.set_label("_")  # They have a legend of their own.
    fits_panel(curves, kcor, anchored=True)
    for axes in (hazards, curves):
        axes.set_xlabel(WEEKS)

    squares = select(summary, method="least-squares")
    places = np.arange(len(squares))
    for line in curves.lines:
        if line.get_label() in [FITS[fit][0] for fit in fits]:
            line.set_label("_")  # The marks of the last panel stand for them.
    for shift, fit in zip((-0.2, 0, 0.2), fits, strict=True):
        (name, colour, marker), means = FITS[fit], select(summary, method=fit)["mean"]
        ends.plot(places + shift, means, marker, color=colour)
        ends.plot([], [], color=colour, marker=marker, label=name)
    ends.axhline(1, color="black", linestyle=":", linewidth=1)
    ends.use_sticky_edges = False
    ends.set_xticks(places, squares.title.str.extract(r"(\d+)")[0].fillna("No gap"))
    ends.set_xlabel("Weeks in which the gap halves")
    titles = ("Hazard per 1,000", "The change", f"At week {squares.read_out.iloc[0]}")
    for index, title in enumerate(titles):
        letter(figure.axes[index], index, title)
    shared_legend(figure, 5)
    return figure
