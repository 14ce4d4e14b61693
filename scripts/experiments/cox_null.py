import pandas as pd

from kcor.core.settings import Settings
from scripts.job import Job
from scripts.studies.cox_null import analyse_null, published_event_times


def run(job: Job) -> None:
    design, settings = job.params["design"], Settings.checked(job.params["settings"])
    summaries, curves = [], []
    for theta in design["thetas"]:
        times = published_event_times(theta, design["size"], design["baseline"], design["seed"])
        summary, by_week = analyse_null(theta, times, design["weeks"], settings)
        summaries.append(summary)
        curves.append(by_week)
    job.save(summary=pd.DataFrame(summaries), curves=pd.concat(curves))
