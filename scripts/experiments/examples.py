from collections import defaultdict

import pandas as pd

from kcor.core.settings import Settings
from kcor.method.kernels import compiled
from kcor.report.words.reasons import with_reasons
from kcor.simulation.counts import draw_counts
from kcor.simulation.scenario import Scenario
from scripts.job import Job
from scripts.studies.example import example_result
from scripts.studies.truth import without_noise

TABLES = ("fits", "hazards", "kcor", "comparisons")


@compiled()
def run(job: Job) -> None:
    parts = defaultdict(list)
    simulator = without_noise if job.params.get("noise_free") else draw_counts
    for name, values in job.params["scenarios"].items():
        scenario = Scenario.checked(values)
        for method, settings in job.params["analyses"][name].items():
            key = {"scenario": name, "title": scenario.title, "method": method}
            result = with_reasons(
                example_result(name, scenario, Settings.checked(settings), simulator)
            )
            for kind in TABLES:
                table = getattr(result, kind).drop(
                    columns=["enrollment", "stratum", "week"], errors="ignore"
                )
                parts[kind].append(table.assign(**key))
    job.save(**{kind: pd.concat(tables) for kind, tables in parts.items()})
