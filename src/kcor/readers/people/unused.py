"""Columns that no flag names, but that change what a row means if they are what they seem."""

import re
from math import comb, prod

import polars as pl

from kcor.core.messages import option
from kcor.readers.people.identity import ID_NAME
from kcor.readers.people.reader import PeopleReader

SAMPLE_ROWS = 5_000
FREQUENCY_NAME = re.compile(
    r"n|counts?|freq(uency|uencies)?|f?wt|fweight|(case|freq)weights?|pocet|anzahl"
    r"|(n|num|number|numberof|noof)(people|persons|patients|subjects|cases|obs)"
)
ENTRY_NAME = re.compile(r"t?start(time|day)?|timestart|t0|(late|delayed)?entry(time|day)?")
ENTRY_DATE_NAME = re.compile(
    r"(date(of)?|study|followup|fu)?(start|entry|entered|enrol+(ed|ment)?|index|inclusion)(date|dt)?"
)
# So many rows would be alike by chance among people, and none are in a table of frequencies.
ENOUGH_TWINS = 5
FEW_VALUES, FEW_COLUMNS = 20, 5
ENOUGH_EPISODES = 10


def _has_no_twins(rows: pl.DataFrame) -> bool:
    pairs = comb(len(rows), 2)
    if not pairs or rows.n_unique() < len(rows):
        return False
    shares = (sum(comb(size, 2) for size in column.unique_counts()) / pairs for column in rows)
    return pairs * prod(shares) >= ENOUGH_TWINS


def _is_frequency(key: str, numbers: pl.Series, people: pl.DataFrame, others: pl.DataFrame) -> bool:
    most = numbers.max()
    if not isinstance(most, float) or most < 2 or ((numbers < 0) | (numbers % 1 != 0)).any():
        return False
    if FREQUENCY_NAME.fullmatch(key):
        return True
    if (numbers.sort().diff() == 1).all():  # It numbers the rows.
        return False
    strata = [column for column in others if column.n_unique() <= FEW_VALUES]
    return _has_no_twins(people) or (
        0 < len(strata) <= FEW_COLUMNS and _has_no_twins(people.hstack(strata))
    )


def _is_entry(key: str, numbers: pl.Series, times: pl.Series) -> bool:
    is_late = numbers > 0
    if not is_late.any() or (numbers > times).any():
        return False
    continues = (is_late & (numbers == times.shift())).sum()
    return bool(ENTRY_NAME.fullmatch(key)) or continues >= max(
        ENOUGH_EPISODES, 0.8 * int(is_late.sum())
    )


def _is_entry_date(key: str, texts: pl.Series) -> bool:
    has_years = texts.str.contains(r"(19|20)\d\d").all()
    return bool(ENTRY_DATE_NAME.fullmatch(key)) and has_years and texts.n_unique() > 1


def warn_of_unused(reader: PeopleReader, batch: pl.DataFrame, people: pl.DataFrame) -> None:
    """Judges by the first rows of a table whose columns the user names."""
    table, options = reader.table, reader.options
    if not options.named_columns:
        return
    batch, people = batch.head(SAMPLE_ROWS), people.head(SAMPLE_ROWS)
    unused = batch.select(str(column) for column in reader.unused if str(column) in batch)
    has_ids = "id" in people or any(ID_NAME.fullmatch(table.keys[at]) for at in reader.unused)
    times = batch[str(reader.columns.exit)].cast(pl.String).cast(pl.Float64, strict=False)
    for texts in unused:
        name, key = table.header[int(texts.name)].strip(), table.keys[int(texts.name)]
        if not (options.time_column or options.entry_column) and _is_entry_date(key, texts):
            table.warn(
                f"the column {name} is not used, so everyone is followed from the "
                f"{option('enrollment')}; if people join on these dates, give "
                f"{option('entry_column', name)}"
            )
        numbers = texts.cast(pl.String).str.strip_chars().cast(pl.Float64, strict=False)
        if 10 * numbers.null_count() > len(numbers):
            continue
        may_enter = options.time_column and not options.entry_column and not times.has_nulls()
        if may_enter and _is_entry(key, numbers, times):
            table.warn(
                f"the column {name} is not used, so every row is a person followed from time 0; "
                f"if it holds the times at which rows start, give {option('entry_column', name)}"
            )
        elif not (options.weight_column or has_ids) and _is_frequency(
            key, numbers, people, unused.drop(texts.name)
        ):
            table.warn(
                f"the column {name} is not used, so every row is one person; if it says how many "
                f"people a row stands for, give {option('weight_column', name)}"
            )
