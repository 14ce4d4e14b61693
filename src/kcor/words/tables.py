"""Comparisons as tables of text, with the notes that explain their columns."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from kcor.analysis.result import Result
from kcor.analysis.strata import ALL, POOLED
from kcor.words.checks import verdict_words, weak_controls
from kcor.words.finding import FLOOR
from kcor.words.phrases import MISSING, between, count, with_interval
from kcor.words.prominence import HEAD, MIXED, by_role, with_prominence
from kcor.words.times import Times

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
            "Other settings": texts["range"],
            "Course": _course(row),
            "Checks": verdict_words(row.verdict),
        }

    return _table(rows, cells)


def full_table(rows: pd.DataFrame, times: Times) -> pd.DataFrame:
    """For a paper: each estimate with the people and events behind it."""

    def cells(row: Any) -> dict[str, str]:
        texts = estimates(row)
        own, theirs = (
            "" if np.isnan(people) else f"{count(events)} / {count(people)}"
            for events, people in ((row.events, row.n), (row.reference_events, row.reference_n))
        )
        return {
            "Enrolled": row.enrollment,
            "Cohorts": f"{row.cohort} v {row.reference}",
            "Strata": strata_cell(row),
            f"Read in {times.step}": times.label(row.t_last, row.enrollment),
            "Events / people": own,
            "Reference's events / people": theirs,
            "Level [95%]": texts["level"],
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
    return full_table(publishable(with_prominence(result)), Times.of(result))


def scales_note(result: Result) -> str:
    delta = f" {DELTA}" * (result.settings.interval == "delta")
    return (
        "The level is KCOR (Kirsch Cumulative Outcomes Ratio); the change (anchored KCOR) is the "
        f"level over its value in the first {Times.of(result).steps}.{delta}"
    )


def table_notes(result: Result, rows: pd.DataFrame) -> list[str]:
    """All that a reader of `full_table` needs, since it travels alone."""
    notes = {
        "In “A v B”, B is the reference. Events are counted from enrollment to the read-out.": True,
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
        "Cox's hazard ratio makes no allowance for frailty.": rows.cox_hr.notna().any(),
        "The course is steady if a level and the loss of the frailest explain it; a constant or "
        "slow effect also looks steady.": rows.share_p.notna().any(),
        "The checks test the model of frailty.": True,
        "A pool fails if any of its strata does.": (rows.stratum == POOLED).any(),
        "No number here shows a cause.": True,
    }
    return [note for note, applies in notes.items() if applies]
