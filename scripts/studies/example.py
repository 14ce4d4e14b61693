"""One data set of a scenario, analysed as a user's would be, with the truth beside it."""

from kcor.analysis.pipeline import analyze_counts
from kcor.analysis.result.whole import Result
from kcor.core.settings import Settings
from kcor.core.streams import stream
from kcor.simulation.counts import counts_table, draw_counts
from kcor.simulation.scenario import Scenario
from kcor.simulation.survival import effect_factor
from scripts.studies.design import Simulator
from scripts.studies.truth import true_kcor


def example_result(
    name: str, scenario: Scenario, settings: Settings, simulator: Simulator = draw_counts
) -> Result:
    """The same name and seed give the same data, whatever the other settings."""
    labels = list(scenario.cohorts)
    counts = simulator(scenario, 1, stream(settings.seed, name, "example")).take(0)
    settings = settings.changed(reference=labels[0])
    analysis = analyze_counts(counts_table(counts, labels), settings, with_choices=False)

    own_effects = tuple(effect for one in scenario.cohorts.values() for effect in one.effects)
    windows = {
        "effect": effect_factor(own_effects, scenario.weeks) != 1,
        "wave": effect_factor(scenario.shared, scenario.weeks) != 1,
    }
    for table in (analysis.kcor, analysis.hazards):
        for column, inside in windows.items():
            table[column] = inside[table.t]
    kcor = analysis.kcor
    for label in labels[1:]:
        rows = kcor.cohort == label
        truth = true_kcor(scenario, scenario.cohorts[label], settings.skip, settings.anchor)
        kcor.loc[rows, ["truth", "truth_anchored"]] = truth[:, kcor.t_last[rows]].T
    return analysis
