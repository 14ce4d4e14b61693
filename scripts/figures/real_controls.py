"""The registry's negative controls, whose truth is 1."""

import numpy as np
from matplotlib.figure import Figure

from kcor.method.estimator.calibration import has_interval, misses
from kcor.report.frames import CHANGE_COLUMNS
from kcor.report.plots.style import GUIDE
from scripts.figures.canvas import FITS, grid_of, letter, paper_figure, ratio_axis, shared_legend
from scripts.job import Job, select
from scripts.stories.featured import found

KINDS = {"sex": "Men against women", "age": "Neighbouring ages", "spread": "Mixed ages against one"}
METHODS = {"unadjusted": "Unadjusted", "cox": "Cox"}
METHODS |= {fit: f"KCOR, {name.lower()}" for fit, (name, *_) in FITS.items() if fit != "likelihood"}
# Successive multiples of this spread the dots evenly, with no random numbers.
GOLDEN = (5**0.5 - 1) / 2
LIMIT = 2.5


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
