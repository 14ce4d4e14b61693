import pandas as pd

from kcor.core.settings import Settings
from kcor.simulation.scenario import Scenario
from scripts.job import Job
from scripts.studies.noise_free import relaxation_error, uncorrected_ratio


def run(job: Job) -> None:
    scenarios = {name: Scenario.checked(one) for name, one in job.params["scenarios"].items()}
    uncorrected, relaxation = (job.params["recipes"][k] for k in ("uncorrected", "relaxation"))
    ratios = [
        {"scenario": name, "ratio": uncorrected_ratio(scenarios[name], uncorrected["anchor_week"])}
        for name in uncorrected["scenarios"]
    ]
    settings = Settings.checked(job.params["settings"]).changed(quiet=relaxation["quiet"])
    error = relaxation_error(scenarios[relaxation["scenario"]], settings)
    job.save(uncorrected=pd.DataFrame(ratios), relaxation=pd.DataFrame({"rms_log_error": [error]}))
