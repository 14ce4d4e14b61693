"""Merge the rows that share an `--id-column` into one person."""

import polars as pl

from kcor.core.messages import option
from kcor.readers.counts.reasons import Reason
from kcor.readers.limits import MAX_DOSES
from kcor.readers.people.episodes import stop_of
from kcor.readers.people.reader import PeopleReader

BOOKKEEPING = ("id", "table", "row", "excluded")


def _check_agreement(rows: pl.DataFrame, facts: list[str], readers: list[PeopleReader]) -> None:
    """`rows` are sorted by ID. A fact may be empty in some of a person's rows."""
    for fact in facts:
        stated = rows.select("id", "table", "row", fact).drop_nulls(fact)
        differs = (pl.col("id") == pl.col("id").shift()) & (pl.col(fact) != pl.col(fact).shift())
        if len(clashes := stated.select(differs.arg_true()).to_series()):
            earlier, later = stated.slice(clashes[0] - 1, 2).iter_rows(named=True)
            reader, first = readers[later["table"]], readers[earlier["table"]]
            other = "" if first is reader else f" of {first.table.name}"
            remedy = (
                f"give {option('entry_column')} for start-stop rows, or pick one endpoint with "
                f"{option('where')}"
                if fact in ("exit", "status", "censor")
                else "a person's cohort and strata are fixed, so give the value at their start"
            )
            raise reader.table.error(
                f"it differs from row {earlier['row']}{other}, which has the same ID; with "
                f"{option('id_column')}, a person's rows may differ only in one column of doses. "
                f"To mend it, {remedy}",
                later["row"],
                reader.column_of(fact),
            )


def merged_people(
    rows: pl.DataFrame, readers: list[PeopleReader], in_episodes: bool
) -> pl.DataFrame:
    """One row a person. Rows that are episodes stay apart, and each gets all the person's facts.

    With one column of doses, a person's distinct dates are doses 1, 2, … in order.
    """
    is_repeat = pl.col("excluded") == Reason.REPEAT_INFECTION.value
    repeats, rows = rows.filter(is_repeat), rows.filter(~is_repeat).sort("id", "table", "row")
    has_row_a_dose = "dose_1" in rows and "dose_2" not in rows
    varying = (*BOOKKEEPING, "dose_1") if has_row_a_dose else BOOKKEEPING
    own = ("entry", stop_of(rows), "status", "cause") if in_episodes else ()
    facts = [name for name in rows.columns if name not in (*varying, *own)]
    _check_agreement(rows, facts, readers)
    people = rows.group_by("id").agg(
        pl.col(facts).drop_nulls().first(), pl.col("excluded", "table", "row").max()
    )
    if has_row_a_dose:
        doses = rows.select("id", "dose_1").drop_nulls().unique().sort("id", "dose_1")
        doses = doses.with_columns(number=pl.int_range(1, pl.len() + 1).over("id"))
        most = doses.select(pl.col("number").max()).item() or 1
        if most > MAX_DOSES:
            raise readers[0].table.error(
                f"one {option('id_column')} value has over {MAX_DOSES} doses; does the column "
                "name people?"
            )
        for number in range(1, most + 1):
            dose = doses.filter(number=number).select(
                "id", pl.col("dose_1").alias(f"dose_{number}")
            )
            people = people.join(dose, on="id", how="left")
    if in_episodes:
        episodes = rows.select(
            "id", "table", "row", *(name for name in rows.columns if name in own)
        )
        people = episodes.join(people.drop("table", "row"), on="id")
    return pl.concat([people, repeats], how="diagonal")
