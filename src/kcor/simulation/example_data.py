"""Example data for trying an analysis."""

from pathlib import Path

import pandas as pd

from kcor.core.errors import InputError
from kcor.core.settings import Settings
from kcor.core.streams import stream
from kcor.core.weeks import parse_week, week_label
from kcor.simulation.counts import counts_table, draw_counts
from kcor.simulation.rollout import draw_rollout
from kcor.simulation.scenario import load_scenarios


def example_counts(name: str, seed: int, catalogue: Path | None = None) -> pd.DataFrame:
    """The scenario's quiet window starts with the default one, so no flag is needed to analyse."""
    scenarios = load_scenarios(catalogue)
    matches = [name] if name in scenarios else [k for k in scenarios if k.lower() == name.lower()]
    if not matches:
        raise InputError(f"there is no scenario {name!r}; there are: {', '.join(scenarios)}")
    scenario = scenarios[matches[0]]
    settings = Settings.checked(scenario.analysis | {"seed": seed})
    default_start = parse_week(Settings().quiet[0].split(":")[0])
    simulator = draw_rollout if scenario.rollout else draw_counts
    counts = simulator(scenario, 1, stream(seed, matches[0], "example")).take(0)
    labels = [str(number) for number in range(len(counts.events))]
    return counts_table(counts, labels, week_label(default_start - settings.windows()[0][0]))
