from collections import defaultdict

import pandas as pd

from kcor.core.settings import Settings
from kcor.method.kernels import compiled
from kcor.simulation.counts import draw_counts
from kcor.simulation.scenario import Scenario
from scripts.job import Job
from scripts.studies.example import example_tables
from scripts.studies.truth import without_noise


@compiled()
def run(job: Job) -> None:
    parts = defaultdict(list)
    simulator = without_noise if job.params.get("noise_free") else draw_counts
    for name, values in job.params["scenarios"].items():
        scenario = Scenario.checked(values)
        for method, settings in job.params["analyses"][name].items():
            key = {"scenario": name, "title": scenario.title, "method": method}
            tables = example_tables(name, scenario, Settings.checked(settings), simulator)
            for kind, whole in tables.items():
                table = whole.drop(columns=["enrollment", "stratum", "week"], errors="ignore")
                parts[kind].append(table.assign(**key))
    job.save(**{kind: pd.concat(tables) for kind, tables in parts.items()})
