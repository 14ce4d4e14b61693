"""Where the names and expressions of the text start."""

from functools import partial
from typing import Any

from kcor.core.settings import Settings
from kcor.method.checks import anchor
from kcor.method.comparison import choices
from kcor.method.fits import goodness, null_rmse
from kcor.simulation.scenario import load_scenarios
from scripts.job import Job
from scripts.manuscript.lookup import Tables
from scripts.manuscript.origins import Computed, Keyed, Origin, constant, note
from scripts.manuscript.provenance import build_values
from scripts.manuscript.registry_values import registry_values
from scripts.manuscript.study_values import StudyValues
from scripts.studies.noise_free import drift_of_truth

SCENARIOS, DEFAULTS = "config/scenarios.yaml", "src/kcor/core/settings.py"


def _of_key(files: dict[str, str], key: str) -> Origin:
    """`files` has the file that sets each top key, and any deeper key that a variant sets."""
    parts = key.split(".")
    starts = (".".join(parts[:length]) for length in range(len(parts), 0, -1))
    file = next(
        (files[start] for start in starts if start in files), "workflow/support/configuration.py"
    )
    return Origin(file, key)


def roots_of(job: Job) -> dict[str, Any]:
    tables, config, settings = Tables(job), job.params["config"], job.params["settings"]
    scenarios, of_key = (
        load_scenarios(job.path("scenarios.yaml")),
        partial(_of_key, job.params["files"]),
    )

    def of_setting(key: str) -> Origin:
        if key.partition(".")[0] in config["analysis"]:
            return of_key(f"analysis.{key}")
        return of_key(key) if key == "seed" else Origin(DEFAULTS, key)

    def true_drift(name: str) -> float:
        note(Origin(SCENARIOS, name))
        return drift_of_truth(
            scenarios[name], Settings.checked(settings).changed(**scenarios[name].analysis)
        )

    summaries = {name: f"studies/{name}/summary" for name in config["studies"]}
    batches, skips = constant(null_rmse, "BATCHES"), constant(choices, "SKIPS")
    constants = {
        "min_expected": constant(goodness, "MIN_EXPECTED"),
        "later_weeks": constant(anchor, "LATER_WEEKS"),
        "skips": Computed(lambda: list(skips.get())),
        "nulls": Computed(lambda: sum(batches.get())),
    }
    return {
        **{
            name.replace("-", "_"): StudyValues(name, tables.read(summary), tables.file(summary))
            for name, summary in summaries.items()
        },
        "rows": tables.rows,
        "row": tables.row,
        "true_drift": true_drift,
        "his": tables.by_key("audit", "claim", "published"),
        "verdict": tables.by_key("audit", "claim", "verdict"),
        "agreement": tables.by_key("tableR50", "item", "words"),
        "config": Keyed(config, of_key),
        "settings": Keyed(settings, of_setting),
        "limits": Keyed(settings["thresholds"], of_setting, "thresholds."),
        "constants": Keyed(constants, Origin),
        "scenario": Keyed(
            {name: one.model_dump(mode="json") for name, one in scenarios.items()},
            partial(Origin, SCENARIOS),
        ),
        "registry": registry_values(job, tables),
        "build": build_values(job),
    }
