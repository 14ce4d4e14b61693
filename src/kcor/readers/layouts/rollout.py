"""The weeks before enrollment, as `kcor aggregate` writes them beside its counts."""

import pandas as pd
import polars as pl

from kcor.core.columns import BIRTH, stratifiers
from kcor.readers.cells.births import birth_year
from kcor.readers.cells.columns import decoded
from kcor.readers.cells.rows import all_rows
from kcor.readers.cells.values import whole_number
from kcor.readers.containers.table import Table
from kcor.readers.layouts import count_tables
from kcor.readers.layouts.carried import CAUSE_EVENTS
from kcor.readers.layouts.layout import Layout
from kcor.readers.limits import MAX_INTERVALS
from kcor.readers.options import enrollment_label

# No name is one of the counts', so that no program takes these rows for follow-up.
ENROLLMENT, WEEKS, DOSES = "before_enrollment", "weeks_before", "doses_held"
VALUES = {"at_risk": "held_at_risk", "events": "held_events", "cause_events": CAUSE_EVENTS}
ROLLOUT = Layout("rollout", " ".join([ENROLLMENT, WEEKS, DOSES]), ())


def as_stored(rollout: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            ENROLLMENT: rollout.enrollment.str.replace("-", "_", n=1),
            WEEKS: -rollout.t,
            DOSES: rollout.cohort,
            **{name: rollout[name] for name in stratifiers(rollout)},
            **{
                header: rollout[name] if (rollout[name] % 1).any() else rollout[name].astype(int)
                for name, header in VALUES.items()
                if name in rollout
            },
        }
    )


def read_stored(table: Table) -> pd.DataFrame:
    rows = all_rows(table)
    enrollment, weeks, doses = map(table.require, (ENROLLMENT, WEEKS, DOSES))
    values = {
        name: table.require(header)
        for name, header in VALUES.items()
        if name != "cause_events" or table.find(header) is not None
    }
    before = decoded(table, rows, weeks, whole_number, pl.Int64, required=True)
    if not before.is_between(1, MAX_INTERVALS).all():
        raise table.error(f"it must count from 1 to {MAX_INTERVALS:,}", column=weeks)
    columns = {
        "enrollment": decoded(table, rows, enrollment, enrollment_label, pl.String, required=True),
        "cohort": count_tables.read_labels(table, rows, doses),
        **count_tables.other_columns(table, rows, [enrollment, weeks, doses, *values.values()]),
        "t": -before,
        **count_tables.read_counts(table, rows, values),
    }
    if (births := table.find(BIRTH)) is not None:
        columns[BIRTH] = decoded(table, rows, births, birth_year, pl.Int64, required=True)
    return count_tables.to_pandas(columns)
