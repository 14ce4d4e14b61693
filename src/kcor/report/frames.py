"""A result as the tables of the CSV files. Every column is defined here, and nowhere else.

It holds no sentence, so that the paper's simulations do not depend on any wording. The column
`reasons` is there only if the caller gives the words for it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from kcor.analysis.result.cohort import CohortResult
from kcor.analysis.result.comparison import Comparison, Differences
from kcor.analysis.result.estimates import CHANGE, LEVEL, Band
from kcor.analysis.result.robustness import ControlName, ControlResult, ShareBlocks
from kcor.analysis.result.whole import Result
from kcor.core.arrays import RowOrRows
from kcor.core.steps import StepName, time_label
from kcor.core.weeks import enrollment_week
from kcor.method.estimator.schedule import Schedule
from kcor.method.fits import FITS

# One row, or a block of rows in which a single value stands for them all.
Cells = dict[str, object]
Reasons = Callable[[CohortResult | Comparison], str]

TABLES = ("fits", "hazards", "kcor", "comparisons", "choices", "controls", "sensitivity", "causes")
KEY = ["enrollment", "stratum", "cohort", "reference"]
LEVEL_COLUMNS = ["kcor", "lower", "upper"]
CHANGE_COLUMNS = ["kcor_anchored", "anchored_lower", "anchored_upper"]


def _stacked(blocks: Sequence[Cells], columns: Sequence[str] = ()) -> pd.DataFrame:
    """`columns` are those of a table with no rows."""
    if not blocks:
        return pd.DataFrame(columns=list(columns))
    lengths = [len(np.asarray(block["t"])) for block in blocks]
    table = {}
    for name in blocks[0]:
        values = [block[name] for block in blocks]
        if any(isinstance(one, np.ndarray) for one in values):
            whole = map(np.broadcast_to, map(np.asarray, values), lengths)
            table[name] = np.concatenate(list(whole))
        else:
            table[name] = pd.Series(values).repeat(lengths).to_numpy()
    return pd.DataFrame(table)


@lru_cache(maxsize=64)
def _dates(enrollment: str, step: StepName, times: tuple[int, ...]) -> list[str]:
    enrolled = enrollment_week(enrollment)
    return ["" if enrolled is None else time_label(t, enrolled, step) for t in times]


def _times(enrollment: str, schedule: Schedule, rows: RowOrRows) -> Cells:
    dates = _dates(enrollment, schedule.settings.step, tuple(schedule.first.tolist()))
    week = np.array(dates, dtype=object)[rows]
    return {"t": schedule.first[rows], "t_last": schedule.last[rows], "week": week}


def _key(one: Comparison) -> Cells:
    return dict(zip(KEY, (*one.place, one.reference.label), strict=True))


def _estimates(band: Band, rows: RowOrRows) -> Cells:
    return {
        name: values[scale, rows]
        for scale, names in ((LEVEL, LEVEL_COLUMNS), (CHANGE, CHANGE_COLUMNS))
        for name, values in zip(names, (band.estimate, band.lower, band.upper), strict=True)
    }


def _curve(one: Comparison, rows: RowOrRows) -> Cells:
    cells = _estimates(one.band, rows)
    cells["failed_replicates"] = one.band.failed[LEVEL, rows]
    cells["anchored_failed_replicates"] = one.band.failed[CHANGE, rows]
    if one.differences:
        cells |= {name: values[rows] for name, values in one.differences._asdict().items()}
    elif FITS[one.schedule.settings.fit].has_scale:
        cells |= dict.fromkeys(Differences._fields, np.nan)
    return cells


def _checks(one: Comparison, reasons: Reasons | None) -> Cells:
    return {
        "paper_gate": one.verdict.paper_gate,
        "calibrated_check": one.verdict.calibrated_check,
        "identified": one.verdict.passes,
        **({"reasons": reasons(one)} if reasons else {}),
    }


def _beside(one: Comparison) -> Cells:
    verdict, strata = one.verdict, len(one.members)
    cells: Cells = {
        "drift": verdict.drift,
        "fits_disagree": one.fits_disagree,
        "paper_gate_strict": verdict.paper_gate_strict,
        "verdict": "identified" if verdict.passes else f"refused: {verdict.refusal}",
        "anchor_unsettled": bool(verdict.anchor.unsettled),
        "anchor_shift": float(verdict.anchor.factor),
        "anchor_p": float(verdict.anchor.p_value),
        "range_low": one.choice_range.lower,
        "range_high": one.choice_range.upper,
        "paired_identified": one.paired_passes,
        "unadjusted_ratio": one.unadjusted,
        "cox_hr": one.cox.value,
        "cox_lower": one.cox.lower,
        "cox_upper": one.cox.upper,
    }
    for prefix, side in zip(("", "reference_"), one.sides, strict=True):
        counts = {"n": side.people, "events": side.events, "at_risk": side.at_risk}
        cells |= {prefix + name: value for name, value in counts.items()}
    return cells | {"strata": strata, "in_pool": one.in_pool} | verdict.more_columns


def _robustness(one: Comparison) -> Cells:
    share = one.robustness.share
    return {
        "widened_lower": one.widened.lower,
        "widened_upper": one.widened.upper,
        "share_p": share.p_value,
        "course": str(share.course),
        "sensitivity_low": one.change_range.lower,
        "sensitivity_high": one.change_range.upper,
    }


def curves_frame(comparisons: Iterable[Comparison], reasons: Reasons | None = None) -> pd.DataFrame:
    blocks = []
    for one in comparisons:
        rows = slice(one.schedule.skipped, None)
        times = _times(one.enrollment, one.schedule, rows) | {"quiet": one.schedule.quiet[rows]}
        blocks.append(_key(one) | times | _curve(one, rows) | _checks(one, reasons))
    return _stacked(blocks)


def hazards_frame(cohorts: Iterable[CohortResult]) -> pd.DataFrame:
    return _stacked(
        [
            one.place._asdict()
            | _times(one.place.enrollment, one.schedule, slice(None))
            | {"quiet": one.schedule.quiet, **one.hazards._asdict()}
            for one in cohorts
        ]
    )


def controls_frame(controls: Iterable[ControlResult]) -> pd.DataFrame:
    rows = [
        (
            *one.name,
            *one.change,
            one.share_p,
            one.events,
            one.reference_events,
            one.unadjusted.value,
        )
        for one in controls
    ]
    beside = "share_p", "events", "reference_events", "unadjusted_anchored"
    return pd.DataFrame(rows, columns=[*ControlName._fields, *CHANGE_COLUMNS, *beside])


@dataclass(frozen=True)
class Frames:
    """A method for each of `TABLES`, and one for the blocks of the share check."""

    result: Result
    reasons: Reasons | None = None

    def named(self, names: Iterable[str] = TABLES) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name)() for name in names}

    def _fit_cells(self, one: CohortResult) -> Iterator[tuple[str, object]]:
        for name, value in (one.place._asdict() | one.fit._asdict() | one.more_columns).items():
            yield name, value
            if name == "identified" and self.reasons:
                yield "reasons", self.reasons(one)

    def fits(self) -> pd.DataFrame:
        return pd.DataFrame(dict(self._fit_cells(one)) for one in self.result.cohorts)

    def hazards(self) -> pd.DataFrame:
        return hazards_frame(self.result.cohorts)

    def kcor(self) -> pd.DataFrame:
        return curves_frame(self.result.comparisons, self.reasons)

    def comparisons(self) -> pd.DataFrame:
        return pd.DataFrame(
            _key(one)
            | _times(one.enrollment, one.schedule, one.row)
            | _curve(one, one.row)
            | _checks(one, self.reasons)
            | _beside(one)
            | (_robustness(one) if self.result.calibration else {})
            | {"joined_strata": one.joined_strata, "is_joined": one.is_joined}
            for one in self.result.comparisons
        )

    def choices(self) -> pd.DataFrame:
        rows = [
            (*_key(one).values(), *choice)
            for one in self.result.comparisons
            for choice in one.choices
        ]
        return pd.DataFrame(
            rows, columns=[*KEY, "t_last", "fit", "skip", "is_given", "kcor_anchored"]
        )

    def controls(self) -> pd.DataFrame:
        return controls_frame(self.result.controls)

    def sensitivity(self) -> pd.DataFrame:
        rows = [
            (*_key(one).values(), setting.name, setting.level, setting.change)
            for one in self.result.comparisons
            for setting in one.robustness.settings
        ]
        return pd.DataFrame(rows, columns=[*KEY, "setting", "kcor", "kcor_anchored"])

    def causes(self) -> pd.DataFrame:
        blocks = []
        for one in self.result.comparisons:
            rows = slice(one.schedule.skipped, None)
            for cause in one.robustness.causes:
                named: Cells = {"cause": cause.name, "t": one.schedule.first[rows]}
                blocks.append(_key(one) | named | _estimates(cause.band, rows))
        return _stacked(blocks, [*KEY, "cause", "t", *LEVEL_COLUMNS, *CHANGE_COLUMNS])

    def share_blocks(self) -> pd.DataFrame:
        blocks = [
            _key(one) | one.robustness.share.blocks._asdict()
            for one in self.result.comparisons
            if one.robustness.share.blocks
        ]
        return _stacked(blocks, [*KEY, *ShareBlocks._fields])
