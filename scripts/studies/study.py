"""A Monte Carlo study: many data sets of one scenario, one row for each method's result on each."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from kcor.core.arrays import Floats
from kcor.method.estimator.hazards import Counts
from kcor.method.estimator.schedule import Schedule
from kcor.simulation.counts import draw_counts
from kcor.simulation.survival import baseline_hazard
from scripts.studies.comparator import comparator_of
from scripts.studies.design import Simulator, StudyDesign
from scripts.studies.measure import Row, as_table, in_batches, measure
from scripts.studies.truth import true_kcor


def _comparator_rows(counts: Counts, design: StudyDesign) -> Iterator[Row]:
    """A ratio's truth is that of the baseline hazards summed over the weeks fitted."""
    scenario = design.scenario
    reference, cohort = (baseline_hazard(scenario, one) for one in [*scenario.cohorts.values()][:2])
    for name, use in design.comparators.items():
        weeks = design.weeks_of(use)
        found = comparator_of(use.model).fit(counts.take(np.s_[..., weeks]))
        estimate, lower, upper = found.with_interval()
        yield {
            "method": name,
            "scale": "unanchored",
            "truth": cohort[weeks].sum() / reference[weeks].sum() if found.is_ratio else np.nan,
            "null": float(found.is_ratio),
            "estimate": estimate,
            "lower": lower,
            "upper": upper,
        }


def run_blocks(
    design: StudyDesign, blocks: range, simulator: Simulator = draw_counts
) -> pd.DataFrame:
    scenario, tables = design.scenario, []
    schedules = {
        name: Schedule.weekly(scenario.weeks, settings)
        for name, settings in design.analyses.items()
    }

    def truth(schedule: Schedule) -> Floats:
        cohort, settings = [*scenario.cohorts.values()][1], schedule.settings
        return true_kcor(scenario, cohort, settings.skip, settings.anchor)

    for runs, drawn in in_batches(design, blocks, partial(simulator, scenario)):
        counts = drawn.take(np.s_[:, :2])
        rows = [*measure(counts, schedules, design, runs, scenario.read_out, truth)]
        tables += as_table(design.name, runs, [*rows, *_comparator_rows(counts, design)])
    return pd.concat(tables, ignore_index=True)
