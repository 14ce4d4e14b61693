"""Run Snakemake, and pass on what it prints and what it reports."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from workflow.support.environment import VARIANT_VARIABLE, results_folder
from workflow.support.internals import RECORDS

LAUNCHER, PLUGINS = Path(__file__).with_name("launch.py"), Path(__file__).parents[1] / "plugins"

Event = dict[str, Any]


class CommandError(Exception):
    """The message is all that the user needs."""


@dataclass(frozen=True)
class Options:
    profile: str = "local"
    jobs: str = "all"
    draft: bool = False
    folder: Path = Path()
    variant: str = ""
    environment: dict[str, str] = field(default_factory=dict)

    @property
    def results(self) -> Path:
        return self.folder / results_folder(self.draft, self.variant)

    @property
    def variables(self) -> dict[str, str]:
        """The environment of Snakemake."""
        return {**os.environ, VARIANT_VARIABLE: self.variant, **self.environment}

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


def _events(line: str) -> Iterator[Event]:
    printed, _, record = line.rstrip("\n").partition("\x1e")
    if printed:
        yield {"text": printed}
    if record:
        try:
            yield json.loads(record)
        except ValueError:  # A kill cut it short.
            yield {"text": record}


def run_snakemake(options: Options, target: str, *flags: str) -> Iterator[Event]:
    """The logger plugin's events and what jobs print, each with a `text`; last the `status`."""
    if not any((options.folder / RECORDS).glob("*")):
        flags += ("--forceall",)  # Snakemake would miss every change of code or configuration.
    process = subprocess.Popen(
        options.command(target, "--logger=kcor", *flags),
        cwd=options.folder,
        env=options.variables | {"PYTHONPATH": str(PLUGINS)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    stops = []

    def stop(number: int, _: object) -> None:
        stops.append(number)
        if number == signal.SIGTERM:  # The terminal sends Ctrl-C to Snakemake itself.
            process.terminate()

    handlers = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        for line in process.stdout or ():
            yield from _events(line)
        if process.wait() and stops:
            raise CommandError("Stopped. The same command resumes the build.")
        if process.returncode < 0:
            raise CommandError(
                f"error: signal {-process.returncode} ended Snakemake; run this again"
            )
        yield {"status": process.returncode, "text": ""}
    finally:
        process.terminate()
        for number, handler in handlers.items():
            signal.signal(number, handler)
