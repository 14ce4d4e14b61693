from scripts.job import Job
from scripts.studies.performance import summarize


def run(job: Job) -> None:
    runs, scenarios = job.tables(), job.params["scenarios"]
    summary = summarize(runs, job.params["flat_within"])
    for position, key in enumerate(("title", "size", "read_out"), start=1):
        summary.insert(position, key, [scenarios[name][key] for name in summary.scenario])
    job.save(summary=summary.assign(resamples=job.params["resamples"]), runs=runs)
