"""A clean `make paper` against one of the last release, and where the time went.

It builds the last commit and the release in clones of their own, so it runs only by name:
`REGISTRY=COUNTS python -m benchmarks build`.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from functools import cache
from pathlib import Path

from benchmarks.measure import RELEASE, show
from workflow.support import internals

STAGES_SHOWN = 20
# Each is timed in both checkouts in turn, so that a slow spell of the machine falls on both.
# The short steps are repeated, and the best round counts.
ROUNDS = {
    "make install": 1,
    "make paper, from clean": 1,
    "with nothing changed": 5,
    "after the first sentence since a commit": 3,
    "after a sentence": 3,
}


def _git(*arguments: str | Path) -> None:
    subprocess.run(["git", *arguments], check=True, capture_output=True)


def _checkout(folder: Path, commit: str) -> Path:
    _git("clone", "--shared", "--no-checkout", ".", folder)
    _git("-C", folder, "checkout", "--detach", commit)
    return folder


def _make(folder: Path, *arguments: str) -> float:
    """Seconds, in the environment of a user's shell."""
    hidden = ("MAKE", "MFLAGS", "KCOR_", "PYTHON", "OPENBLAS_", "NUMBA_")
    environment = {name: text for name, text in os.environ.items() if not name.startswith(hidden)}
    start = time.perf_counter()
    done = subprocess.run(
        ["make", *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(f"error: make failed in {folder.name}:\n{(done.stdout + done.stderr)[-2000:]}")
    return time.perf_counter() - start


def _stage(output: str, rule: str) -> str:
    if rule == "study_shard":
        return f"study {Path(output).parts[2]}"
    return Path(output).parts[1] if rule.startswith(("figure", "table")) else rule


def _job_seconds(folder: Path) -> tuple[dict[str, float], int]:
    """By stage, in all, and along the longest chain; and the number of jobs."""
    records = internals.records(folder)
    # One entry a job, however many outputs it has.
    jobs: dict[str, tuple[str, float]] = {}

    @cache
    def chain(output: str) -> float:
        record = records[output]
        seconds = record["endtime"] - record["starttime"]
        jobs[(record["log"] or [output])[0]] = _stage(output, record["rule"]), seconds
        return seconds + max((chain(one) for one in record["input"] if one in records), default=0)

    longest = max(map(chain, records))
    totals: dict[str, float] = defaultdict(float)
    for stage, seconds in jobs.values():
        totals[stage] += seconds
    largest = dict(sorted(totals.items(), key=lambda item: -item[1])[:STAGES_SHOWN])
    return largest | {"all jobs": sum(totals.values()), "longest chain": longest}, len(jobs)


def _show_profile(folder: Path) -> None:
    seconds, jobs = _job_seconds(folder)
    rows = [
        {"stage": stage, "seconds": f"{spent:.0f}", "share": f"{spent / seconds['all jobs']:.1%}"}
        for stage, spent in seconds.items()
    ]
    show(f"{folder.name}: {jobs} jobs", rows)


def _time_step(step: str, folder: Path, registry: str) -> float:
    if step == "make install":
        return _make(folder, "install", f"PYTHON={sys.executable}")
    if step.startswith("after the first"):
        _git("-C", folder, "checkout", "manuscript")
        _make(folder, "paper", f"REGISTRY={registry}")
    if step.startswith("after"):
        with max(folder.glob("manuscript/sections/*.md")).open("a", encoding="utf-8") as section:
            section.write("\nOne more sentence.\n")
    return _make(folder, "paper", f"REGISTRY={registry}")


def run() -> None:
    named = os.environ.get("REGISTRY")
    registry = str(Path(named).expanduser().resolve(strict=True)) if named else ""
    head = subprocess.check_output(["git", "rev-parse", "HEAD"], text=True).strip()
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        release = _checkout(Path(scratch, RELEASE), RELEASE)
        ours = _checkout(Path(scratch, "HEAD"), head)
        for step, rounds in ROUNDS.items():
            turns = [
                [_time_step(step, one, registry) for one in (ours, release)] for _ in range(rounds)
            ]
            now, then = map(min, zip(*turns, strict=True))
            print(f"{step}: {now:.1f} s against {then:.1f} s", file=sys.stderr)
            times = {"HEAD s": f"{now:.1f}", f"{RELEASE} s": f"{then:.1f}"}
            rows.append({"step": step, **times, "ratio": f"{now / then:.2f}"})
            if step == "make paper, from clean":
                _show_profile(ours)
                _show_profile(release)
    show(f"The build of {head[:7]} on {named or 'the stand-in'}, on {os.cpu_count()} cores", rows)
