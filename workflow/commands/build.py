"""`make paper`, `make draft` and `make bundle`."""

import time
from collections import Counter
from pathlib import Path

from workflow.commands.display import Display, console
from workflow.commands.engine import Event, Failure, Options, run_snakemake
from workflow.commands.forecast import Forecast, seconds_by_rule
from workflow.commands.slurm import status_flags
from workflow.commands.transcript import Transcript
from workflow.support.internals import records

DOCUMENTS = [
    f"{name}.{kind}" for name in ("paper", "supplement") for kind in ("pdf", "html", "docx")
]
BUILT = {"paper": [*DOCUMENTS, "figures/", "tables/"], "bundle": ["bundle.zip"]}


def job_name(log: str) -> str:
    return log.partition("logs/")[2].removesuffix(".log").removeprefix("shards/")


class _Build:
    def __init__(self, options: Options) -> None:
        self.options = options
        self.transcript = Transcript(options.results / "logs/build.log")
        self.forecast = Forecast(Counter(), {}, options.slots)
        self.running: dict[int, Event] = {}
        self.failed: dict[Path, str] = {}
        self.began = 0.0
        self.was_stopped = False

    def take(self, event: Event) -> None:
        match event:
            case {"line": line}:
                self.transcript.add(line)
            case {"warning": text}:
                self.transcript.warn(f"warning: {' '.join(text.split())}")
            case {"stopped": _}:
                self.was_stopped = True
            case {"run_info": {"stats": stats}}:
                # The target `paper` is no job to an author.
                self.forecast.jobs = Counter(stats | {"paper": 0, "total": 0})
                self.forecast.measured = seconds_by_rule(records(self.options.folder))
            case {"job_info": job} if job["log"]:
                self.began = self.began or time.monotonic()
                self.running[job["jobid"]] = job
            case {"job_finished": {"job_id": number}} if number in self.running:
                job = self.running.pop(number)
                self.forecast.done[job["rule_name"]] += 1
                self.failed.pop(self.options.folder / job["log"][0], None)  # At an earlier try.
            case {"job_error": {"log": [log, *_], "rule_msg": message}}:
                self.failed[self.options.folder / log] = message or ""

    def show(self, display: Display) -> None:
        self.transcript.save()
        spent, forecast = time.monotonic() - self.began, self.forecast
        if left := forecast.seconds_left(spent):
            doing = ", ".join(job_name(job["log"][0]) for job in self.running.values())
            if self.was_stopped:
                doing = "stopping once the running jobs end"
            share = spent / (spent + left)
            display.show(share, forecast.done.total(), forecast.jobs.total(), left, doing)


def build(options: Options, target: str = "paper") -> int:
    """Return the number of jobs that ran."""
    flags = status_flags() if options.profile == "slurm" else []
    progress = _Build(options)
    with Display() as display:
        for event in run_snakemake(options, target, *flags):
            progress.take(event)
            if progress.began and "line" not in event:
                progress.show(display)
    if event["status"] and progress.was_stopped:
        raise Failure("Stopped. The same command resumes the build.")
    if event["status"] < 0:
        raise Failure(f"error: signal {-event['status']} ended Snakemake; run this again to resume")
    if event["status"]:
        raise Failure(progress.transcript.cause(progress.failed))
    return progress.forecast.jobs.total()


def build_and_list(options: Options, target: str) -> None:
    began = time.monotonic()
    jobs = build(options, target)
    minutes, seconds = divmod(round(time.monotonic() - began), 60)
    # What was settled about the registry holds for as long as its results do.
    for log in sorted(options.results.glob("logs/registry/*.log")):
        for line in log.read_text(encoding="utf-8", errors="replace").splitlines():
            if line.startswith("note: "):
                console.print(line)
    if jobs:
        took = f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
        log = options.results / "logs/build.log"
        console.print(f"Ran {jobs} job{'s' * (jobs > 1)} in {took}; the log is {log}. Built:")
    else:
        console.print("Up to date:")
    console.print("\n".join(f"  {options.results}/{name}" for name in BUILT[target]))
