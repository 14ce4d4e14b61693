"""Run Snakemake, and pass on what it prints and what it reports."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any

import yaml

from workflow.support.internals import RECORDS

LAUNCHER, PLUGINS = Path(__file__).with_name("launch.py"), Path(__file__).parents[1] / "plugins"
# Without a sign of life for this long, an empty event lets the display move on.
TICK_SECONDS = 0.5

Event = dict[str, Any]


class Failure(Exception):
    """The message is all that the user needs."""


@dataclass(frozen=True)
class Options:
    profile: str = "local"
    jobs: str = "all"
    draft: bool = False
    folder: Path = Path()
    environment: dict[str, str] = field(default_factory=dict)

    @property
    def results(self) -> Path:
        return self.folder / ("results/draft" if self.draft else "results")

    @property
    def slots(self) -> int:
        """How many jobs run at once."""
        if self.jobs != "all":
            return int(self.jobs)
        profile = yaml.safe_load(Path(f"workflow/profiles/{self.profile}/config.yaml").read_bytes())
        return profile.get("jobs") or os.cpu_count() or 1

    def command(self, target: str, *flags: str) -> list[str]:
        words = [sys.executable, "-P", str(LAUNCHER), target]
        words.append(f"--profile=workflow/profiles/{self.profile}")
        if self.profile == "local":
            # Snakemake would weigh every waiting job each time that one ends. It does so again
            # after each span of its limit on the rate of jobs, so that span is long.
            words += [f"--scheduler-subsample={2 * self.slots}", f"--cores={self.jobs}"]
            words.append("--max-jobs-per-timespan=1000000/1d")
        elif self.jobs != "all":
            words.append(f"--jobs={self.jobs}")
        return [*words, *flags, *(["--config", "draft=true"] if self.draft else [])]


def _forward(pipe: IO[str], is_json: bool, events: "SimpleQueue[Event | None]") -> None:
    with pipe:
        for line in pipe:
            if not is_json:
                events.put({"line": line.rstrip("\n")})
            elif line.endswith("\n"):  # A kill can cut the last one short.
                events.put(json.loads(line))
    events.put(None)


def run_snakemake(options: Options, target: str, *flags: str) -> Iterator[Event]:
    """Each printed `line`, the logger plugin's events, and last the exit `status`."""
    if not any((options.folder / RECORDS).glob("*")):
        flags += ("--forceall",)  # Snakemake would miss every change of code or configuration.
    reading, writing = os.pipe()
    process = subprocess.Popen(
        options.command(target, "--logger=kcor", f"--logger-kcor-pipe={writing}", *flags),
        cwd=options.folder,
        env=os.environ | options.environment | {"PYTHONPATH": str(PLUGINS)},
        pass_fds=[writing],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    os.close(writing)
    events: SimpleQueue[Event | None] = SimpleQueue()

    def stop(number: int, _: object) -> None:
        events.put({"stopped": number})
        if number == signal.SIGTERM:  # The terminal sends Ctrl-C to Snakemake itself.
            process.terminate()

    handlers = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    pipes = [(process.stdout, False), (os.fdopen(reading, encoding="utf-8"), True)]
    for pipe, is_json in pipes:
        Thread(target=_forward, args=(pipe, is_json, events), daemon=True).start()
    try:
        while pipes:
            try:
                event = events.get(timeout=TICK_SECONDS)
            except Empty:
                event = {}
            if event is None:
                pipes.pop()
            else:
                yield event
        yield {"status": process.wait()}
    finally:
        process.terminate()
        for number, handler in handlers.items():
            signal.signal(number, handler)
