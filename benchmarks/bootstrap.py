"""A bootstrap replicate through `kcor analyze`: what each further one adds to the command."""

import io
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from benchmarks.measure import best_seconds, show
from kcor.cli import app
from kcor.core.arrays import Floats, Ints
from kcor.core.settings import Settings
from kcor.method.estimator.hazards import Counts
from kcor.method.estimator.schedule import Schedule
from kcor.simulation.counts import counts_table, draw_counts
from kcor.simulation.scenario import load_scenarios

SCENARIO = "positive-harm"
CASES = (("least-squares", 100_000), ("least-squares", 1_000_000), ("paired", 100_000))
REPLICATES = 10_000
# The loop's cost for each replicate does not depend on their number.
SCIPY_REPLICATES = 100


def _draws(counts: Counts, replicates: int, rng: np.random.Generator) -> Ints:
    size = counts.at_risk[0]
    cells = np.append(counts.events, size - counts.events.sum()) / size
    return rng.multinomial(int(size), cells, replicates)


def _bare(cohorts: list[Counts], replicates: int) -> None:
    rng = np.random.default_rng(0)
    for cohort in cohorts:
        _draws(cohort, replicates, rng)


def _command(path: Path, quiet: str, fit: str, replicates: int) -> None:
    flags = [f"--quiet={quiet}", f"--fit={fit}", f"--bootstrap={replicates}", "--no-report"]
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        app(["analyze", str(path), f"--out={path.parent}/out", *flags], standalone_mode=False)


def _scipy_adjusted(exits: Ints, schedule: Schedule) -> Floats:
    at_risk = np.cumsum(exits[::-1])[::-1]
    hazard = -np.log1p(-exits[:-1] / at_risk[:-1])
    cumulative = np.cumsum(hazard[schedule.skipped :])
    quiet = schedule.quiet[schedule.skipped :]
    s, target = schedule.clock[schedule.quiet], cumulative[quiet]
    _, theta = least_squares(
        lambda x: np.log1p(x[1] * x[0] * s) / x[1] - target,
        (target[-1] / s[-1], 0.5),
        bounds=(1e-12, np.inf),
    ).x
    return np.expm1(theta * cumulative) / theta


def _scipy_loop(cohorts: list[Counts], schedule: Schedule) -> None:
    rng = np.random.default_rng(0)
    reference, cohort = (
        np.array([_scipy_adjusted(row, schedule) for row in _draws(one, SCIPY_REPLICATES, rng)])
        for one in cohorts
    )
    np.percentile(cohort / reference, (2.5, 97.5), axis=0)


def _measure(fit: str, size: int, path: Path) -> dict[str, str]:
    scenario = load_scenarios()[SCENARIO].model_copy(update={"size": size})
    schedule = Schedule.weekly(scenario.weeks, Settings.checked(scenario.analysis))
    counts = draw_counts(scenario, 1, np.random.default_rng(1)).take(0)
    names = {"cohort": "cohort_id", "at_risk": "n_at_risk", "events": "n_events"}
    table = counts_table(counts, ["0", "1"]).drop(columns="enrollment").rename(columns=names)
    table.assign(outcome="death").to_csv(path, index=False, float_format="%.0f")
    cohorts = [counts.take(cohort) for cohort in (0, 1)]
    command = partial(_command, path, scenario.analysis["quiet"], fit)
    whole, fixed, bare, loop = best_seconds(
        partial(command, REPLICATES),
        partial(command, 0),
        partial(_bare, cohorts, REPLICATES),
        partial(_scipy_loop, cohorts, schedule),
        rounds=7,
    )
    ours, bare, loop = (whole - fixed) / REPLICATES, bare / REPLICATES, loop / SCIPY_REPLICATES
    return {
        "fit": fit,
        "people": f"{size:,}",
        "kcor µs": f"{1e6 * ours:.0f}",
        "bare draws µs": f"{1e6 * bare:.0f}",
        "kcor / draws": f"{ours / bare:.2f}",
        "SciPy loop / kcor": f"{loop / ours:.0f}",
    }


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = [_measure(fit, size, Path(folder) / "counts.csv") for fit, size in CASES]
    show("One bootstrap replicate of two 150-week cohorts, through the command, on one core", rows)
