"""One comparison's result in plain sentences. They say what the numbers are, and never why."""

from typing import Any

import numpy as np
import pandas as pd

from kcor.analysis.preparation.strata import ALL, POOLED
from kcor.analysis.result.whole import Result
from kcor.report.words.phrases import (
    between,
    cohort_name,
    counted,
    listed,
    number,
    percent_change,
    share,
    short,
)
from kcor.report.words.prominence import KEY, MIXED, NOTABLE_SHARE, lead_of
from kcor.report.words.times import Times

LOSS = "the early loss of the frailest"
RECOVERY = "Any fall in risk, such as recovery after an acute illness, is taken for frailty."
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


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _standard(row: Any) -> str:
    """Two numbers, since Cox's differs from the level also where frailty makes no difference."""
    cox = _ratio(row.cox_hr, row.cox_lower, row.cox_upper)
    said = {
        f"The unadjusted ratio is {number(row.unadjusted_ratio)}.": row.unadjusted_ratio,
        f"Cox's hazard ratio, an average over time, is {cox}.": row.cox_hr,
    }
    return _joined(*(words for words, value in said.items() if np.isfinite(value)))


def _among(row: Any, times: Times) -> str:
    """Whom the result is about, if the skip leaves out many events."""
    if row.skipped_share < NOTABLE_SHARE:
        return ""
    events = f"{share(row.skipped_share)} of the events"
    return f"Among those who came through {times.first(row.skip_end)} (when {events} occurred)"


def _level(row: Any, times: Times) -> str:
    interval = "" if np.isnan(row.lower) else f" (95% interval {between(row.lower, row.upper)})"
    had = f"{cohort_name(row.cohort)} had {number(row.kcor)} times the"
    hazard = f"cumulative hazard of {cohort_name(row.reference)}"
    level = f"Allowing for {LOSS}, {had} {hazard}. This is the level{interval}."
    if among := _among(row, times):
        level = (
            f"{among}, {had} adjusted {hazard}. This is the level{interval}. It allows for {LOSS}."
        )
    return _joined(level, _standard(row))


def _changes(lower: float, upper: float) -> str:
    return f"{percent_change(lower)} to {percent_change(upper)}"


def _interval_of_change(row: Any) -> str:
    name, lower, upper = "95% interval", row.anchored_lower, row.anchored_upper
    if not np.isnan(row.widened_lower):
        name, lower, upper = f"widened interval, {FLOOR},", row.widened_lower, row.widened_upper
    if not lower <= upper:
        return ""
    zero = " and includes zero" if lower <= 1 <= upper else ""
    return f"The {name} is {_changes(lower, upper)}{zero}."


def _other_settings(row: Any) -> str:
    ranges = []
    if row.level_low < row.level_high and not np.isnan(row.kcor):
        ranges.append(f"levels of {between(row.level_low, row.level_high)} (with this fit)")
    if row.sensitivity_low < row.sensitivity_high:
        ranges.append(f"changes of {_changes(row.sensitivity_low, row.sensitivity_high)}")
    return f"Other reasonable settings give {listed(ranges)}." if ranges else ""


def _change(row: Any, times: Times) -> str:
    first = f"the first {times.steps}"
    if np.isnan(row.kcor_anchored):
        unknown = f"The change since {first} is unknown, because they hold too few events."
        return _joined(unknown, _other_settings(row))
    subject = "The level includes any difference between the cohorts at the start. It"
    if np.isnan(row.kcor):
        names = f"{cohort_name(row.cohort)} to {cohort_name(row.reference)}"
        subject = f"KCOR is the ratio of cumulative hazards of {names}, allowing for {LOSS}. "
        subject += f"{among}, it" if (among := _among(row, times)) else "It"
    size = percent_change(row.kcor_anchored).replace("+", "").replace("-", "")
    moved = f"{'rose' if row.kcor_anchored > 1 else 'fell'} by {size}"
    text = f"{subject} {'moved by under 1%' if size == '0%' else moved} after {first}."
    return _joined(text, _interval_of_change(row), _other_settings(row))


def large_allowance(theta: float) -> str:
    if np.isnan(theta):
        return ""
    return f"The allowance rests on a very large frailty (θ up to {theta:,.0f}). {RECOVERY}"


def _standing(row: Any) -> str:
    checks = "fails a check, so the allowance may be wrong"
    if row.identified:
        checks = "passes its checks, which does not prove it right"
    elif np.isnan(row.n):
        checks = "cannot be checked without counts"
    courses = {
        "steady": "The course is steady, as it would also be under a constant or slow effect.",
        "changes": "The course changes by more than the loss of the frailest explains.",
    }
    model = f"The model {checks}."
    return _joined(courses.get(row.course, ""), model, large_allowance(row.large_theta))


def _few_at_risk(row: Any, times: Times) -> str:
    if not row.few_at_risk:
        return ""
    fewest, label = min((row.at_risk, row.cohort), (row.reference_at_risk, row.reference))
    return (
        f"This is read in {times.end_of(row.t_last, row.enrollment)}, when {cohort_name(label)} "
        f"has only {counted(fewest, 'person', 'people')} at risk. A single event can move it far."
    )


def finding(row: Any, times: Times) -> list[str]:
    """Short paragraphs. The level comes first: it is what a hazard ratio is, and a constant effect
    is only in it."""
    if np.isnan([row.kcor, row.kcor_anchored]).all():
        why = "there are too few events to fit" if row.sparse else "its fit failed"
        return [_joined(f"This comparison has no KCOR: {why}.", _standard(row))]
    level = [] if np.isnan(row.kcor) else [_level(row, times)]
    if row.sparse:
        doubt = "The quiet window has too few events to measure frailty, so do not rely on KCOR."
        return [doubt, *(level or [_change(row, times)])]
    paragraphs = [*level, _change(row, times), _standing(row)]
    return [_joined(_few_at_risk(row, times), paragraphs[0]), *paragraphs[1:]]


def what_to_quote(rows: pd.DataFrame) -> str:
    if rows["sparse"].all() or rows[["kcor", "kcor_anchored"]].isna().all(axis=None):
        return ""
    if rows.kcor.isna().all():
        return (
            "Only the change is given, which hides any constant effect. "
            "It does not show harm, benefit or their absence."
        )
    return (
        "In a randomised trial, quote the level beside Kaplan–Meier and Cox, which stay the main "
        "analysis. Otherwise quote both: neither then shows harm, benefit or their absence."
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
