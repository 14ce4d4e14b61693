"""`make status`: what a build would do, why, and for how long."""

from collections import Counter, defaultdict
from pathlib import Path

from workflow.commands.build import job_name
from workflow.commands.display import console
from workflow.commands.engine import CommandError, Event, Options, run_snakemake
from workflow.commands.forecast import Forecast, in_words, seconds_by_rule
from workflow.commands.reasons import reasons_for
from workflow.commands.transcript import Transcript
from workflow.diff.results import in_reading_order
from workflow.support.environment import ANNOUNCED
from workflow.support.internals import records

REASONS_SHOWN, NAMES_SHOWN = 12, 4
STARTING_SECONDS = 2
PLURALS = {"study": "studies"}


def _kind_and_name(job: Event) -> tuple[str, str]:
    rule, (folder, _, rest) = (
        job["rule_name"],
        job_name(job).removeprefix("as-published/").removeprefix("shards/").partition("/"),
    )
    if rule.startswith("study"):
        return "study", rest if folder == "studies" else folder
    for kind in ("figure", "table"):
        if rule.startswith(kind):
            return kind, rule.removeprefix(kind)
    if rule == "example":
        return rule, rest
    name = rest.removeprefix("analyses/").partition("/")[0]
    return (f"{folder} step", name) if rest else ("other job", folder)


def _listed(jobs: list[Event]) -> list[str]:
    names: dict[str, set[str]] = defaultdict(set)
    for kind, name in map(_kind_and_name, jobs):
        names[kind].add(name)
    lines = []
    for one in sorted(names):
        found, many = in_reading_order(names[one]), PLURALS.get(one, f"{one}s")
        if len(found) > 2 * NAMES_SHOWN:
            lines.append(f"{len(found)} {many}: {', '.join(found[:NAMES_SHOWN])}, …")
        else:
            lines.append(f"{many if len(found) > 1 else one}: {', '.join(found)}")
    return lines


def describe(jobs: list[Event], slots: int, command: str) -> list[str]:
    if not jobs:
        return [f"All is up to date: `{command}` has nothing to do."]
    known, remade = records(), {name for job in jobs for name in job["output"]}
    by_reason: dict[str, list[Event]] = defaultdict(list)
    for job in jobs:
        for reason in reasons_for(job, known.get(job["output"][0]), remade) or [""]:
            by_reason[reason].append(job)
    following = by_reason.pop("", [])
    groups = sorted(by_reason.items(), key=lambda item: (-len(item[1]), item[0]))
    lines = []
    for reason, stale in groups[:REASONS_SHOWN]:
        lines += [f"Stale: {reason}", *(f"    {line}" for line in _listed(stale))]
    if len(groups) > REASONS_SHOWN:
        lines.append(f"There are {len(groups) - REASONS_SHOWN} more reasons.")
    if following:
        lines += [
            "Then, as they use what is rebuilt",
            *(f"    {line}" for line in _listed(following)),
        ]
    forecast = Forecast(Counter(job["rule_name"] for job in jobs), seconds_by_rule(known), slots)
    is_guess = sum(job["rule_name"] not in forecast.measured for job in jobs) > len(jobs) / 2
    basis = "a guess, as most have not run here" if is_guess else "going by their last run"
    count = f"{len(jobs)} job{'s' * (len(jobs) > 1)}, {slots} at a time"
    time = in_words(forecast.seconds_left() + STARTING_SECONDS)
    return [*lines, f"`{command}` would run {count}, in about {time} ({basis})."]


def status(options: Options) -> None:
    events = list(run_snakemake(options, "paper", "--dry-run"))
    if events[-1]["status"]:
        transcript = Transcript(Path())
        transcript.lines = "\n".join(event["text"] for event in events).splitlines()
        raise CommandError(transcript.cause({}))
    console.print(*(one["text"] for one in events if one["text"].startswith(ANNOUNCED)))
    jobs = [event for event in events if event.get("event") == "job_info" and event["log"]]
    command = "make draft" if options.draft else "make paper"
    console.print("\n".join(describe(jobs, options.slots, command)))
