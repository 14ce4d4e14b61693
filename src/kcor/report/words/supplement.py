"""Risks, periods, subgroups and rejoined cohorts, as sentences and tables of text."""

import numpy as np

from kcor.analysis.result.comparison import Comparison
from kcor.analysis.result.estimates import CHANGE, Estimate
from kcor.analysis.result.place import Role
from kcor.analysis.result.whole import Result
from kcor.core.columns import BIRTH
from kcor.report.words.finding import cause_name, names_of
from kcor.report.words.phrases import (
    MISSING,
    between,
    capitalized,
    count,
    listed,
    p_value,
    percent_change,
    share,
    short,
    with_interval,
)
from kcor.report.words.times import Times

TextRow = dict[str, str]
REJOINING = (
    "Whoever takes a dose leaves the cohort with one dose fewer. Rejoining compares both together, "
    "and any with more doses, against the reference. Sorting into the dose then cancels, while "
    "events that it adds remain, diluted. A rise that remains is not thereby a harm: the "
    "reference’s rate may have fallen, as its own selection fades or after a wave that struck it "
    "harder. Rejoining says nothing of the first dose."
)


def _decimals(one: Comparison) -> int:
    """Enough for two digits of the greater risk."""
    risks = one.supplement.risks
    greater = 100 * max(risks.cohort, risks.reference) if risks else 0
    return max(1 - int(np.floor(np.log10(greater))), 1) if greater > 0 else 1


def risk_cells(one: Comparison) -> tuple[str, str]:
    if (risks := one.supplement.risks) is None:
        return "", ""
    digits = _decimals(one)
    return f"{risks.cohort:.{digits}%}", f"{risks.reference:.{digits}%}"


def risk_difference(one: Comparison) -> str:
    """In percentage points."""
    if (risks := one.supplement.risks) is None:
        return MISSING
    value, lower, upper = (f"{100 * x:+.{_decimals(one)}f}" for x in risks.difference)
    return f"{value} [{lower}, {upper}]" if risks.difference.limits.are_known else value


def risk_words(one: Comparison, with_risks: bool = False) -> str:
    if one.supplement.risks is None:
        return ""
    risks = f"are {' against '.join(risk_cells(one))}, and " * with_risks
    kind = "Standardised " * one.is_pool
    differ = f"differ by {risk_difference(one)} points"
    return f"{kind}Kaplan–Meier risks {risks}{differ}. They ignore frailty."


def rejoined_change(one: Comparison) -> Estimate:
    """With the widened interval, if there is one."""
    if (rejoined := one.supplement.rejoined) is None:
        return Estimate()
    widened = one.rejoined_widened
    return Estimate(rejoined.change.value, *widened) if widened.are_known else rejoined.change


def rejoined_cell(one: Comparison) -> str:
    """With the cohort's share, since the other doses may be most of what is rejoined."""
    rejoined, change = one.supplement.rejoined, rejoined_change(one)
    if rejoined is None or not change.is_known:
        return MISSING
    return f"{with_interval(*change)} ({share(rejoined.share)})"


def rejoined_words(result: Result) -> str:
    """Unless the input says that its cohorts are doses, the sentence owns up to assuming it."""
    one, are_doses = result.lead, result.source.get("are_doses")
    rejoined, change = one.supplement.rejoined, rejoined_change(one)
    if rejoined is None or not change.is_known:
        return ""
    kind = "widened" if one.rejoined_widened.are_known else "95% interval"
    limits = " to ".join(map(percent_change, change.limits)) if change.limits.are_known else ""
    doses = f"{rejoined.doses} or more doses" + " (if the labels count doses)" * (not are_doses)
    causes = [
        f"{percent_change(value)} for {cause_name(cause)}"
        for cause, band in zip(one.robustness.causes, rejoined.causes, strict=False)
        if not np.isnan(value := band.at(CHANGE, one.row).value)
    ]
    return (
        f"Rejoined: among everyone with {doses}, so that sorting into dose {rejoined.doses + 1} "
        f"cancels, the change is {percent_change(change.value)}"
        f"{f' ({kind}: {limits})' * bool(limits)}"
        f"{f'; by cause, {listed(causes)}' * bool(causes)}. "
        f"{capitalized(names_of(one)[0])} had {share(rejoined.share)} of their events."
    )


def rejoined_rows(result: Result) -> list[TextRow]:
    """A cohort of a handful is left out, since its rejoined change is that of the others."""
    rows = []
    for one in result.with_role(Role.HEAD):
        if (rejoined := one.supplement.rejoined) and not result.is_minor(one):
            rows.append(
                {
                    "Enrolled": one.enrollment,
                    "Cohorts": f"{one.cohort.label} v {one.reference.label}",
                    "Stratum": one.stratum * (not one.is_pool and not one.is_everyone),
                    "Its own change [95%]": with_interval(*one.change),
                    "Rejoined change [95%]": with_interval(*rejoined.change),
                    "Widened": between(*one.rejoined_widened),
                    "Rejoined as": f"{rejoined.doses} or more doses",
                    "Its share of their events": (
                        MISSING if np.isnan(rejoined.share) else share(rejoined.share)
                    ),
                }
            )
    return rows


def period_rows(one: Comparison, times: Times) -> list[TextRow]:
    if (periods := one.supplement.periods) is None:
        return []
    return [
        {
            times.steps.capitalize(): " to ".join(map(str, sorted({first, last})))
            + " (left out of KCOR)" * bool(last < one.skip_end),
            "Events": count(events),
            "Reference’s": count(theirs),
            "Rate ratio [95%]": with_interval(*ratio),
        }
        for first, last, events, theirs, *ratio in zip(*(v.tolist() for v in periods), strict=True)
    ]


def _column_name(column: str) -> str:
    return "year of birth" if column == BIRTH else short(column)


def subgroup_rows(one: Comparison, times: Times) -> list[TextRow]:
    return [
        {
            "Column": _column_name(column),
            "Value": group.value,
            "Strata": str(group.strata),
            "Read in": times.label(group.t_last, one.enrollment),
            "Events": " v ".join(map(count, group.counts[1::2])),
            "Level [95%]": with_interval(*group.level),
            "Change [95%]": with_interval(*group.change),
        }
        for column, groups, *_ in one.supplement.subgroups
        for group in groups
    ]


def agreement_words(one: Comparison) -> str:
    said = []
    for column, _, *tests in one.supplement.subgroups:
        scales = zip(("levels", "changes"), tests, strict=True)
        if found := [f"{p_value(p)} for the {name}" for name, p in scales if not np.isnan(p)]:
            said.append(
                f"The test that they agree over {_column_name(column)} gives {listed(found)}."
            )
    return " ".join(said)


def difference_cells(one: Comparison) -> dict[str, str]:
    """Kirsch's two differences at the read-out."""
    if (found := one.differences) is None:
        return {"difference": MISSING, "rmst": MISSING}
    cells = {}
    for name, curve, limits in (
        ("difference", found.difference, found.difference_limits),
        ("rmst", found.rmst_difference, found.rmst_limits),
    ):
        value, lower, upper = (
            f"{x:+#.2g}" if abs(x) < 10 else f"{x:+,.0f}" for x in (curve[one.row], *limits)
        )
        interval = f" [{lower}, {upper}]" * limits.are_known
        cells[name] = MISSING if np.isnan(curve[one.row]) else value + interval
    return cells


def rollout_absence(result: Result) -> str:
    """Why dose cohorts come with no rollout."""
    if result.rollouts or not result.has_doses:
        return ""
    if result.source.get("options", {}).get("round"):
        return "The weeks before enrollment are left out, since the counts are rounded."
    return "These counts come with no weeks before enrollment, so the rollout cannot be shown."
