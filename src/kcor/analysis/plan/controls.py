"""The analysis's negative controls, summed up so that no cohort can be made out.

This is the one part of a plan that reads each cohort's own events. Controls on everyone together
would need no such care, but they lack the selection within a cohort and show far too little error.

Which controls have enough events, and how wide their intervals are, would tell how many events a
cohort has. So no single control leaves this module, nor their exact number.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from kcor.analysis.pipeline import prepare
from kcor.analysis.robustness.calibration import MIN_CONTROLS, has_interval, misses
from kcor.analysis.robustness.controls import (
    Control,
    calibrate,
    capped,
    control_table,
    find_controls,
)
from kcor.analysis.robustness.work import Work
from kcor.core.settings import Settings

EVERY_KIND = "all kinds"
QUANTILES = {"median": 0.5, "low": 0.1, "high": 0.9}
COLUMNS = ["kind", "about", "missed", *QUANTILES]


@dataclass(frozen=True, eq=False)
class ControlSummary:
    """`status` is a `Calibration`'s. `kinds` has a row for all, and for each with enough controls:
    their number to one digit, the share whose interval misses 1, and quantiles of the estimates."""

    status: str
    sigma: float | None = None
    kinds: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=COLUMNS))


def controls_of_everyone(counts: pd.DataFrame, settings: Settings) -> list[Control]:
    """In every cohort, since two plans for different `--cohorts` could be compared."""
    if not settings.controls:
        return []
    return capped(find_controls(prepare(counts, settings.changed(cohorts=()))))


def _row(kind: str, rows: pd.DataFrame) -> list[object]:
    quantiles = np.quantile(rows.kcor_anchored, list(QUANTILES.values())).round(2)
    return [kind, int(float(f"{len(rows):.1g}")), round(misses(rows).mean(), 2), *quantiles]


def summed_up(controls: Sequence[Control], settings: Settings, work: Work) -> ControlSummary:
    if not settings.controls:
        return ControlSummary("skipped")
    table = control_table(controls, work)
    calibration = calibrate(table, len(controls), settings)
    if calibration.sigma is None:
        return ControlSummary(calibration.status)
    usable = table[has_interval(table)]
    groups = [(EVERY_KIND, usable), *usable.groupby("kind")]
    rows = [_row(str(kind), one) for kind, one in groups if len(one) >= MIN_CONTROLS]
    return ControlSummary("ok", round(calibration.sigma, 3), pd.DataFrame(rows, columns=COLUMNS))
