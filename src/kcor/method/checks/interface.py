"""What every check provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np

from kcor.core.arrays import Bools, Floats
from kcor.method.estimator.schedule import Schedule
from kcor.method.fits.interface import Fit

Values = dict[str, Any]


class Status(StrEnum):
    """A check that fails with no say in the verdict is `NOTED`."""

    PASSED = "passed"
    FAILED = "failed"
    NOTED = "noted"


class Advice(StrEnum):
    """What to do next. Another fit is never the advice: a pass that was shopped for is none."""

    NONE = ""
    MORE_EVENTS = "more events"
    OTHER_WINDOW = "another window"
    LATER_ANCHOR = "a later anchor"
    GIVE_COUNTS = "give counts"


class Finding(NamedTuple):
    """What a check found in one data set."""

    check: str
    status: Status
    measured: Values
    advice: Advice


def plain(values: Mapping[str, Any]) -> Values:
    """With Python's scalars for NumPy's."""
    return {
        name: value.item() if isinstance(value, np.ndarray | np.generic) else value
        for name, value in values.items()
    }


class Check(ABC):
    """`passed` serves a batch of data sets, as in a study. The other methods serve one."""

    name: ClassVar[str]
    # What holds if it passes, as a clause for the reader.
    tests: ClassVar[str]
    # The verdict is "refused: " and this. A check without one only warns.
    refusal: ClassVar[str | None] = None
    advice: ClassVar[Advice]

    @property
    @abstractmethod
    def passed(self) -> Bools: ...

    @abstractmethod
    def values(self) -> Values:
        """What it measured."""

    def columns(self) -> Values:
        """Its cells in the table of fits, or in that of comparisons."""
        return self.values()

    @property
    def has_a_say(self) -> bool:
        return self.refusal is not None

    def finding(self) -> Finding:
        if self.passed:
            return Finding(self.name, Status.PASSED, plain(self.values()), Advice.NONE)
        status = Status.FAILED if self.has_a_say else Status.NOTED
        return Finding(self.name, status, plain(self.values()), self.advice)


@dataclass(frozen=True)
class CohortCheck(Check):
    """`refits` gives the cohort's fit for each move of one end of a quiet window."""

    fit: Fit
    refits: Callable[[], Sequence[Fit]]


@dataclass(frozen=True)
class PairCheck(Check):
    """`curves` gives KCOR by scale, on `schedule`: the rows in which both cohorts are followed."""

    cohort: Fit
    reference: Fit
    schedule: Schedule
    curves: Callable[[], Floats]


Kind = TypeVar("Kind", bound=Check)


def check_of(kind: type[Kind], checks: Sequence[Check]) -> Kind:
    return next(check for check in checks if isinstance(check, kind))


def columns_of(checks: Sequence[Check]) -> Values:
    return plain({name: value for check in checks for name, value in check.columns().items()})


def all_pass(checks: Sequence[Check]) -> Bools:
    """Whether every check that has a say passes."""
    passed: Bools = np.ones((), dtype=bool)
    for check in checks:
        if check.has_a_say:
            passed = passed & check.passed
    return passed
