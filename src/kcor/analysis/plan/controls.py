"""The analysis's negative controls, summed up so that no cohort can be made out.

This is the one part of a plan that reads each cohort's own events. Controls on everyone together
would need no such care, but they lack the selection within a cohort and show far too little error.

Which controls have enough events, and how wide their intervals are, would tell how many events a
cohort has. So no single control leaves this module, nor their exact number.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from kcor.analysis.plan.study_plan import ControlKind, ControlSummary
from kcor.analysis.preparation.enrollment import prepare
from kcor.analysis.result.robustness import ControlResult
from kcor.analysis.robustness.controls import (
    Control,
    calibrate,
    capped,
    find_controls,
    measure_control,
    usable,
)
from kcor.analysis.runner import Runner
from kcor.core.settings import Settings
from kcor.method.estimator.calibration import MIN_CONTROLS, misses

EVERY_KIND = "all kinds"


def controls_of_everyone(counts: pd.DataFrame, settings: Settings) -> list[Control]:
    """In every cohort, since two plans for different `--cohorts` could be compared."""
    if not settings.controls:
        return []
    return capped(find_controls(prepare(counts, settings.changed(cohorts=())).enrollments))


def _kind(kind: str, controls: Sequence[ControlResult]) -> ControlKind:
    changes = np.array([one.change for one in controls])
    quantiles = np.quantile(changes[:, 0], [0.5, 0.1, 0.9]).round(2).tolist()
    about, missed = int(float(f"{len(controls):.1g}")), float(misses(changes).mean().round(2))
    return ControlKind(kind, about, missed, *quantiles)


def summed_up(controls: Sequence[Control], settings: Settings, runner: Runner) -> ControlSummary:
    results = list(runner.map(measure_control, controls))
    calibration = calibrate(results, settings)
    if calibration.sigma is None:
        return ControlSummary(calibration.status)
    results = usable(results)
    groups = [(EVERY_KIND, results)]
    for kind in sorted({one.name.kind for one in results}):
        groups.append((kind, [one for one in results if one.name.kind == kind]))
    return ControlSummary(
        "ok",
        round(calibration.sigma, 3),
        tuple(_kind(kind, some) for kind, some in groups if len(some) >= MIN_CONTROLS),
        tests_the_allowance=sum(one.differ_in_frailty for one in results) >= MIN_CONTROLS,
    )
