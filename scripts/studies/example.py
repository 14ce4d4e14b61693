"""One data set of a scenario, analysed as a user's would be, with the truth beside it."""

import pandas as pd

from kcor.analysis.analyse import analyse
from kcor.core.settings import Settings
from kcor.core.streams import stream
from kcor.report.frames import Frames
from kcor.simulation.counts import counts_table, draw_counts
from kcor.simulation.scenario import Scenario
from kcor.simulation.survival import effect_factor
from scripts.studies.design import Simulator
from scripts.studies.truth import true_kcor

TABLES = ("fits", "hazards", "kcor", "comparisons")


def example_tables(
    name: str, scenario: Scenario, settings: Settings, simulator: Simulator = draw_counts
) -> dict[str, pd.DataFrame]:
    """The same name and seed give the same data, whatever the other settings."""
    labels = list(scenario.cohorts)
    counts = simulator(scenario, 1, stream(settings.seed, name, "example")).take(0)
    settings = settings.changed(reference=labels[0])
    result = analyse(
        counts_table(counts, labels), settings, with_choices=False, with_robustness=False
    )
    tables = Frames(result).named(TABLES)

    own_effects = tuple(effect for one in scenario.cohorts.values() for effect in one.effects)
    windows = {
        "effect": effect_factor(own_effects, scenario.weeks) != 1,
        "wave": effect_factor(scenario.shared, scenario.weeks) != 1,
    }
    for table in (tables["kcor"], tables["hazards"]):
        for column, inside in windows.items():
            table[column] = inside[table.t]
    kcor = tables["kcor"]
    for label in labels[1:]:
        rows = kcor.cohort == label
        truth = true_kcor(scenario, scenario.cohorts[label], settings.skip, settings.anchor)
        kcor.loc[rows, ["truth", "truth_anchored"]] = truth[:, kcor.t_last[rows]].T
    return tables
