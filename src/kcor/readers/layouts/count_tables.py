"""What the layouts of counts and hazards share: numbers, labels and stratifier columns."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd
import polars as pl

from kcor.core.columns import BIRTH, NO_VALUE, RESERVED, UNKNOWN_BIRTH, name_key, stratifier_name
from kcor.core.errors import InputError
from kcor.readers.account import TOTAL
from kcor.readers.cells.births import birth_year
from kcor.readers.cells.columns import SAVED_ERRORS, decoded, distinct_texts
from kcor.readers.cells.rows import all_rows
from kcor.readers.cells.selection import Selection, check_conditions
from kcor.readers.cells.values import (
    DECIMAL_COMMA,
    EMPTY_LABELS,
    amount,
    decimal_mark,
    has_signs,
    label,
)
from kcor.readers.containers.table import UNREADABLE, Table
from kcor.readers.layouts.carried import CONSTANTS, Carried
from kcor.readers.options import ReadOptions

# A cohort may well be called "None" or "NA".
ONLY_BLANK = {""}
# The years of birth that KCOR_CMR gives to its total over all ages, and to that from 1960 on.
ALL_BIRTHS, FROM_1960 = "-2", "-60"
OPTIONAL_COUNTS = ("censored", "entered")


def read_counts(table: Table, rows: pl.DataFrame, columns: dict[str, int]) -> dict[str, pl.Series]:
    # Counts have too many distinct texts to parse each in Python, and are nearly always plain.
    texts = {name: rows[str(column)].cast(pl.String) for name, column in columns.items()}
    if all(one.str.contains("^[0-9]{1,15}$").fill_null(False).all() for one in texts.values()):
        return {name: one.cast(pl.Float64) for name, one in texts.items()}
    try:
        mark = decimal_mark(distinct_texts([rows], list(columns.values())), table.point_is_usual)
    except InputError as error:
        raise table.error(error) from None
    if mark == ",":
        table.choose(DECIMAL_COMMA)
    parse = partial(amount, decimal=mark)
    return {
        name: decoded(
            table, rows, column, parse, pl.Float64, required=name not in OPTIONAL_COUNTS
        ).fill_null(0)
        for name, column in columns.items()
    }


def count_rows(table: Table, time: int, events: int | None, options: ReadOptions) -> pl.DataFrame:
    """The rows of data that `--where` keeps."""
    rows = all_rows(table)
    if options.totals != "keep":
        rows = _without_sum(table, rows, time, events)
    if len(rows) and options.where:
        rows = (selection := Selection(table, options.where)).accounted(rows)
        check_conditions([selection])
    return rows


def _without_sum(table: Table, rows: pl.DataFrame, time: int, events: int | None) -> pl.DataFrame:
    """A last row with no time is left out if it sums the others' events."""
    if events is None or len(rows) < 2 or re.search(r"\d", rows[str(time)][-1] or ""):
        return rows
    try:
        counts = read_counts(table, rows, {"events": events})["events"].to_numpy()
    except InputError:
        return rows
    if not counts[-1] or not np.isclose(counts[-1], counts[:-1].sum(), rtol=1e-6):
        return rows
    table.left_out[TOTAL] += 1
    table.warn(f"row {rows['row'][-1]} is the total of the others, and is left out")
    return rows.head(-1)


def read_labels(table: Table, rows: pl.DataFrame, column: int) -> pl.Series:
    return decoded(table, rows, column, label, pl.String, required=True, empty=ONLY_BLANK)


def read_stratifier(table: Table, rows: pl.DataFrame, column: int) -> pl.Series:
    empty = EMPTY_LABELS - {"-"} if has_signs(distinct_texts([rows], [column])) else EMPTY_LABELS
    return decoded(table, rows, column, label, pl.String, empty=empty).fill_null(NO_VALUE)


def _birth_label(text: str) -> str:
    try:
        is_one_year = re.fullmatch(r"-?[\d.,/ ]+|\d{4}-\d\d-\d\d.*", text)
        return str(birth_year(text)) if is_one_year else text
    except InputError:
        return label(text)


def read_births(table: Table, rows: pl.DataFrame) -> dict[str, pl.Series]:
    """As labels, since one that is no year may yet prove to be a total."""
    if (column := table.find(BIRTH)) is None:
        return {}
    labels = decoded(table, rows, column, _birth_label, pl.String)
    return {BIRTH: labels.fill_null(str(UNKNOWN_BIRTH))}


def other_columns(
    table: Table, rows: pl.DataFrame, used: Iterable[int | None]
) -> dict[str, pl.Series]:
    """The columns that may be stratifiers. One with unusable cells, such as a rate, is none."""
    taken, unusable = {*used, *map(table.find, (BIRTH, *CONSTANTS))}, [UNREADABLE, *SAVED_ERRORS]
    others = {}
    for column, name in enumerate(map(stratifier_name, table.header)):
        if column in taken or not table.keys[column]:
            continue
        if name in RESERVED or rows[str(column)].str.contains_any(unusable).any():
            table.unused.append(name)
        else:
            others[name] = read_stratifier(table, rows, column)
    return others


def to_pandas(columns: dict[str, pl.Series]) -> pd.DataFrame:
    return pd.DataFrame({name: series.to_numpy() for name, series in columns.items()})


def without_age_totals(table: Table, frame: pd.DataFrame, left_out: Counter[str]) -> pd.DataFrame:
    """KCOR_CMR's two totals are left out where their parts are there, and else stand for them."""
    if BIRTH not in frame:
        return frame
    years = {text: text[:4] for text in frame[BIRTH].unique() if re.match(r"\d{4}", text)}
    births, late = frame[BIRTH], [text for text, year in years.items() if year >= "1960"]
    if (births == ALL_BIRTHS).any() and births.isin([ALL_BIRTHS, FROM_1960]).all():
        kept = frame[births == ALL_BIRTHS].assign(**{BIRTH: str(UNKNOWN_BIRTH)})
    elif late or not (births == FROM_1960).any():
        kept = frame[~births.isin([ALL_BIRTHS, FROM_1960])]
        total = frame.at_risk[births == FROM_1960].sum() if "at_risk" in frame else 0
        if total and not np.isclose(total, frame.at_risk[births.isin(late)].sum(), rtol=1e-3):
            table.warn(
                f"{BIRTH} {FROM_1960} is left out as the total of births from 1960, "
                "but those rows do not add up to it"
            )
    else:
        kept = frame[births != ALL_BIRTHS].replace({BIRTH: {FROM_1960: "1960"}})
        table.warn(f"{BIRTH} {FROM_1960} alone holds the births from 1960, and is read as 1960")
    left_out[TOTAL] += len(frame) - len(kept)
    return kept


def keep_stratifiers(
    table: Table, frame: pd.DataFrame, others: list[str], asked: Carried
) -> pd.DataFrame:
    """Drop the other columns that are not stratifiers, such as a rate or a date.

    A stratifier splits series into whole series, so each of its parts is there at the start.
    """
    keys = [name for name in frame if name == "cohort" or name not in (*RESERVED, *others)]
    series = frame.groupby(keys).ngroup()
    wanted = set(map(name_key, (*asked.by, *asked.control_columns)))
    unused = []
    for name in others:
        parts = frame.t.groupby([series, frame[name]]).agg(["min", "size"])
        start = frame.t.groupby(series).min().loc[parts.index.get_level_values(0)].to_numpy()
        is_stratifier = (parts["min"] == start).all() and parts["size"].median() > 1
        if not is_stratifier and name_key(name) not in wanted:
            unused.append(name)
    table.unused += unused
    return frame.drop(columns=unused)
