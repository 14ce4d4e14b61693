"""The finished plan of a study."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from kcor.analysis.plan.timeline import Timeline
from kcor.analysis.result.notices import Notice
from kcor.analysis.result.robustness import CalibrationStatus
from kcor.core.provenance import Provenance
from kcor.core.settings import Settings, Window


class CandidateWindow(NamedTuple):
    timeline: Timeline
    rank: int
    window: Window


class CohortSize(NamedTuple):
    enrollment: str
    stratum: str
    cohort: str
    n: int
    is_rounded: bool


class ControlKind(NamedTuple):
    """Some controls' number to one digit, the share whose interval misses 1, and the median, the
    first decile and the last of their estimates."""

    kind: str
    about: int
    missed: float
    median: float
    low: float
    high: float


@dataclass(frozen=True)
class ControlSummary:
    """`kinds` has all the controls together, and then each kind that has enough."""

    status: CalibrationStatus
    sigma: float | None = None
    kinds: tuple[ControlKind, ...] = ()
    tests_the_allowance: bool = False


class Detectable(NamedTuple):
    """The smallest ratios above 1 that a comparison could tell from 1. NaN if it is too small."""

    enrollment: str
    stratum: str
    cohort: str
    reference: str
    t_last: int
    level: float
    change: float
    widened_change: float


class PositiveControl(NamedTuple):
    """What one fit reports for an effect from t = `first` to `last`, which are NaN for none."""

    enrollment: str
    timing: str
    first: float
    last: float
    truth: float
    share_flagged: float
    fit: str
    kcor_anchored: float
    low: float
    high: float


class Trials(NamedTuple):
    """What was tried on the blinded counts. Without a quiet window, nothing can be."""

    notices: tuple[Notice, ...]
    controls: ControlSummary | None = None
    detectable: tuple[Detectable, ...] = ()
    positive: tuple[PositiveControl, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StudyPlan:
    """`uptake` has the `people` who took each `dose` in each `week`, if the records have dates."""

    settings: Settings
    source: Provenance
    quiet: tuple[str, ...]
    is_own_window: bool
    timelines: list[Timeline]
    windows: tuple[CandidateWindow, ...]
    sizes: tuple[CohortSize, ...]
    uptake: pd.DataFrame | None
    trials: Trials
