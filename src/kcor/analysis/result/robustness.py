"""What the negative controls, the share check, other settings and the causes showed."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal, NamedTuple

import numpy as np

from kcor.analysis.result.estimates import Band, Estimate
from kcor.core.arrays import Floats, Ints

CalibrationStatus = Literal["ok", "too few", "skipped", "no counts", "no intervals"]


class ControlName(NamedTuple):
    """Within which cohort a negative control lies, and what sets its two sides apart."""

    enrollment: str
    cohort: str
    kind: str
    label: str


@dataclass(frozen=True, kw_only=True)
class ControlResult:
    """`unadjusted` is the change with no allowance for depletion. Both should be 1.

    Only a control whose sides `differ_in_frailty` tests the allowance itself.
    """

    name: ControlName
    differ_in_frailty: bool
    change: Estimate
    unadjusted: Estimate
    share_p: float
    events: float
    reference_events: float


@dataclass(frozen=True)
class Calibration:
    """How far the negative controls stray beyond their intervals: `sigma`, if `status` is ok.

    Of the controls, `usable` have an interval or were given none, and `missed` of those exclude 1.
    """

    status: CalibrationStatus
    sigma: float | None = None
    usable: int = 0
    needed: int = 10
    min_events: int = 300
    missed: int = 0
    missed_widened: int = 0
    tests_the_allowance: bool = False


class Course(StrEnum):
    """Whether a constant ratio and depletion explain a comparison's whole course."""

    STEADY = "steady"
    CHANGES = "changes"
    FEW_EVENTS = "too few events"
    NO_COUNTS = "no counts"


class ShareBlocks(NamedTuple):
    """For each block of time: the ratio of the cohorts' rates with its exact interval, and the
    ratio that a level and depletion alone would give."""

    t: Ints
    t_last: Ints
    events: Floats
    reference_events: Floats
    expected: Floats
    ratio: Floats
    lower: Floats
    upper: Floats
    fitted_ratio: Floats


@dataclass(frozen=True, eq=False)
class ShareCheck:
    """A pool has no blocks of its own."""

    p_value: float = np.nan
    course: Course | None = None
    blocks: ShareBlocks | None = None


class OtherSetting(NamedTuple):
    """KCOR at the read-out with one setting changed, or with none if it `is_given`.

    The change may be that a pool `omits` a stratum.
    """

    name: str
    is_given: bool
    level: float
    change: float
    omits: str | None = None


class CauseCurve(NamedTuple):
    """That of the chosen cause, or else of all the others."""

    name: str
    is_chosen: bool
    band: Band


@dataclass(frozen=True, eq=False)
class Robustness:
    """Of one comparison. It is empty where none was asked for. `sigma` widens the change."""

    sigma: float = np.nan
    share: ShareCheck = field(default_factory=ShareCheck)
    settings: tuple[OtherSetting, ...] = ()
    causes: tuple[CauseCurve, ...] = ()
