"""Draw some of the studies' data sets again, and set lifelines' fits beside the stored ones."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from kcor.core.streams import stream
from kcor.method.coefficient import Coefficient
from kcor.simulation.counts import draw_counts
from scripts.comparators import by_lifelines
from scripts.comparators.agreement import Refit, largest_gaps
from scripts.job import Job, one_row, read_table, select
from scripts.studies.cox_null import published_event_times
from scripts.studies.design import StudyDesign


def _study_refits(design: StudyDesign, runs: pd.DataFrame) -> Iterator[Refit]:
    scenario = design.scenario
    counts = draw_counts(scenario, len(design.runs_of(0)), stream(design.seed, design.name, 0))
    for name, comparator in design.comparators.items():
        fitted = select(runs, method=name, run=list(design.runs_of(0))).dropna(subset="estimate")
        if comparator.model not in by_lifelines.MODELS or fitted.empty:
            continue
        row = fitted.iloc[0]
        if comparator.weeks == "accumulated":
            first, last = next(iter(design.analyses.values())).skip, scenario.read_out
        else:
            first, last = comparator.weeks or (0, scenario.weeks - 1)
        sample = counts.take(np.s_[row.run, :2, first : last + 1])
        yield Refit(
            comparator.model,
            f"{design.name}, run {row.run}",
            Coefficient.from_interval(row.estimate, row.upper, is_ratio=row.null == 1),
            by_lifelines.MODELS[comparator.model](sample),
        )


def _cox_null_refit(design: dict[str, Any], summary: pd.DataFrame) -> Refit:
    """At the largest θ, where the bias is largest and the deaths are fewest."""
    theta = max(design["thetas"])
    times = published_event_times(theta, design["size"], design["baseline"], design["seed"])
    row = one_row(summary, theta=theta)
    return Refit(
        "cox-exact",
        f"the null with θ = {theta:g}",
        Coefficient.from_interval(row.cox_hr, row.cox_upper, is_ratio=True),
        by_lifelines.cox_on_times(times, design["weeks"]),
    )


def run(job: Job) -> None:
    *shards, cox_null = map(read_table, job.inputs)
    refits = [_cox_null_refit(job.params["cox_null"], cox_null)]
    for design, runs in zip(job.params["designs"], shards, strict=True):
        refits += _study_refits(StudyDesign.checked(design), runs)
    job.save(gaps=largest_gaps(refits))
