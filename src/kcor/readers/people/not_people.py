"""Tables of durations whose rows are not the people, or the numbers of people, that they seem."""

import re

import numpy as np
import polars as pl

from kcor.core.messages import Grave, option
from kcor.readers.people.reader import PeopleReader

ENOUGH_ROWS = 10
# A true count of this size is hardly ever 0 at a time when the table has other events.
LARGE_WEIGHT, MOSTLY = 5, 0.75
# The variance of a number of rows over its mean. It is 0 for full cells, and up to 1 for people.
LIKE_PEOPLE = 0.35
SAMPLING_NAME = re.compile(r".*(survey|sampl|svy|propensity|ipt?w).*|pweight|wt(mec|int).*")


def _numbers(texts: pl.Series) -> pl.Series:
    plain = texts.cast(pl.String).str.strip_chars().str.replace(",", ".")
    return plain.cast(pl.Float64, strict=False)


def _counts_down(rows: pl.DataFrame) -> bool:
    """Whether `left` falls at every time of each series, by more people than there are rows."""
    left, time = pl.col("left"), pl.col("time")
    if len(rows) < ENOUGH_ROWS or rows.select(((left % 1 != 0) | left.is_null()).any()).item():
        return False
    is_numbering = (rows["left"].sort().diff() == 1).all()
    if is_numbering or abs(rows.select(pl.corr(left, time)).item()) > 1 - 1e-5:
        return False  # It is an ID, or the time again.
    falls = ((left.diff() < 0) & (time.diff() > 0)).all() & (left.min() >= 0)
    series = rows.sort("time").group_by("series").agg(falls, most=left.max(), rows=pl.len())
    is_long = 2 * len(series) <= len(rows) - ENOUGH_ROWS
    return is_long and series["left"].all() and (series["most"] > series["rows"]).any()


def refuse_survival_table(reader: PeopleReader, batch: pl.DataFrame) -> None:
    """Judges the texts, since such a table's numbers of events need not be a status."""
    columns, table = reader.columns, reader.table
    if not columns.are_durations or columns.weight is not None:
        return
    keys = (str(column) for column in (columns.group, *columns.strata.values()))
    rows = batch.select(series=pl.struct(*set(keys)).rank("dense"))
    rows = rows.with_columns(time=_numbers(batch[str(columns.exit)]))
    if rows["time"].has_nulls() or rows.is_duplicated().any():
        return
    for column in (column for column in reader.unused if str(column) in batch):
        if _counts_down(rows.with_columns(left=_numbers(batch[str(column)]))):
            raise table.error(
                "this is a Kaplan–Meier table, with a row for each time and not for each person: "
                f"the column {table.header[column].strip()} counts the people at risk. Give the "
                "people's own rows, or counts for each week with the columns t, cohort_id, "
                "outcome, n_at_risk and n_events"
            )


def _events_come_singly(events: pl.DataFrame) -> bool:
    """Large frequencies fill the same cells at every time. Sampled people come and go at random."""
    times = events.select(pl.col("exit").unique().sort())
    for _, own in events.group_by("group"):
        if len(own) < ENOUGH_ROWS or (own["weight"] >= LARGE_WEIGHT).sum() < MOSTLY * len(own):
            continue
        span = times.filter(pl.col("exit").is_between(own["exit"].min(), own["exit"].max()))
        rows = span.join(own.group_by("exit").len(), "exit", "left").sort("exit")["len"]
        cells = rows.fill_null(0).to_numpy().astype(int)
        if len(cells) >= ENOUGH_ROWS and (np.diff(cells) ** 2).sum() > 2 * LIKE_PEOPLE * len(own):
            return True
    return False


def warn_of_sampling_weights(reader: PeopleReader, people: pl.DataFrame) -> None:
    if (column := reader.columns.weight) is None:
        return
    people = people if "group" in people else people.with_columns(group=0)
    events = people.filter(pl.col("status") if "status" in people else True)
    events = events.drop_nulls(["exit", "weight"])
    if SAMPLING_NAME.fullmatch(reader.table.keys[column]) or _events_come_singly(events):
        table = reader.table
        warning = Grave(
            f"{table.name}: the column {table.header[column].strip()} looks like sampling "
            "weights, under which every interval is far too narrow. kcor takes them for numbers "
            f"of people; if each row is one person, leave {option('weight_column')} out, or use a "
            "method for surveys"
        )
        table.warnings.append(warning)
