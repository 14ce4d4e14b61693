"""Comparisons as tables of text, with the notes that explain their columns."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from kcor.analysis.result.comparison import MIN_AT_RISK, Comparison
from kcor.analysis.result.estimates import Estimate
from kcor.analysis.result.place import Role
from kcor.analysis.result.robustness import Course
from kcor.analysis.result.whole import Result
from kcor.core.columns import BIRTH
from kcor.report.words.checks import verdict_words, weak_controls
from kcor.report.words.finding import FLOOR, doubtful_allowance, large_allowance
from kcor.report.words.phrases import (
    MISSING,
    NOTABLE_SHARE,
    between,
    count,
    listed,
    rounding_words,
    share,
    short,
    with_interval,
)
from kcor.report.words.supplement import (
    difference_cells,
    rejoined_cell,
    risk_cells,
    risk_difference,
)
from kcor.report.words.times import Times
from kcor.report.words.warnings import foremost

# The results table has every pool, and their strata if it then stays within so many rows.
ROWS_WITH_STRATA = 16
DELTA = "The intervals take the frailty as known, and so are too narrow."


def text_table(rows: Iterable[dict[str, str]]) -> pd.DataFrame:
    """A column that would be empty is left out."""
    table = pd.DataFrame(list(rows))
    return table.loc[:, ~table.isin(["", MISSING]).all()]


def strata_kinds(result: Result) -> str:
    return listed("year of birth" if name == BIRTH else name for name in result.stratified_by)


def estimates(one: Comparison) -> dict[str, str]:
    return {
        "level": with_interval(*one.level),
        "change": with_interval(*one.change),
        "widened": between(*one.widened),
        "levels": between(*one.level_range) if one.level.is_known else MISSING,
        "range": between(*one.change_range),
        "unadjusted": with_interval(*Estimate(one.unadjusted)),
        "cox": with_interval(*one.cox),
        "risks": risk_difference(one),
        "rejoined": rejoined_cell(one),
    } | difference_cells(one)


def strata_cell(one: Comparison) -> str:
    if one.is_pool:
        return f"{len(one.members)} pooled"
    return "all, mixed" * (one.role == Role.MIXED) if one.is_everyone else one.stratum


def _course(one: Comparison) -> str:
    course = one.robustness.share.course
    return str(course) if course in (Course.STEADY, Course.CHANGES) else MISSING


def short_table(shown: Sequence[Comparison], verbose: bool) -> pd.DataFrame:
    """For the summary. The widened interval stands in for the narrower one."""
    is_widened = any(one.widened.are_known for one in shown)
    has_strata = len({one.stratum for one in shown}) > 1
    has_enrollments = len({one.enrollment for one in shown}) > 1

    def cells(one: Comparison) -> dict[str, str]:
        texts, widened = estimates(one), with_interval(one.change.value, *one.widened)
        return {
            "Enrolled": one.enrollment * has_enrollments,
            "Cohort": one.cohort.label,
            "Stratum": one.stratum * has_strata,
            "Level [95%]": texts["level"],
            **({"Change [widened]": widened} if is_widened else {"Change [95%]": texts["change"]}),
            "Rejoined change (share)": texts["rejoined"] * (not verbose),
            "Change's range": texts["range"] * verbose,
            "Course": _course(one) * verbose,
            "Checks": verdict_words(one.verdict),
        }

    return text_table(map(cells, shown))


def _membership(one: Comparison) -> str:
    """Said only where a reader would assume the opposite."""
    if one.role != Role.PART:
        return ""
    if one.is_joined:
        return " (joined)"
    return " (in the pool)" * one.verdict.is_sparse if one.in_pool else " (not in the pool)"


def _full_row(one: Comparison, result: Result, is_withheld: bool = False) -> dict[str, str]:
    """Each estimate with the people and events behind it."""
    times, kinds, lead = Times.of(result), strata_kinds(result), result.lead
    texts = estimates(one)
    if is_withheld:
        texts |= dict.fromkeys(("level", "levels", "change", "widened", "range"), MISSING)
    own, theirs = (
        f"{count(side.events)} / {count(side.people)}" * one.has_counts for side in one.sides
    )
    used = " v ".join(count(side.events - side.events_before(one.skip_end)) for side in one.sides)
    read = times.label(one.t_last, one.enrollment) + times.in_own_unit(one.t_last + 1)
    return {
        "Enrolled": one.enrollment,
        "Cohorts": f"{one.cohort.label} v {one.reference.label}",
        f"Strata of {short(kinds)}": strata_cell(one) + _membership(one),
        f"Read in {times.step}": read,
        "Events / people": own,
        "Reference's events / people": theirs,
        f"Events after {times.first(lead.skip_end)}": used * (lead.skipped_share >= NOTABLE_SHARE),
        "KCOR (level) [95%]": texts["level"],
        "Level, other settings": texts["levels"],
        "Change [95%]": texts["change"],
        "Change, widened (a floor)": texts["widened"],
        "Change, other settings": texts["range"],
        "Cox's ratio [95%]": texts["cox"],
        "Course": _course(one),
        "Checks": verdict_words(one.verdict),
        "Risks": " v ".join(filter(None, risk_cells(one))),
        # A spreadsheet would take a leading plus or hyphen for a formula.
        "Risk difference, points [95%]": texts["risks"].replace("+", "").replace("-", "−"),
    }


def _publishable(result: Result) -> list[Comparison]:
    shown = result.with_role(Role.HEAD, Role.PART)
    return shown if len(shown) <= ROWS_WITH_STRATA else result.with_role(Role.HEAD)


def results_table(result: Result) -> pd.DataFrame:
    """The table for a paper. A fit to a handful of events can look precise, so it is withheld."""
    shown = _publishable(result)
    return text_table(_full_row(one, result, result.is_minor(one)) for one in shown)


def complete_table(result: Result) -> pd.DataFrame:
    """Every comparison, with nothing withheld."""
    return text_table(_full_row(one, result) for one in result.with_role(*Role))


def scales_note(result: Result) -> str:
    delta = f" {DELTA}" * (result.settings.interval == "delta")
    return (
        "The level is KCOR (Kirsch Cumulative Outcomes Ratio). The change (anchored KCOR) is the "
        f"level over its value in the first {Times.of(result).steps}.{delta}"
    )


def outcome_words(result: Result) -> str:
    """Empty where the input names no column for it."""
    events = [one for one in result.source.get("status") or () if one["meaning"] == "event"]
    options = result.source.get("options", {})
    column = options.get("status_column") or options.get("event_column")
    if events:
        values = " or ".join(short(str(one["value"] or "a blank")) for one in events)
        return f"The outcome is {short(events[0]['column'])} = {values}."
    return f"The outcome is the column {short(column)}." if column else ""


def skip_words(result: Result) -> str:
    lead = result.lead
    if not result.settings.skip:
        return ""
    first = Times.of(result).first(lead.skip_end)
    said = f"All ratios leave out {first}, so they describe those who came through that time."
    if not lead.has_counts:
        return said
    whose = " of the largest comparison" * (len(result.with_role(Role.HEAD)) > 1)
    skipped = sum(side.events_before(lead.skip_end) for side in lead.sides)
    return (
        f"{said} It holds {count(skipped)} of the {count(lead.events)} events{whose} "
        f"({share(lead.skipped_share)})."
    )


def any_known(values: Iterable[float]) -> bool:
    return not np.isnan(list(values)).all()


def table_notes(result: Result) -> list[str]:
    """All that a reader of `results_table` needs, since it travels alone."""
    shown = _publishable(result)
    sparse = [one for one in shown if one.verdict.is_sparse]
    told = [one for one in shown if not result.is_minor(one)]
    is_widened = any_known(one.widened.lower for one in told)
    notes = dict.fromkeys(foremost(result), True) | {
        outcome_words(result): True,
        rounding_words(result.source.get("rounded")): True,
        "In “A v B”, B is the reference. Events are counted from enrollment to the read-out.": True,
        "Risks are Kaplan–Meier's from enrollment, with no allowance for frailty."
        + " A pool's are standardised to both cohorts' people."
        * any(one.is_pool for one in shown): any(one.supplement.risks for one in shown),
        skip_words(result): True,
        f"A cohort has under {MIN_AT_RISK} people at risk at its read-out, where a single event "
        "can move its ratios far.": any(
            one.has_few_at_risk and not one.verdict.is_sparse for one in shown
        ),
        scales_note(result): True,
        "KCOR is the ratio of cumulative hazards, each adjusted for frailty.": True,
        "The widened interval adds the error that negative controls showed. They cannot see "
        f"selection into a cohort, so it is {FLOOR}.{weak_controls(result)}": is_widened,
        "No interval is widened by negative controls, so each allows for chance alone.": (
            not is_widened and any_known(one.change.lower for one in shown)
        ),
        "The range under other settings is no confidence interval.": any_known(
            one.change_range.lower for one in told
        ),
        "The level's range covers fewer settings than the change's.": (
            any_known(one.level_range.lower for one in shown)
            and any(one.choices for one in result.comparisons)
        ),
        "Cox's hazard ratio makes no allowance for frailty.": any(
            one.cox.is_known for one in shown
        ),
        "The course is steady if a level and the loss of the frailest explain it; a constant or "
        "slow effect also looks steady.": any_known(one.robustness.share.p_value for one in shown),
        "The checks test the model of frailty.": True,
        large_allowance(result.lead): True,
        doubtful_allowance(result.lead): True,
        f"“Too few in the window” means under {result.settings.thresholds.min_events} events of a "
        "cohort in the quiet window, where frailty is measured.": bool(sparse),
        "A stratum marked “in the pool” counts towards it, even where its own KCOR is withheld.": (
            any(one.in_pool and not one.is_joined for one in sparse)
        ),
        "A pool joins its small strata, standardised by their sizes, and fits them as one.": any(
            one.joined for one in shown
        ),
        "A pool fails if any of its fits does.": any(one.is_pool for one in shown),
        "No number here shows a cause.": True,
    }
    return [note for note, applies in notes.items() if note and applies]
