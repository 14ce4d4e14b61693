"""The verdict on one comparison, in a stratum or pooled."""

from collections.abc import Mapping, Sequence

import numpy as np

from kcor.analysis.result.cohort import CohortResult
from kcor.analysis.result.verdict import STRATA, WEIGHTS, Failure, Verdict
from kcor.core.arrays import Floats
from kcor.method.checks.anchor import Anchor, AnchorShift
from kcor.method.checks.drift import Drift, yearly_drift
from kcor.method.checks.events import EnoughEvents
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


def _pool_finding(refused: dict[str, str], strata: int, kcor: Floats) -> tuple[str | None, Finding]:
    values = {"refused": tuple(refused), "strata": strata}
    if list(refused.values()) == [EnoughEvents.refusal] * strata:
        return EnoughEvents.refusal, Finding(STRATA, Status.FAILED, values, Advice.MORE_EVENTS)
    if refused:
        finding = Finding(STRATA, Status.FAILED, values, Advice.NONE)
        return f"{len(refused)}/{strata} strata", finding
    if not np.isfinite(kcor).any():
        return EnoughEvents.refusal, Finding(WEIGHTS, Status.FAILED, {}, Advice.MORE_EVENTS)
    return None, Finding(STRATA, Status.PASSED, values, Advice.NONE)


def pooled_verdict(
    strata: Mapping[str, tuple[Verdict, float]], kcor: Floats, schedule: Schedule
) -> Verdict:
    """Each stratum comes with its weight. `kcor` is the pool's curve."""
    verdicts = {name: verdict for name, (verdict, _) in strata.items()}
    shifts = Pool()
    for verdict, weight in strata.values():
        shift, variance = np.array(verdict.anchor)[:, None]
        shifts.add(np.exp(shift), np.array(weight), variance)
    strict = [one.paper_gate_strict for one in verdicts.values()]
    refused = {name: verdict.refusal for name, verdict in verdicts.items() if verdict.refusal}
    refusal, finding = _pool_finding(refused, len(strata), kcor)
    return Verdict(
        refusal=refusal,
        failures=(Failure(None, finding),) if refusal else (),
        paper_gate=all(one.paper_gate for one in verdicts.values()),
        paper_gate_strict=None if None in strict else all(strict),
        calibrated_check=all(one.calibrated_check for one in verdicts.values()),
        drift=float(yearly_drift(kcor[: schedule.rows], schedule)),
        anchor=AnchorShift(np.log(shifts.curves()[0]), shifts.log_variance()[0]),
        more_columns={},
    )
