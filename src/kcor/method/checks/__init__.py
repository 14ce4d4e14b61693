"""The checks. A new one is a module with a `CohortCheck` or a `PairCheck`, and an entry here.

It then has its say in the verdict, its columns and its findings, and the contract test covers it.
"""

from kcor.method.checks import anchor, counts, drift, events, gate, solution, split_window
from kcor.method.checks.interface import CohortCheck, PairCheck

# The gravest first: the first that fails names the verdict.
CHECKS: tuple[type[CohortCheck | PairCheck], ...] = (
    events.EnoughEvents,
    solution.Solved,
    solution.ThetaKept,
    counts.HasCounts,
    counts.CountsFollowModel,
    gate.KirschGate,
    drift.Drift,
    anchor.Anchor,
    split_window.SplitWindow,
)
