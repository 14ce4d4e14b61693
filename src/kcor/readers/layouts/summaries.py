"""Outcome summaries and hazard summaries: counts or hazards by intervals since enrollment."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import polars as pl

from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.steps import with_step
from kcor.readers.cells.columns import decoded, distinct_texts
from kcor.readers.cells.values import hazard, whole_number
from kcor.readers.containers.table import Table
from kcor.readers.layouts import count_tables
from kcor.readers.layouts.carried import carried, cause_column
from kcor.readers.layouts.layout import OF_COUNTS, CountLayout, StatedCounts
from kcor.readers.options import ReadOptions, enrollment_label

COUNTS = {"at_risk": "n_at_risk", "events": "n_events"}
OPTIONAL = {"censored": "n_admin_censored", "entered": "n_entered"}


def _interval(text: str) -> int:
    t = whole_number(text)
    if t < 0:
        raise InputError(f"t is {text}, but it counts intervals from 0 at enrollment")
    return t


def _one_outcome(table: Table, rows: pl.DataFrame, wanted: str | None) -> pl.DataFrame:
    outcomes = count_tables.read_labels(table, rows, table.require("outcome"))
    present = sorted(outcomes.unique())
    listed = ", ".join(present)[:300]
    if wanted is None and len(present) > 1:
        raise table.error(f"it has the outcomes {listed}; pick one with {option('outcome')}")
    if wanted is not None and wanted not in present:
        raise table.error(f"{option('outcome', wanted)} is not one of its outcomes: {listed}")
    return rows.filter(outcomes == (wanted or present[0]))


def _stated_enrollment(table: Table, rows: pl.DataFrame) -> str | None:
    """A column of this name that holds anything but one week is a stratifier."""
    if (column := table.find("Enrollment")) is not None:
        with suppress(InputError):
            labels = set(map(enrollment_label, distinct_texts([rows], [column])))
            return labels.pop() if len(labels) == 1 else None
    return None


def _read(table: Table, options: ReadOptions, has_counts: bool) -> Iterator[StatedCounts]:
    time, cohort = table.require("t"), table.require("cohort_id")
    names = COUNTS if has_counts else {"hazard": "hazard"}
    values = {name: table.require(header) for name, header in names.items()}
    for name, header in OPTIONAL.items() if has_counts else ():
        if (column := table.find(header)) is not None:
            values[name] = column
    every_row = count_tables.count_rows(table, time, values.get("events"), options)
    if not len(every_row):
        return
    rows = _one_outcome(table, every_row, options.outcome)
    left_out = Counter({"other outcome": len(every_row) - len(rows)})

    asked = carried(table, rows, options)
    if asked.cause and has_counts:
        if (column := cause_column(table, rows, asked.cause)) is None:
            raise table.error(
                f"{option('cause', asked.cause)} must name a column that counts some of n_events "
                f"(found: {table.shown_header})"
            )
        values["cause_events"] = column
    stated = _stated_enrollment(table, rows)
    enrollment = stated or "".join(options.enrollment)
    if not stated and len(options.enrollment) > 1:
        raise table.error(
            f"a summary has one enrollment, so give {option('enrollment')} once at most"
        )
    if options.enrollment and not {enrollment, enrollment[:7]} & set(options.enrollment):
        yield StatedCounts(enrollment, None, {})
        return
    if options.step:
        table.choose(f"The column t is taken to count {options.step}s, as {option('step')} says.")

    known = ("outcome", "n_switched", *OPTIONAL.values(), *["Enrollment"] * bool(stated))
    used = [time, cohort, *values.values(), *map(table.find, known)]
    others = count_tables.other_columns(table, rows, used)
    frame = count_tables.to_pandas(
        {
            "row": rows["row"],
            "enrollment": pl.repeat(enrollment, len(rows), eager=True),
            "cohort": count_tables.read_labels(table, rows, cohort),
            **count_tables.read_births(table, rows),
            **others,
            "t": decoded(table, rows, time, _interval, pl.Int64, required=True),
            **(
                count_tables.read_counts(table, rows, values)
                if has_counts
                else {"hazard": decoded(table, rows, values["hazard"], hazard, pl.Float64, True)}
            ),
        }
    )
    frame = count_tables.without_age_totals(table, frame, left_out)
    frame = count_tables.keep_stratifiers(table, frame, list(others), asked)
    yield StatedCounts(enrollment, with_step(frame, asked.step or "week"), left_out, asked)


OUTCOMES = CountLayout(
    "outcome summary",
    "t cohort_id outcome n_at_risk n_events",
    (*OF_COUNTS, "cause"),
    partial(_read, has_counts=True),
    may_jump=True,
)
HAZARDS = CountLayout(
    "hazard summary",
    "t cohort_id outcome hazard",
    OF_COUNTS,
    partial(_read, has_counts=False),
    may_jump=True,
)
