"""Add the protocol's results to those of an analysis."""

from dataclasses import replace

import numpy as np
import pandas as pd

from kcor.analysis.cores import Progress
from kcor.analysis.pipeline import prepare
from kcor.analysis.result.whole import Calibration, Result
from kcor.analysis.robustness.calibration import with_widened
from kcor.analysis.robustness.causes import causes_of, has_cause
from kcor.analysis.robustness.controls import calibrate, capped, control_table, find_controls
from kcor.analysis.robustness.sensitivity import sensitivity_of
from kcor.analysis.robustness.share import share_tables
from kcor.analysis.robustness.tables import KEY
from kcor.analysis.robustness.work import Work


def _with_range(comparisons: pd.DataFrame, sensitivity: pd.DataFrame) -> pd.DataFrame:
    """Anchored KCOR's least and greatest, over these settings and the analysis's own choices."""
    spans = sensitivity.groupby(KEY).kcor_anchored.agg(["min", "max"])
    low, high = spans.reindex(pd.MultiIndex.from_frame(comparisons[KEY])).to_numpy(float).T
    has_estimate = comparisons.kcor_anchored.notna()
    return comparisons.assign(
        sensitivity_low=np.fmin(low, comparisons.range_low).where(has_estimate),
        sensitivity_high=np.fmax(high, comparisons.range_high).where(has_estimate),
    )


def with_protocol(
    result: Result,
    counts: pd.DataFrame,
    *,
    cores: int | None = 1,
    progress: Progress | None = None,
) -> Result:
    """`counts` are those that gave `result`."""
    settings = result.settings
    enrollments = prepare(counts, settings)
    by_cause = enrollments if has_cause(counts, settings) else []
    found = find_controls(enrollments) if settings.controls else []
    chosen = capped(found)
    strata = sum(bool(stratum.compared) for one in by_cause for stratum in one.strata)
    work = Work(len(chosen) + len(enrollments) + strata, cores, progress)

    controls = control_table(chosen, work)
    if "events" not in counts:
        calibration = Calibration("no counts")
    elif not settings.controls:
        calibration = Calibration("skipped")
    else:
        calibration = calibrate(controls, len(found), settings)
    courses, blocks = share_tables(enrollments)
    sensitivity = sensitivity_of(enrollments, work)
    sigma = np.nan if calibration.sigma is None else calibration.sigma
    comparisons = with_widened(result.comparisons, sigma).merge(courses, how="left", on=KEY)
    return replace(
        result,
        comparisons=_with_range(comparisons, sensitivity),
        controls=controls,
        calibration=calibration,
        share=blocks,
        sensitivity=sensitivity,
        causes=causes_of(by_cause, work),
    )
