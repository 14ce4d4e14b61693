"""The sentences of the short summary: the result, and a line for each doubt that bears on it."""

from collections.abc import Iterator

import pandas as pd

from kcor.analysis.result.comparison import Comparison
from kcor.analysis.result.whole import Result
from kcor.report.words import finding
from kcor.report.words.checks import first_reason
from kcor.report.words.phrases import (
    NOTABLE_SHARE,
    between,
    count,
    number,
    share,
)
from kcor.report.words.reading import quiet_windows, subject
from kcor.report.words.supplement import rejoined_words, risk_cells
from kcor.report.words.tables import DELTA, strata_kinds, text_table
from kcor.report.words.times import Times
from kcor.report.words.windows import spans


def opening(result: Result) -> str:
    lead, pooling = result.lead, ""
    if lead.is_pool:
        held, offered = len(lead.members), len(lead.parts)
        joined = f" ({lead.joined_strata} share a fit)" * bool(lead.joined)
        some = f"{held} of {offered}" if held < offered else held
        pooling = f", pooled over {some} strata of {strata_kinds(result)}{joined}"
    end = Times.of(result).end_of(lead.t_last, lead.enrollment)
    return f"{subject(result)}{pooling}, up to the end of {end}."


def people_table(one: Comparison) -> pd.DataFrame:
    rows = [
        {
            "Cohort": side.label + " (reference)" * (side is one.reference),
            "People": count(side.people),
            "Events": count(side.events),
            "Standardised risk" if one.is_pool else "Risk": risk,
        }
        for side, risk in zip(one.sides, risk_cells(one), strict=True)
    ]
    return text_table(rows[::-1]) if one.has_counts else pd.DataFrame()


def _first_steps(one: Comparison, times: Times) -> str:
    anchor = next(span for span in spans(one.schedule) if span.kind == "anchor")
    return times.span(anchor.first, anchor.last, "")


def _allowing(result: Result) -> str:
    return f"allowing for {finding.LOSS}, as fitted to {quiet_windows(result, of_all=False)}"


def _level(result: Result) -> str:
    one = result.lead
    (cohort, reference), limits = finding.names_of(one), one.level.limits
    interval = f" (95% interval {between(*limits)})" * limits.are_known
    cox = f" Cox's hazard ratio is {finding.ratio_words(one.cox)}." * one.cox.is_known
    return (
        f"Level (KCOR): {_allowing(result)}, {cohort} had {number(one.level.value)} times the "
        f"cumulative hazard of {reference}{interval}.{cox}"
    )


def _change(result: Result, times: Times) -> str:
    one, first = result.lead, _first_steps(result.lead, times)
    if not one.change.is_known:
        return f"Change: unknown, since it starts from {first}, with too few events."
    ratio = "the level"
    if not one.level.is_known:
        ratio = f"{_allowing(result)}, the ratio of cumulative hazards"
    kind, limits = "interval widened by negative controls,", one.widened
    if not limits.are_known:
        kind, limits = "95% interval", one.change.limits
    interval = f" ({kind} {finding.changes(limits)})" if limits.are_known else ""
    moved = f"{ratio} {finding.movement(one)} after {first}{interval}"
    return f"Change: {moved}. {finding.rests_on(one, times)}".rstrip()


def findings(result: Result) -> list[str]:
    lead, times = result.lead, Times.of(result)
    if not lead.has_kcor:
        return finding.finding(lead, times)
    said = [_level(result)] if lead.level.is_known else []
    if not (said and lead.verdict.is_sparse):
        said.append(_change(result, times))
        said += filter(None, [rejoined_words(result)])
    return said + ([finding.by_cause(lead)] if lead.robustness.causes else [])


def _doubts(result: Result) -> Iterator[str]:
    one, times = result.lead, Times.of(result)
    if one.verdict.is_sparse:
        yield finding.TOO_FEW
    elif not one.verdict.passes:
        among = f" in {one.verdict.refusal}, as" * (len(one.fitted) > 1)
        yield (
            f"The allowance for frailty may be wrong. {first_reason(one, f'A check fails{among}')}"
        )
    if one.skipped_share >= NOTABLE_SHARE:
        first, events = times.first(one.skip_end), share(one.skipped_share)
        yield f"The ratios leave out {first}, in which {events} of the events occurred."
    yield finding.few_at_risk(one, times)
    if one.verdict.is_sparse:
        return
    if (theta := one.large_theta) is not None:
        yield (
            f"The allowance is very large (θ up to {theta:,.0f}). It takes any fall in risk, even "
            "recovery, for frailty."
        )
    yield finding.doubtful_allowance(one)
    if one.verdict.anchor.unsettled and one.change.is_known:
        yield (
            f"The ratio was still moving in the first {times.steps}, so the change depends on "
            "where it starts."
        )
    if one.fits_disagree:
        yield "Least squares and the likelihood fit do not agree."
    yield finding.other_settings(one)
    if result.settings.interval == "delta":
        yield DELTA


def doubts(result: Result) -> list[str]:
    return [f"- {doubt}" for doubt in _doubts(result) if doubt] if result.lead.has_kcor else []


def meaning(result: Result) -> str:
    """What the numbers do not show."""
    lead = result.lead
    if not lead.has_kcor:
        return ""
    passes = "The checks pass, which proves no model right. " * lead.verdict.passes
    if result.has_doses:
        has_rejoined = any(one.supplement.rejoined for one in result.comparisons)
        return (
            f"{passes}This cannot prove or rule out harm or benefit: people choose their "
            "doses, and a healthy start that wears off also gives a rise."
            + " Rejoining cancels only the choice of the last dose."
            * has_rejoined
        )
    if not lead.level.is_known:
        return f"{passes}The change hides any constant effect, and shows no cause."
    return (
        f"{passes}KCOR shows no cause. In a randomised trial, Kaplan–Meier and Cox stay the main "
        "analysis."
    )
