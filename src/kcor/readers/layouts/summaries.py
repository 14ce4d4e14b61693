"""Outcome summaries and hazard summaries: counts or hazards by intervals since enrollment."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import polars as pl

from kcor.errors import InputError
from kcor.readers.cells.columns import decoded
from kcor.readers.cells.values import hazard, whole_number
from kcor.readers.containers.table import Table
from kcor.readers.layouts import count_tables
from kcor.readers.layouts.layout import CountLayout, Part
from kcor.readers.options import ReadOptions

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
        raise table.error(f"it has the outcomes {listed}; pick one with --outcome")
    if wanted is not None and wanted not in present:
        raise table.error(f"--outcome {wanted} is not one of its outcomes: {listed}")
    return rows.filter(outcomes == (wanted or present[0]))


def _read(table: Table, options: ReadOptions, has_counts: bool) -> Iterator[Part]:
    time, cohort = table.require("t"), table.require("cohort_id")
    names = COUNTS if has_counts else {"hazard": "hazard"}
    values = {name: table.require(header) for name, header in names.items()}
    for name, header in OPTIONAL.items() if has_counts else ():
        if (column := table.find(header)) is not None:
            values[name] = column
    if len(options.enrollment) > 1:
        raise table.error("a summary has one enrollment, so give --enrollment once at most")
    every_row = count_tables.count_rows(table, time, values.get("events"))
    if not len(every_row):
        return
    rows = _one_outcome(table, every_row, options.outcome)
    left_out = Counter({"other outcome": len(every_row) - len(rows)})

    used = [time, cohort, *values.values()]
    unused = map(table.find, ("outcome", "n_switched", *OPTIONAL.values()))
    others = count_tables.other_columns(table, rows, [*used, *unused])
    enrollment = "".join(options.enrollment)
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
    yield Part(enrollment, count_tables.keep_stratifiers(frame, list(others), options.by), left_out)


OUTCOMES = CountLayout(
    "outcome summary",
    "t cohort_id outcome n_at_risk n_events",
    ("outcome", "totals"),
    partial(_read, has_counts=True),
    may_jump=True,
)
HAZARDS = CountLayout(
    "hazard summary",
    "t cohort_id outcome hazard",
    ("outcome",),
    partial(_read, has_counts=False),
    may_jump=True,
)
