"""The verdict on one comparison, in a stratum or pooled."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kcor.analysis.result.cohort import CohortResult
from kcor.analysis.result.place import POOLED
from kcor.analysis.result.verdict import STRATA, Failure, Verdict
from kcor.core.arrays import Floats, nan_means_failure
from kcor.method.checks.anchor import Anchor, AnchorShift
from kcor.method.checks.drift import Drift, yearly_drift
from kcor.method.checks.interface import Advice, Check, Finding, Status, columns_of
from kcor.method.comparison.pair import FittedPair
from kcor.method.estimator.contrasts import Pool
from kcor.method.estimator.schedule import Schedule

# After one of these has failed, only the checks beside it are worth telling.
DECISIVE = {"events": ("reset",), "solved": (), "reset": (), "has_counts": ("gate",)}


def worth_telling(checks: Sequence[Check]) -> tuple[Finding, ...]:
    """Of those that fail. Kirsch's diagnostics come before the checks of the counts."""
    failed = {one.name: one for one in checks if one.has_a_say and not one.passed}
    decisive = next((name for name in DECISIVE if name in failed), None)
    names = [name for name in failed if not decisive or name in (decisive, *DECISIVE[decisive])]
    return tuple(failed[name].finding() for name in sorted(names, key=lambda name: name != "gate"))


def verdict_of(pair: FittedPair, cohort: CohortResult, reference: CohortResult) -> Verdict:
    failures = [
        Failure(one.place.cohort, finding)
        for one in (cohort, reference)
        for finding in one.failures
    ]
    checks = pair.checks
    if failures and not np.isfinite(pair.drift):  # A cohort's failure explains why it is unknown.
        checks = [one for one in checks if not isinstance(one, Drift)]
    strict = pair.paper_gate_strict
    return Verdict(
        refusal=pair.refusal,
        failures=(*failures, *(Failure(None, finding) for finding in worth_telling(checks))),
        paper_gate=bool(pair.paper_gate),
        paper_gate_strict=None if strict is None else bool(strict),
        calibrated_check=bool(pair.calibrated_check),
        drift=float(pair.drift),
        anchor=pair.anchor_shift,
        more_columns=columns_of([one for one in checks if not isinstance(one, Drift | Anchor)]),
    )


class Judged(NamedTuple):
    """One fit of a pool: a stratum, or under the name `POOLED` so many `strata` joined."""

    name: str
    strata: int
    verdict: Verdict
    weight: float


def _pool_failure(fitted: Sequence[Judged]) -> tuple[str | None, tuple[Failure, ...]]:
    """Joined strata pass or fail together."""
    if len(fitted) == 1:
        return fitted[0].verdict.refusal, fitted[0].verdict.failures
    if not (refused := [one for one in fitted if one.verdict.refusal]):
        return None, ()
    values = {
        "refused": tuple(one.name for one in refused if one.name != POOLED),
        "joined": sum(one.strata for one in refused if one.name == POOLED),
    }
    failing, strata = (sum(one.strata for one in some) for some in (refused, fitted))
    finding = Finding(STRATA, Status.FAILED, values, Advice.NONE)
    return f"{failing}/{strata} strata", (Failure(None, finding),)


@nan_means_failure
def pooled_verdict(fitted: Sequence[Judged], kcor: Floats, schedule: Schedule) -> Verdict:
    """`kcor` is the pool's curve."""
    verdicts, shifts = [one.verdict for one in fitted], Pool()
    for one in fitted:
        shift, variance = np.array(one.verdict.anchor)[:, None]
        shifts.add(np.exp(shift), np.array(one.weight), variance)
    strict = [one.paper_gate_strict for one in verdicts]
    refusal, failures = _pool_failure(fitted)
    return Verdict(
        refusal=refusal,
        failures=failures,
        paper_gate=all(one.paper_gate for one in verdicts),
        paper_gate_strict=None if None in strict else all(strict),
        calibrated_check=all(one.calibrated_check for one in verdicts),
        drift=float(yearly_drift(kcor[: schedule.rows], schedule)),
        anchor=AnchorShift(np.log(shifts.curves()[0]), shifts.log_variance()[0]),
        more_columns={},
    )
