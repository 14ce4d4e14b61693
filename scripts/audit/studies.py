"""Readings of a study's summary that several claims share."""

from typing import Any

from kcor.core.arrays import Z_95
from scripts.audit.verdicts import Measured
from scripts.job import Job, one_row


def runs_of(
    job: Job, study: str, scenario: str, method: str = "least-squares", scale: str = "unanchored"
) -> Any:
    return one_row(job.table(f"{study}/summary"), scenario=scenario, method=method, scale=scale)


def mostly(share: float, what: str, **details: float) -> Measured:
    fact = f"{share:.0%} of runs {what}."
    return Measured(bool(share > 0.5), fact=fact, details={"share": share, **details})


def near_flat(runs: Any) -> Measured:
    fact = f"{runs.near_flat:.0%} of runs are near-flat."
    return Measured(abs(runs["median"] - 1), error=runs.median_mcse, fact=fact)


def leaves_one(runs: Any) -> bool:
    """Whether the mean lies further from 1 than one data set's sampling error explains."""
    return bool(abs(runs["mean"] - 1) > Z_95 * runs.spread)


def points_right_way(runs: Any) -> bool:
    return bool((runs["mean"] - 1) * (runs.truth - 1) > 0)


def refusals(runs: Any) -> str:
    return (
        f"His diagnostics fail {runs.refused_gate:.0%} of runs,"
        f" or {runs.refused_strict:.0%} under the strict reading."
    )
