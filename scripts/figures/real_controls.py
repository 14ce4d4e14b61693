"""The registry's negative controls, whose truth is 1."""

import numpy as np
from matplotlib.figure import Figure

from kcor.analysis.robustness.sides import SPREAD
from kcor.method.estimator.calibration import has_interval, misses
from kcor.report.frames import CHANGE_COLUMNS
from kcor.report.plots.style import GUIDE
from scripts.figures.canvas import FITS, grid_of, letter, paper_figure, ratio_axis, shared_legend
from scripts.job import Job, Missing, select
from scripts.registry_design import month_of
from scripts.stories.featured import found

KINDS = {"sex": "Men against women", "age": "Neighbouring ages", "spread": "Mixed ages against one"}
METHODS = {"unadjusted": "Unadjusted", "cox": "Cox"}
METHODS |= {fit: f"KCOR, {name.lower()}" for fit, (name, *_) in FITS.items() if fit != "likelihood"}
# Successive multiples of this spread the dots evenly, with no random numbers.
GOLDEN = (5**0.5 - 1) / 2
LIMIT = 2.5
BEFORE_AND_AFTER = ["unadjusted", "least-squares"]


@paper_figure
def by_kind(job: Job) -> Figure:
    controls = found(job, "controls", "controls")
    controls = controls[has_interval(controls[CHANGE_COLUMNS])]
    kinds = list(dict.fromkeys(controls.kind))
    methods = [method for method in METHODS if method in set(controls.method)]
    figure, axes = grid_of(1, len(kinds), 0.9 + 0.3 * len(methods), sharex=True, sharey=True)
    for index, (panel, kind) in enumerate(zip(axes[0], kinds, strict=True)):
        for place, method in enumerate(methods):
            if (rows := select(controls, kind=kind, method=method)).empty:
                continue
            height = place + 0.55 * (np.arange(len(rows)) * GOLDEN % 1 - 0.5)
            value, missed = rows.kcor_anchored.clip(1 / LIMIT, LIMIT), misses(rows[CHANGE_COLUMNS])
            panel.plot(
                value[~missed],
                height[~missed],
                "o",
                color="0.72",
                ms=2,
                mew=0,
                label="A control whose interval holds 1",
            )
            panel.plot(
                value[missed],
                height[missed],
                "o",
                color="C1",
                ms=2.6,
                mew=0,
                label="One whose interval misses 1",
            )
            mean = np.exp(np.log(rows.kcor_anchored).mean())
            panel.plot(mean, place, "|", color="black", ms=13, mew=1.6, label="Their mean")
            panel.text(
                1,
                place,
                f"{mean:.2f}",
                transform=panel.get_yaxis_transform(),
                ha="right",
                va="center",
            )
        panel.axvline(1, color=GUIDE, linewidth=0.6, zorder=1)
        letter(panel, index, KINDS.get(kind, kind))
    first = axes[0, 0]
    first.set(xscale="log", xlim=(1 / (1.05 * LIMIT), 1.8 * LIMIT), ylim=(len(methods) - 0.5, -0.5))
    first.set_yticks(range(len(methods)), [METHODS[method] for method in methods])
    ratio_axis(first.xaxis, 1 / LIMIT, LIMIT)
    axes[0, len(kinds) // 2].set_xlabel("Change since the first weeks, where the truth is 1")
    shared_legend(figure)
    return figure


@paper_figure
def mixed_ages(job: Job) -> Figure:
    """A panel a dose and enrollment, and a line a control, from no adjustment to KCOR."""
    controls = select(found(job, "controls", "controls"), kind=SPREAD)
    controls = controls[has_interval(controls[CHANGE_COLUMNS])]
    if not (groups := list(controls.groupby(["enrollment", "cohort"]))):
        raise Missing("The registry has no negative control of mixed ages.")
    figure, (axes,) = grid_of(1, len(groups), 2.5, sharey=True)
    for panel, ((enrollment, cohort), rows) in zip(axes, groups, strict=True):
        changes = rows.pivot(index="method", columns="label", values="kcor_anchored")
        changes = changes.reindex(BEFORE_AND_AFTER).dropna(axis=1)
        panel.plot([0, 1], changes.clip(1 / LIMIT, LIMIT), color="0.72", lw=0.6)
        for place, method in enumerate(BEFORE_AND_AFTER):
            own = select(rows, method=method)
            missed = own.kcor_anchored[misses(own[CHANGE_COLUMNS])].clip(1 / LIMIT, LIMIT)
            panel.plot([place] * len(missed), missed, "o", color="C1", ms=3, mew=0)
        means = np.exp(np.log(changes).mean(axis=1))
        panel.plot([0, 1], means, color="black", lw=1.8, marker="o", ms=3)
        panel.axhline(1, color=GUIDE, linewidth=0.6, zorder=1)
        panel.set(xlim=(-0.3, 1.3), title=f"Dose {cohort}\n{month_of(enrollment)}")
        panel.set_xticks([0, 1], ["Before", "After"])
    first = axes[0]
    first.plot([], [], color="0.72", lw=0.8, label="One control")
    first.plot([], [], "o", color="C1", ms=3, label="Its interval misses 1")
    first.plot([], [], color="black", lw=1.8, label="Geometric mean")
    first.set(yscale="log", ylabel="Change, where the truth is 1")
    ratio_axis(first.yaxis, *first.get_ylim())
    figure.supxlabel("Before and after KCOR's adjustment")
    shared_legend(figure)
    return figure
