"""What the checks say of one comparison."""

from dataclasses import dataclass
from typing import NamedTuple

from kcor.method.checks.anchor import AnchorShift
from kcor.method.checks.events import EnoughEvents
from kcor.method.checks.interface import Finding, Values

# The check of a pool: its strata pass.
STRATA = "strata"


class Failure(NamedTuple):
    """`cohort` is None if the check is of the pair, or of the pool."""

    cohort: str | None
    finding: Finding


@dataclass(frozen=True, kw_only=True, eq=False)
class Verdict:
    """`refusal` is that of the gravest check that fails, and `failures` are those worth telling.

    A pool passes a check if all its fits do. `more_columns` are those of any other check.
    """

    refusal: str | None
    failures: tuple[Failure, ...]
    paper_gate: bool
    paper_gate_strict: bool | None
    calibrated_check: bool
    drift: float
    anchor: AnchorShift
    more_columns: Values

    @property
    def passes(self) -> bool:
        return self.refusal is None

    @property
    def is_sparse(self) -> bool:
        """The quiet window has too few events to measure frailty."""
        return self.refusal == EnoughEvents.refusal
