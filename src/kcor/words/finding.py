"""One comparison's result in plain sentences. They say what the numbers are, and never why."""

from typing import Any

import numpy as np
import pandas as pd

from kcor.analysis.result import Result
from kcor.analysis.strata import ALL, POOLED
from kcor.words.phrases import (
    between,
    capitalized,
    cohort_name,
    listed,
    number,
    percent_change,
    short,
)
from kcor.words.prominence import KEY, MIXED, lead_of
from kcor.words.times import Times

ALLOWING = "Allowing for the early loss of the frailest"
FLOOR = "a floor on the uncertainty"


def comparison_name(row: Any) -> str:
    where = {POOLED: f", pooled over {row.strata:.0f} strata", ALL: ""}
    if row.role == MIXED:
        where[ALL] = ", all strata mixed"
    return (
        f"{cohort_name(row.cohort)} against {cohort_name(row.reference)}"
        f"{where.get(row.stratum, f', stratum {short(row.stratum)}')}"
        f"{f', enrolled {row.enrollment}' if row.enrollment else ''}"
    )


def _ratio(value: float, lower: float, upper: float) -> str:
    known = not np.isnan([lower, upper]).any()
    return f"{number(value)} ({between(lower, upper)})" if known else number(value)


def _standard(row: Any) -> list[str]:
    """Two numbers, since Cox's differs from the level also where frailty makes no difference."""
    said = {
        f"the unadjusted ratio is {number(row.unadjusted_ratio)}": row.unadjusted_ratio,
        "Cox's hazard ratio, an average over time, is "
        + _ratio(row.cox_hr, row.cox_lower, row.cox_upper): row.cox_hr,
    }
    known = [words for words, value in said.items() if np.isfinite(value)]
    return [listed(known)] if known else []


def _level(row: Any) -> str:
    interval = "" if np.isnan(row.lower) else f"; 95% interval {between(row.lower, row.upper)}"
    level = (
        f"{ALLOWING}, {cohort_name(row.cohort)} had {number(row.kcor)} times the cumulative "
        f"hazard of {cohort_name(row.reference)} (the level{interval})"
    )
    return f"{'; '.join([level, *_standard(row)])}."


def _changes(lower: float, upper: float) -> str:
    return f"{percent_change(lower)} to {percent_change(upper)}"


def _change(row: Any, times: Times) -> str:
    first = f"the first {times.steps}"
    if np.isnan(row.kcor_anchored):
        return f"The change since {first} is unknown, because they hold too few events."
    subject = "The level, which includes any difference in health at the start,"
    if np.isnan(row.kcor):
        names = f"{cohort_name(row.cohort)} to {cohort_name(row.reference)}"
        subject = f"{ALLOWING}, the ratio of cumulative hazards of {names}"
    size = percent_change(row.kcor_anchored).replace("+", "").replace("-", "")
    moved = f"{'rose' if row.kcor_anchored > 1 else 'fell'} by {size}"
    text = f"{subject} {'moved by under 1%' if size == '0%' else moved} after {first}"
    name, lower, upper, remark = "95%", row.anchored_lower, row.anchored_upper, ""
    if not np.isnan(row.widened_lower):
        name, lower, upper, remark = "widened", row.widened_lower, row.widened_upper, f", {FLOOR}"
    if lower <= 1 <= upper:
        text += f", but the {name} interval ({_changes(lower, upper)}{remark}) includes zero"
    elif lower <= upper:
        text += f" ({name} interval {_changes(lower, upper)}{remark})"
    if row.sensitivity_low < row.sensitivity_high:
        others = _changes(row.sensitivity_low, row.sensitivity_high)
        text += f"; other reasonable settings give {others}"
    return f"{text}."


def _standing(row: Any) -> str:
    checks = "fails a check, so the allowance may be wrong"
    if row.identified:
        checks = "passes its checks, which does not prove it right"
    elif np.isnan(row.n):
        checks = "cannot be checked without counts"
    courses = {
        "steady": "The course is steady, as it would also be under a constant or slow effect",
        "changes": "The course changes by more than the loss of the frailest explains",
    }
    if row.course not in courses:
        return f"The model {checks}."
    return f"{courses[row.course]}; the model {checks}."


def finding(row: Any, times: Times) -> list[str]:
    """The level comes first: it is what a hazard ratio is, and a constant effect is only in it."""
    if np.isnan([row.kcor, row.kcor_anchored]).all():
        why = "there are too few events to fit" if row.sparse else "its fit failed"
        others = [f"{capitalized(words)}." for words in _standard(row)]
        return [f"This comparison has no KCOR: {why}.", *others]
    level = [] if np.isnan(row.kcor) else [_level(row)]
    if row.sparse:
        doubt = "The quiet window has too few events to measure frailty, so do not rely on KCOR."
        return [doubt, *(level or [_change(row, times)])]
    return [*level, _change(row, times), _standing(row)]


def what_to_quote(rows: pd.DataFrame) -> str:
    if rows["sparse"].all() or rows[["kcor", "kcor_anchored"]].isna().all(axis=None):
        return ""
    if rows.kcor.isna().all():
        return (
            "Only the change is given, which hides any constant effect. "
            "It does not show harm, benefit or their absence."
        )
    return (
        "For randomised cohorts quote the level, as the change hides a constant effect. For others "
        "quote both: neither then shows harm, benefit or their absence."
    )


def cause_name(cause: str) -> str:
    return "other causes" if cause == "other" else short(cause)


def _by_cause(causes: pd.DataFrame) -> str:
    scale, columns = "level", ["kcor", "lower", "upper"]
    if causes.kcor.isna().all():
        scale, columns = "change", ["kcor_anchored", "anchored_lower", "anchored_upper"]
    parts = (
        f"{'unknown' if np.isnan(values[0]) else _ratio(*values)} for {cause_name(cause)}"
        for cause, values in zip(causes.cause, causes[columns].to_numpy(float), strict=True)
    )
    return f"By cause, the {scale} is {listed(parts)}."


def leading_finding(result: Result, rows: pd.DataFrame) -> list[str]:
    sentences = finding(lead_of(rows), Times.of(result))
    if result.causes.empty:
        return sentences
    causes = result.causes.merge(rows.loc[rows.place == 0, [*KEY, "t"]])
    return [*sentences, _by_cause(causes)] if len(causes) else sentences
