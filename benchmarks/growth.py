"""How the time and memory of `kcor analyze` and `kcor plan` grow with the size of their job."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Usage, process_usage, show

COHORTS, DAYS, RESAMPLES = 3, 985, 1_000
SIZES = {
    "as given": (COHORTS, DAYS, RESAMPLES),
    "cohorts × 10": (10 * COHORTS, DAYS, RESAMPLES),
    "steps × 10": (COHORTS, 10 * DAYS, RESAMPLES),
    "resamples × 10": (COHORTS, DAYS, 10 * RESAMPLES),
}


def write_counts(path: Path, cohorts: int, days: int) -> None:
    """Each cohort has 200,000 people, and a steady rate at which about half of them die."""
    rng, size = np.random.default_rng(1), 200_000
    chances = np.append(-np.diff(0.5 ** (np.arange(days + 1) / days)), 0)
    events = rng.multinomial(size, chances, cohorts)[:, :-1]
    columns = {
        "t": np.tile(np.arange(days), cohorts),
        "cohort_id": np.arange(cohorts).repeat(days),
        "outcome": "death",
        "n_at_risk": (size - events.cumsum(axis=1) + events).ravel(),
        "n_events": events.ravel(),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def usage(verb: str, cohorts: int, days: int, resamples: int) -> Usage:
    with tempfile.TemporaryDirectory() as name:
        write_counts(path := Path(name, "counts.csv"), cohorts, days)
        flags = ["--step", "day", "--bootstrap", resamples, "--out", Path(name, "out")]
        window = ["--quiet", f"{days // 2}:{days - 1}"] * (verb == "analyze")
        return process_usage("-m", "kcor", verb, path, *flags, *window)


def run() -> None:
    for verb in ("analyze", "plan"):
        usages = {name: usage(verb, *size) for name, size in SIZES.items()}
        given = usages["as given"]
        rows = [
            {
                "job": name,
                "seconds": f"{one.seconds:.1f}",
                "time / as given": f"{one.seconds / given.seconds:.1f}",
                "MB": f"{one.megabytes:.0f}",
                "memory / as given": f"{one.megabytes / given.megabytes:.1f}",
            }
            for name, one in usages.items()
        ]
        show(f"kcor {verb}: {COHORTS} cohorts, {DAYS} days, {RESAMPLES:,} resamples", rows)
