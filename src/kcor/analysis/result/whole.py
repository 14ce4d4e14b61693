"""The result of an analysis, as plain data."""

from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from kcor.analysis.result.notices import Notice
from kcor.core.settings import Settings

TABLES = ("fits", "hazards", "kcor", "comparisons", "choices")


@dataclass(frozen=True)
class Calibration:
    """How far the negative controls stray beyond their intervals: `sigma`, if `status` is ok."""

    status: Literal["ok", "too few", "skipped", "no counts", "no intervals"]
    controls: int = 0
    sigma: float | None = None
    found: int = 0
    usable: int = 0
    needed: int = 10
    min_events: int = 300
    missed: int = 0
    missed_widened: int = 0
    resamples: int = 0


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """Tables with the columns of the CSV files of the same names, less the sentences.

    `kcor.words.reasons.with_reasons` adds the column `reasons`, from `findings`, which has a row
    for each check of each cohort and comparison. `pools` has the weight of each stratum that a pool
    holds. `source` is the reader's account of the counts. The fields from `controls` on are the
    protocol's.
    """

    fits: pd.DataFrame
    hazards: pd.DataFrame
    kcor: pd.DataFrame
    comparisons: pd.DataFrame
    choices: pd.DataFrame
    settings: Settings
    notices: tuple[Notice, ...] = ()
    findings: pd.DataFrame = field(default_factory=pd.DataFrame)
    pools: pd.DataFrame = field(default_factory=pd.DataFrame)
    source: dict[str, Any] = field(default_factory=dict)
    controls: pd.DataFrame = field(default_factory=pd.DataFrame)
    sensitivity: pd.DataFrame = field(default_factory=pd.DataFrame)
    causes: pd.DataFrame = field(default_factory=pd.DataFrame)
    share: pd.DataFrame = field(default_factory=pd.DataFrame)
    calibration: Calibration | None = None
