"""Time rivals in turns, so that a slow spell of the machine falls on all of them."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from rich.console import Console
from rich.table import Table

# The last release, against which the build and the command are timed.
RELEASE = "6e26733"


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def best_seconds(*rivals: Callable[[], object], rounds: int) -> list[float]:
    def seconds(rival: Callable[[], object]) -> float:
        start = time.perf_counter()
        rival()
        return time.perf_counter() - start

    turns = [[seconds(rival) for rival in rivals] for _ in range(rounds)]
    return [min(times) for times in zip(*turns, strict=True)]


def process_usage(*arguments: object) -> Usage:
    """The wall time and peak resident memory of `python ARGUMENTS`."""
    command = [sys.executable, *map(str, arguments)]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, resources = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    unit = 1 if sys.platform == "darwin" else 1024
    return Usage(time.perf_counter() - start, resources.ru_maxrss * unit / 1e6)


def release_source(folder: Path) -> Path:
    """Unpack the release's library there, and return what to put on Python's path."""
    archive = subprocess.run(["git", "archive", RELEASE, "src"], capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder / "src"


def show(title: str, rows: Sequence[dict[str, str]]) -> None:
    table = Table(title=title, title_justify="left", box=None)
    for heading in rows[0]:
        table.add_column(heading, justify="right")
    for row in rows:
        table.add_row(*row.values())
    Console(width=100, markup=False).print(table, "")
