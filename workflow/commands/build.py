"""`make paper`, `make draft` and `make bundle`."""

import json
import time
from collections import Counter
from pathlib import Path

from scripts.manuscript.documents import DOCUMENTS
from workflow.commands.display import Display, console
from workflow.commands.engine import CommandError, Event, Options, run_snakemake
from workflow.commands.forecast import Forecast, seconds_by_rule
from workflow.commands.head_start import head_start
from workflow.commands.slurm import status_flags
from workflow.commands.transcript import Transcript
from workflow.support.internals import records

WRITTEN = [f"{name}.{kind}" for name in DOCUMENTS for kind in ("pdf", "html", "docx")]
BUILT = {"paper": [*WRITTEN, "figures/", "tables/"], "bundle": ["bundle.zip"]}


def job_name(job: Event) -> str:
    return job["log"][0].partition("logs/")[2].removesuffix(".log").removeprefix("shards/")


def build(options: Options, target: str = "paper") -> int:
    """Return the number of jobs that ran."""
    flags = status_flags() if options.profile == "slurm" else []
    transcript = Transcript(options.results / "logs/build.log")
    forecast, began = Forecast(Counter(), {}, options.slots), 0.0
    running: dict[int, Event] = {}
    failed: dict[Path, str] = {}
    with head_start(), Display() as display:
        for event in run_snakemake(options, target, *flags):
            transcript.add(event["text"], event.get("level") == "WARNING")
            match event:
                case {"event": "run_info", "stats": stats}:
                    # The target `paper` is no job to an author.
                    forecast.jobs = Counter(stats | {"paper": 0, "total": 0})
                    forecast.measured = seconds_by_rule(records(options.folder))
                case {"event": "job_info", "jobid": number, "log": [_, *_]}:
                    running[number], began = event, began or time.monotonic()
                case {"event": "job_finished", "job_id": number} if number in running:
                    job = running.pop(number)
                    forecast.done[job["rule_name"]] += 1
                    failed.pop(options.folder / job["log"][0], None)  # At an earlier try.
                case {"event": "job_error", "log": [log, *_], "rule_msg": message}:
                    failed[options.folder / log] = message or ""
            if began:
                transcript.save()
                doing = ", ".join(job_name(job) for job in running.values())
                display.show(forecast, time.monotonic() - began, doing)
    if event["status"]:
        raise CommandError(transcript.cause(failed))
    return forecast.jobs.total()


def _notes(results: Path) -> list[str]:
    """What was settled about the registry, and checked, holds for as long as its results do."""

    about, check = results / "estimates/registry/about.json", results / "checks/registry.txt"
    design = json.loads(about.read_bytes()).get("design", {}) if about.exists() else {}
    notes = [f"note: {one}" for one in design.get("choices", ())]
    return notes + (check.read_text(encoding="utf-8").splitlines() if check.exists() else [])


def build_and_list(options: Options, target: str) -> None:
    began = time.monotonic()
    jobs = build(options, target)
    minutes, seconds = divmod(round(time.monotonic() - began), 60)
    for line in _notes(options.results) if target == "paper" else ():
        console.print(line)
    if jobs:
        took = f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
        log = options.results / "logs/build.log"
        console.print(f"Ran {jobs} job{'s' * (jobs > 1)} in {took}; the log is {log}. Built:")
    else:
        console.print("Up to date:")
    console.print("\n".join(f"  {options.results}/{name}" for name in BUILT[target]))
