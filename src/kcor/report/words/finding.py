"""One comparison's result in plain sentences. They say what the numbers are, and never why."""

import numpy as np

from kcor.analysis.result.comparison import Comparison
from kcor.analysis.result.estimates import CHANGE, LEVEL, Estimate, Limits
from kcor.analysis.result.place import Role
from kcor.analysis.result.robustness import CauseCurve, Course
from kcor.analysis.result.whole import Result
from kcor.report.words.phrases import (
    NOTABLE_SHARE,
    between,
    cohort_name,
    count,
    counted,
    listed,
    number,
    percent_change,
    share,
    short,
)
from kcor.report.words.times import Times
from kcor.report.words.warnings import foremost

LOSS = "the early loss of the frailest"
RECOVERY = "Any fall in risk, such as recovery after an acute illness, is taken for frailty."
TOO_FEW = "The quiet window has too few events to measure frailty, so do not rely on KCOR."
FLOOR = "a floor on the uncertainty"
COURSES: dict[Course | None, str] = {
    Course.STEADY: "The course is steady, as it would also be under a constant or slow effect.",
    Course.CHANGES: "The course changes by more than the loss of the frailest explains.",
}


def comparison_name(one: Comparison) -> str:
    where = f", stratum {one.stratum}"
    if one.is_pool:
        where = f", pooled over {len(one.members)} strata"
    elif one.is_everyone:
        where = ", all strata mixed" * (one.role == Role.MIXED)
    enrolled = f", enrolled {one.enrollment}" if one.enrollment else ""
    return f"{' against '.join(names_of(one))}{where}{enrolled}"


def names_of(one: Comparison) -> tuple[str, str]:
    return cohort_name(one.cohort.label), cohort_name(one.reference.label)


def ratio_words(ratio: Estimate) -> str:
    interval = f" ({between(*ratio.limits)})" if ratio.limits.are_known else ""
    return number(ratio.value) + interval


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _standard(one: Comparison) -> str:
    """Two numbers, since Cox's differs from the level also where frailty makes no difference."""
    said = {
        f"The unadjusted ratio is {number(one.unadjusted)}.": one.unadjusted,
        f"Cox's hazard ratio, an average over time, is {ratio_words(one.cox)}.": one.cox.value,
    }
    return _joined(*(words for words, value in said.items() if np.isfinite(value)))


def _among(one: Comparison, times: Times) -> str:
    """Whom the result is about, if the skip leaves out many events."""
    if one.skipped_share < NOTABLE_SHARE:
        return ""
    events = f"{share(one.skipped_share)} of the events"
    return f"Among those who came through {times.first(one.skip_end)} (when {events} occurred)"


def _level(one: Comparison, times: Times) -> str:
    limits, (cohort, reference) = one.level.limits, names_of(one)
    interval = "" if np.isnan(limits.lower) else f" (95% interval {between(*limits)})"
    had = f"{cohort} had {number(one.level.value)} times the"
    hazard = f"cumulative hazard of {reference}"
    level = f"Allowing for {LOSS}, {had} {hazard}. This is the level{interval}."
    if among := _among(one, times):
        level = (
            f"{among}, {had} adjusted {hazard}. This is the level{interval}. It allows for {LOSS}."
        )
    return _joined(level, _standard(one))


def changes(limits: Limits) -> str:
    return " to ".join(map(percent_change, limits))


def _interval_of_change(one: Comparison) -> str:
    name, limits = "95% interval", one.change.limits
    if one.widened.are_known:
        name, limits = f"widened interval, {FLOOR},", one.widened
    if not limits.lower <= limits.upper:
        return ""
    zero = " and includes zero" if limits.lower <= 1 <= limits.upper else ""
    return f"The {name} is {changes(limits)}{zero}."


def other_settings(one: Comparison) -> str:
    ranges, levels, moves = [], one.level_range, one.change_range
    if levels.lower < levels.upper and one.level.is_known:
        ranges.append(f"levels of {between(*levels)} (with this fit)")
    if moves.lower < moves.upper:
        ranges.append(f"changes of {changes(moves)}")
    return f"Other reasonable settings give {listed(ranges)}." if ranges else ""


def movement(one: Comparison) -> str:
    size = percent_change(one.change.value, signed=False)
    direction = "rose" if one.change.value > 1 else "fell"
    return "moved by under 1%" if size == "0%" else f"{direction} by {size}"


def rests_on(one: Comparison, times: Times) -> str:
    events = " and ".join(map(count, one.anchor_events))
    return f"It rests on the cohorts' {events} events in those {times.steps}." * one.has_counts


def _change(one: Comparison, times: Times) -> str:
    first = f"the first {times.steps}"
    if not one.change.is_known:
        unknown = f"The change since {first} is unknown, because they hold too few events."
        return _joined(unknown, other_settings(one))
    subject = "The level includes any difference between the cohorts at the start. It"
    if not one.level.is_known:
        names = " to ".join(names_of(one))
        subject = f"KCOR is the ratio of cumulative hazards of {names}, allowing for {LOSS}. "
        subject += f"{among}, it" if (among := _among(one, times)) else "It"
    text = f"{subject} {movement(one)} after {first}."
    return _joined(text, _interval_of_change(one), rests_on(one, times), other_settings(one))


def large_allowance(one: Comparison) -> str:
    if (theta := one.large_theta) is None:
        return ""
    return f"The allowance rests on a very large frailty (θ up to {theta:,.0f}). {RECOVERY}"


def doubtful_allowance(one: Comparison) -> str:
    if not one.has_doubtful_allowance:
        return ""
    return (
        f"The allowance moves the ratio from {number(one.unadjusted)} to "
        f"{number(one.level.value)}, but the frailty (θ) is barely known: that may be all chance."
    )


def _standing(one: Comparison) -> str:
    checks = "fails a check, so the allowance may be wrong"
    if one.verdict.passes:
        checks = "passes its checks, which does not prove it right"
    elif not one.has_counts:
        checks = "cannot be checked without counts"
    course = COURSES.get(one.robustness.share.course, "")
    return _joined(course, f"The model {checks}.", large_allowance(one), doubtful_allowance(one))


def few_at_risk(one: Comparison, times: Times) -> str:
    if not one.has_few_at_risk:
        return ""
    fewest, label = min((side.at_risk, side.label) for side in one.sides)
    return (
        f"This is read in {times.end_of(one.t_last, one.enrollment)}, when {cohort_name(label)} "
        f"has only {counted(fewest, 'person', 'people')} at risk. A single event can move it far."
    )


def finding(one: Comparison, times: Times) -> list[str]:
    """Short paragraphs. The level comes first: it is what a hazard ratio is, and a constant effect
    is only in it."""
    if not one.has_kcor:
        why = "there are too few events to fit" if one.verdict.is_sparse else "its fit failed"
        return [_joined(f"This comparison has no KCOR: {why}.", _standard(one))]
    level = [_level(one, times)] if one.level.is_known else []
    if one.verdict.is_sparse:
        return [TOO_FEW, *(level or [_change(one, times)])]
    paragraphs = [*level, _change(one, times), _standing(one)]
    return [_joined(few_at_risk(one, times), paragraphs[0]), *paragraphs[1:]]


def what_to_quote(result: Result) -> str:
    every = result.comparisons
    if all(one.verdict.is_sparse for one in every) or not any(one.has_kcor for one in every):
        return ""
    if not any(one.level.is_known for one in every):
        return (
            "Only the change is given, which hides any constant effect. "
            "It does not show harm, benefit or their absence."
        )
    if result.has_doses:
        return "Quote the level and the change: neither shows harm, benefit or their absence."
    return (
        "In a randomised trial, quote the level beside Kaplan–Meier and Cox, which stay the main "
        "analysis. Otherwise quote both: neither then shows harm, benefit or their absence."
    )


def cause_name(cause: CauseCurve) -> str:
    return short(cause.name) if cause.is_chosen else "other causes"


def by_cause(one: Comparison) -> str:
    causes = one.robustness.causes
    has_level = any(cause.band.at(LEVEL, one.row).is_known for cause in causes)
    ratios = (cause.band.at(LEVEL if has_level else CHANGE, one.row) for cause in causes)
    parts = (
        f"{ratio_words(ratio) if ratio.is_known else 'unknown'} for {cause_name(cause)}"
        for cause, ratio in zip(causes, ratios, strict=True)
    )
    return f"By cause, the {'level' if has_level else 'change'} is {listed(parts)}."


def leading_finding(result: Result) -> list[str]:
    lead = result.lead
    causes = [by_cause(lead)] if lead.robustness.causes else []
    return [*foremost(result), *finding(lead, Times.of(result)), *causes]
