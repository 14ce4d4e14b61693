"""All that is reported of one comparison, in a stratum or pooled, and its rows of the tables."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kcor.analysis.estimation.bands import Band, Curves
from kcor.analysis.estimation.context import TALLY_COLUMNS, Context
from kcor.analysis.estimation.verdict import Verdict
from kcor.analysis.preparation.follow_up import FollowUp
from kcor.core.arrays import Floats
from kcor.method.fits import FITS

Columns = dict[str, Any]
ON_EVERY_ROW = ("paper_gate", "calibrated_check", "identified")
# The columns of a new check follow these.
COMPARISON_COLUMNS = [
    *("enrollment", "stratum", "cohort", "reference", "t", "t_last", "week"),
    *("kcor", "lower", "upper", "kcor_anchored", "anchored_lower", "anchored_upper"),
    *("failed_replicates", "anchored_failed_replicates", "difference", "rmst_difference"),
    *(*ON_EVERY_ROW, "drift", "fits_disagree", "paper_gate_strict", "verdict"),
    *("anchor_unsettled", "anchor_shift", "anchor_p", "range_low", "range_high"),
    *("paired_identified", "unadjusted_ratio", "cox_hr", "cox_lower", "cox_upper"),
    *(*TALLY_COLUMNS, "strata", "in_pool"),
]
CHOICE_COLUMNS = [
    *("enrollment", "stratum", "cohort", "reference", "t_last"),
    *("fit", "skip", "is_given", "kcor_anchored"),
]


@dataclass(frozen=True, kw_only=True)
class Contrast:
    """`rival` is the other gamma fit at the anchor and in the row `read_out`.

    A comparison with no KCOR at all is reported in the row `horizon`.
    """

    curves: Curves
    rival: Curves | None
    read_out: int
    horizon: int
    verdict: Verdict
    context: Context
    differences: dict[str, Floats] = field(default_factory=dict)


def _are_apart(one: Band, row: int, other: Band) -> bool:
    """Whether the intervals of either scale fail to overlap."""
    above, below = one.lower[:, row] > other.upper[:, 1], other.lower[:, 1] > one.upper[:, row]
    return bool((above | below).any())


def _choice_rows(contrast: Contrast, follow_up: FollowUp) -> list[Columns]:
    schedule = follow_up.schedule
    return [
        choice._asdict()
        | {
            "t_last": schedule.last[contrast.read_out],
            "is_given": choice == (schedule.settings.fit, schedule.settings.skip),
            "kcor_anchored": value,
        }
        for choice, value in zip(follow_up.choices, contrast.context.choices, strict=True)
        if not np.isnan(value)
    ]


def contrast_rows(contrast: Contrast, follow_up: FollowUp) -> dict[str, list[Columns]]:
    """Its part of each table. That of `kcor` is a block of columns."""
    schedule, times = follow_up.schedule, follow_up.times
    band, has_scale = contrast.curves.band(), FITS[schedule.settings.fit].has_scale
    if not has_scale:
        band.estimate[0] = band.lower[0] = band.upper[0] = np.nan
    by_row = times | {
        "kcor": band.estimate[0],
        "lower": band.lower[0],
        "upper": band.upper[0],
        "kcor_anchored": band.estimate[1],
        "anchored_lower": band.lower[1],
        "anchored_upper": band.upper[1],
        "failed_replicates": band.failed[0],
        "anchored_failed_replicates": band.failed[1],
    }
    by_row |= contrast.differences if has_scale else {}
    defined = np.flatnonzero(~np.isnan(band.estimate[:, : contrast.read_out + 1]).all(axis=0))
    last = int(defined[-1]) if len(defined) else contrast.horizon
    rival = contrast.rival if last == contrast.read_out else None
    summary = {name: values[last] for name, values in by_row.items() if name != "quiet"}
    summary |= contrast.verdict.columns() | contrast.context.columns(last)
    summary["fits_disagree"] = rival is not None and _are_apart(band, last, rival.band())
    weekly = {name: values[schedule.skipped :] for name, values in by_row.items()}
    return {
        "kcor": [weekly | {name: summary[name] for name in ON_EVERY_ROW}],
        "findings": [finding._asdict() for finding in contrast.verdict.findings],
        "comparisons": [summary],
        "choices": _choice_rows(contrast, follow_up),
    }
