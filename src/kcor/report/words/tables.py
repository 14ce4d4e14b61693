"""Comparisons as tables of text, with the notes that explain their columns."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from kcor.analysis.estimation.cautions import MIN_AT_RISK
from kcor.analysis.preparation.strata import ALL, POOLED
from kcor.analysis.result.whole import Result
from kcor.report.words.checks import verdict_words, weak_controls
from kcor.report.words.finding import FLOOR, large_allowance
from kcor.report.words.phrases import MISSING, between, count, share, short, with_interval
from kcor.report.words.prominence import (
    HEAD,
    MIXED,
    NOTABLE_SHARE,
    PART,
    by_role,
    lead_of,
    strata_kinds,
    with_prominence,
)
from kcor.report.words.times import Times

# The results table has every pool, and their strata if it then stays within so many rows.
ROWS_WITH_STRATA = 16
DELTA = "The intervals take the frailty as known, and so are too narrow."


def _table(rows: pd.DataFrame, cells: Callable[[Any], dict[str, str]]) -> pd.DataFrame:
    """A column that would be empty is left out."""
    table = pd.DataFrame(map(cells, rows.itertuples()))
    return table.loc[:, ~table.isin(["", MISSING]).all()]


def estimates(row: Any) -> dict[str, str]:
    return {
        "level": with_interval(row.kcor, row.lower, row.upper),
        "change": with_interval(row.kcor_anchored, row.anchored_lower, row.anchored_upper),
        "widened": between(row.widened_lower, row.widened_upper),
        "levels": MISSING if np.isnan(row.kcor) else between(row.level_low, row.level_high),
        "range": between(row.sensitivity_low, row.sensitivity_high),
        "unadjusted": with_interval(row.unadjusted_ratio, np.nan, np.nan),
        "cox": with_interval(row.cox_hr, row.cox_lower, row.cox_upper),
    }


def strata_cell(row: Any) -> str:
    if row.stratum == POOLED:
        return f"{row.strata:.0f} pooled" if row.strata else "none pooled"
    return row.stratum if row.stratum != ALL else "all, mixed" * (row.role == MIXED)


def _course(row: Any) -> str:
    return row.course if row.course in ("steady", "changes") else MISSING


def short_table(rows: pd.DataFrame) -> pd.DataFrame:
    """For the summary. The widened interval stands in for the narrower one."""
    is_widened, has_strata = rows.widened_lower.notna().any(), rows.stratum.nunique() > 1

    def cells(row: Any) -> dict[str, str]:
        texts = estimates(row)
        widened = with_interval(row.kcor_anchored, row.widened_lower, row.widened_upper)
        return {
            "Enrolled": row.enrollment * (rows.enrollment.nunique() > 1),
            "Cohort": row.cohort,
            "Stratum": row.stratum * has_strata,
            "Level [95%]": texts["level"],
            **({"Change [widened]": widened} if is_widened else {"Change [95%]": texts["change"]}),
            "Change's range": texts["range"],
            "Course": _course(row),
            "Checks": verdict_words(row.verdict),
        }

    return _table(rows, cells)


def _membership(row: Any) -> str:
    """Said only where a reader would assume the opposite."""
    if row.role != PART:
        return ""
    return " (in the pool)" * row.sparse if row.in_pool else " (not in the pool)"


def full_table(result: Result, rows: pd.DataFrame) -> pd.DataFrame:
    """For a paper: each estimate with the people and events behind it."""
    times, kinds = Times.of(result), strata_kinds(result)
    strata = "Strata" if kinds == "the input" else f"Strata of {short(kinds)}"
    lead = lead_of(rows)
    after = f"Events after {times.first(lead.skip_end)}"
    skips_many = lead.skipped_share >= NOTABLE_SHARE

    def cells(row: Any) -> dict[str, str]:
        texts = estimates(row)
        own, theirs = (
            "" if np.isnan(people) else f"{count(events)} / {count(people)}"
            for events, people in ((row.events, row.n), (row.reference_events, row.reference_n))
        )
        used = row.events - row.skipped, row.reference_events - row.reference_skipped
        read = times.label(row.t_last, row.enrollment) + times.in_own_unit(row.t_last + 1)
        return {
            "Enrolled": row.enrollment,
            "Cohorts": f"{row.cohort} v {row.reference}",
            strata: strata_cell(row) + _membership(row),
            f"Read in {times.step}": read,
            "Events / people": own,
            "Reference's events / people": theirs,
            after: " v ".join(map(count, used)) if skips_many else "",
            "KCOR (level) [95%]": texts["level"],
            "Level, other settings": texts["levels"],
            "Change [95%]": texts["change"],
            "Change, widened (a floor)": texts["widened"],
            "Change, other settings": texts["range"],
            "Cox's ratio [95%]": texts["cox"],
            "Course": _course(row),
            "Checks": verdict_words(row.verdict),
        }

    return _table(rows, cells)


def publishable(rows: pd.DataFrame) -> pd.DataFrame:
    """A fit to a handful of events can look precise, so it stays out of a paper's table."""
    rows = by_role(rows[rows.role != MIXED])
    if len(rows) > ROWS_WITH_STRATA:
        rows = rows[rows.role == HEAD]
    fitted = ("kcor", "kcor_anchored", "widened_lower", "sensitivity_low")
    is_withheld = rows["sparse"] & (rows.place > 0)
    return rows.assign(**{name: rows[name].mask(is_withheld) for name in fitted})


def results_table(result: Result) -> pd.DataFrame:
    """The report's results table, as text."""
    return full_table(result, publishable(with_prominence(result)))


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


def skip_words(result: Result, rows: pd.DataFrame) -> str:
    lead = lead_of(rows)
    if not result.settings.skip:
        return ""
    first = Times.of(result).first(lead.skip_end)
    said = f"All ratios leave out {first}, so they describe those who came through that time."
    if np.isnan(lead.n):
        return said
    whose = " of the largest comparison" * bool((rows.role == HEAD).sum() > 1)
    skipped, events = lead.skipped + lead.reference_skipped, lead.events + lead.reference_events
    return (
        f"{said} It holds {count(skipped)} of the {count(events)} events{whose} "
        f"({share(lead.skipped_share)})."
    )


def table_notes(result: Result, rows: pd.DataFrame) -> list[str]:
    """All that a reader of `full_table` needs, since it travels alone."""
    notes = {
        outcome_words(result): True,
        "In “A v B”, B is the reference. Events are counted from enrollment to the read-out.": True,
        skip_words(result, rows): True,
        f"A cohort has under {MIN_AT_RISK} people at risk at its read-out, where a single event "
        "can move its ratios far.": (rows.few_at_risk & ~rows["sparse"]).any(),
        scales_note(result): True,
        "KCOR is the ratio of cumulative hazards, each adjusted for frailty.": True,
        "The widened interval adds the error that negative controls showed. They cannot see "
        f"selection into a cohort, so it is {FLOOR}.{weak_controls(result)}": (
            rows.widened_lower.notna().any()
        ),
        "No interval is widened by negative controls, so each allows for chance alone.": (
            rows.widened_lower.isna().all() and rows.anchored_lower.notna().any()
        ),
        "The range under other settings is no confidence interval.": (
            rows.sensitivity_low.notna().any()
        ),
        "The level's range covers fewer settings than the change's.": (
            rows.level_low.notna().any() and not result.choices.empty
        ),
        "Cox's hazard ratio makes no allowance for frailty.": rows.cox_hr.notna().any(),
        "The course is steady if a level and the loss of the frailest explain it; a constant or "
        "slow effect also looks steady.": rows.share_p.notna().any(),
        "The checks test the model of frailty.": True,
        large_allowance(lead_of(rows).large_theta): True,
        f"“Too few in the window” means under {result.settings.thresholds.min_events} events of a "
        "cohort in the quiet window, where frailty is measured.": rows["sparse"].any(),
        "A stratum marked “in the pool” counts towards it, even where its own KCOR is withheld.": (
            (rows["sparse"] & (rows.role == PART) & rows.in_pool.eq(True)).any()
        ),
        "A pool fails if any of its strata does.": (rows.stratum == POOLED).any(),
        "No number here shows a cause.": True,
    }
    return [note for note, applies in notes.items() if note and applies]
