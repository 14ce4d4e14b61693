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
from kcor.analysis.result.comparison import Comparison
from kcor.analysis.result.estimates import CHANGE, LEVEL, Band, Estimate, Limits
from kcor.analysis.result.place import Place
from kcor.analysis.result.robustness import ControlName, ControlResult, ShareBlocks
from kcor.analysis.result.supplement import Periods
from kcor.analysis.result.whole import Result
from kcor.core.arrays import RowOrRows
from kcor.core.steps import StepName, time_label
from kcor.core.weeks import enrollment_week
from kcor.method.estimator.schedule import Schedule

# One row, or a block of rows in which a single value stands for them all.
Cells = dict[str, object]
Reasons = Callable[[CohortResult | Comparison], str]

TABLES: tuple[str, ...] = (
    "fits",
    "hazards",
    "kcor",
    "comparisons",
    "choices",
    "controls",
    "sensitivity",
    "causes",
)
TABLES += ("periods", "subgroups", "rollout")
KEY = ["enrollment", "stratum", "cohort", "reference"]
LEVEL_COLUMNS = ["kcor", "lower", "upper"]
CHANGE_COLUMNS = ["kcor_anchored", "anchored_lower", "anchored_upper"]
REJOINED_COLUMNS = ["rejoined_anchored", "rejoined_lower", "rejoined_upper"]


def _stacked(
    blocks: Sequence[Cells], columns: Sequence[str] = (), along: str = "t"
) -> pd.DataFrame:
    """`columns` are those of a table with no rows. Each block has an array in `along`."""
    if not blocks:
        return pd.DataFrame(columns=list(columns))
    lengths = [len(np.asarray(block[along])) for block in blocks]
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
        cells["difference"] = one.differences.difference[rows]
        cells["rmst_difference"] = one.differences.rmst_difference[rows]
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


def _named(names: Iterable[str], values: Iterable[object]) -> Cells:
    return dict(zip(names, values, strict=True))


def _limits(name: str, limits: Limits) -> Cells:
    return {f"{name}_lower": limits.lower, f"{name}_upper": limits.upper}


def _supplement(one: Comparison) -> Cells:
    risks, rejoined = one.supplement.risks, one.supplement.rejoined
    difference = risks.difference if risks else Estimate()
    cells = _named(("risk", "reference_risk"), risks[:2] if risks else (np.nan, np.nan))
    cells |= {"risk_difference": difference.value} | _limits("risk_difference", difference.limits)
    if one.differences:
        cells |= _limits("difference", one.differences.difference_limits)
        cells |= _limits("rmst_difference", one.differences.rmst_limits)
    cells |= _named(REJOINED_COLUMNS, rejoined.change if rejoined else Estimate())
    cells |= _limits("rejoined_widened", one.rejoined_widened)
    cells["rejoined_share"] = rejoined.share if rejoined else np.nan
    counts = one.anchor_events if one.has_counts else (np.nan, np.nan)
    return cells | _named(("anchor_events", "reference_anchor_events"), counts)


def _rejoined_cause(one: Comparison, cause: int, rows: RowOrRows) -> Cells:
    if (rejoined := one.supplement.rejoined) is None:
        return dict.fromkeys(REJOINED_COLUMNS, np.nan)
    band = rejoined.causes[cause]
    return _named(
        REJOINED_COLUMNS, (v[CHANGE, rows] for v in (band.estimate, band.lower, band.upper))
    )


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
            | (_supplement(one) if self.result.has_supplement else {})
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
            for index, cause in enumerate(one.robustness.causes):
                named: Cells = {"cause": cause.name, "t": one.schedule.first[rows]}
                rejoined = _rejoined_cause(one, index, rows) if self.result.has_supplement else {}
                blocks.append(_key(one) | named | _estimates(cause.band, rows) | rejoined)
        more = REJOINED_COLUMNS * self.result.has_supplement
        return _stacked(blocks, [*KEY, "cause", "t", *LEVEL_COLUMNS, *CHANGE_COLUMNS, *more])

    def periods(self) -> pd.DataFrame:
        blocks = [
            _key(one) | one.supplement.periods._asdict()
            for one in self.result.comparisons
            if one.supplement.periods
        ]
        return _stacked(blocks, [*KEY, *Periods._fields])

    def subgroups(self) -> pd.DataFrame:
        rows = [
            (
                *(one.enrollment, column, group.value, one.cohort.label, one.reference.label),
                *(group.t_last, *group.level, *group.change, group.strata, *group.counts),
                *p_values,
            )
            for one in self.result.comparisons
            for column, groups, *p_values in one.supplement.subgroups
            for group in groups
        ]
        where = "enrollment", "column", "value", "cohort", "reference", "t_last"
        counts = "strata", "n", "events", "reference_n", "reference_events"
        tests = "agreement_p", "anchored_agreement_p"
        return pd.DataFrame(
            rows, columns=[*where, *LEVEL_COLUMNS, *CHANGE_COLUMNS, *counts, *tests]
        )

    def rollout(self) -> pd.DataFrame:
        blocks = []
        for rollout in self.result.rollouts:
            weeks = np.array(_dates(rollout.enrollment, "week", tuple(rollout.t.tolist())), object)
            for one in rollout.series:
                cells = one.place._asdict() | {"week": weeks}
                cells |= {"at_risk": one.at_risk, "events": one.events}
                if one.cause_events is not None:
                    cells["cause_events"] = one.cause_events
                blocks.append(cells)
        return _stacked(blocks, [*Place._fields, "week", "at_risk", "events"], along="week")

    def share_blocks(self) -> pd.DataFrame:
        blocks = [
            _key(one) | one.robustness.share.blocks._asdict()
            for one in self.result.comparisons
            if one.robustness.share.blocks
        ]
        return _stacked(blocks, [*KEY, *ShareBlocks._fields])
