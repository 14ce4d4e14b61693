"""A Monte Carlo study: many data sets of one scenario, one row for each method's result on each."""

from functools import partial

import numpy as np
import pandas as pd

from kcor.core.arrays import Floats
from kcor.method.estimator.schedule import Schedule
from kcor.simulation.counts import draw_counts
from scripts.studies.comparisons import comparator_rows
from scripts.studies.design import Simulator, StudyDesign
from scripts.studies.measure import as_table, in_batches, measure
from scripts.studies.truth import true_kcor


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
        tables += as_table(design.name, runs, [*rows, *comparator_rows(counts, design)])
    return pd.concat(tables, ignore_index=True)
