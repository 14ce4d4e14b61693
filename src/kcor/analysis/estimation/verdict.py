"""What the checks say of one comparison, in a stratum or pooled."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from kcor.core.arrays import Floats
from kcor.method.checks.anchor import AnchorShift
from kcor.method.checks.drift import yearly_drift
from kcor.method.checks.events import EnoughEvents
from kcor.method.checks.interface import Advice, Finding, Status, Values, columns_of, plain
from kcor.method.comparison.pair import FittedPair
from kcor.method.estimator.contrasts import Pool
from kcor.method.estimator.schedule import Schedule

IDENTIFIED = "identified"
FEW_EVENTS = f"refused: {EnoughEvents.refusal}"
# The findings of a pool: its strata pass, and some stratum has a weight.
STRATA, WEIGHTS = "strata", "weights"


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """A pool has those of `flags` that all its strata have. `findings` are the pair's own."""

    refusal: str | None
    flags: dict[str, bool | None]
    measured: Values
    anchor: AnchorShift
    findings: list[Finding]

    def columns(self) -> Values:
        verdict = IDENTIFIED if self.refusal is None else f"refused: {self.refusal}"
        return self.flags | self.measured | {"identified": not self.refusal, "verdict": verdict}


def verdict_of(pair: FittedPair) -> Verdict:
    names = ("paper_gate", "calibrated_check", "paper_gate_strict")
    return Verdict(
        refusal=pair.refusal,
        flags=plain({name: getattr(pair, name) for name in names}),
        measured=columns_of(pair.checks),
        anchor=pair.anchor_shift,
        findings=[check.finding() for check in pair.checks],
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
    anchor = AnchorShift(np.log(shifts.curves()[0]), shifts.log_variance()[0])
    flags = {}
    for name in next(iter(verdicts.values())).flags:
        theirs = [verdict.flags[name] for verdict in verdicts.values()]
        flags[name] = None if None in theirs else all(theirs)
    refused = {name: verdict.refusal for name, verdict in verdicts.items() if verdict.refusal}
    refusal, finding = _pool_finding(refused, len(strata), kcor)
    return Verdict(
        refusal=refusal,
        flags=flags,
        measured=plain(anchor.columns() | {"drift": yearly_drift(kcor[: schedule.rows], schedule)}),
        anchor=anchor,
        findings=[finding],
    )
