"""The IDs of people."""

import re

import polars as pl

from kcor.readers.cells.values import EMPTY
from kcor.readers.containers.table import Table
from kcor.readers.options import NO_IDS, ReadOptions

_PERSON = "(person|pers|patient|pat|subject|subj|participant|individual|member|child|resident|bene)"
ID_NAME = re.compile(
    rf"id|identifier|[pue]id|recordid|uuid|usubjid|mrn|nhi|ssn|cpr|pnr|lopnr|nhs(no|number)|id{_PERSON}"
    rf"|person|patient|subject|{_PERSON}(id|identifier|no|nr|num|number|key)"
)
_MISSING = sorted({spelled for text in EMPTY for spelled in (text, text.upper(), text.title())})
_MISSING += ["NaN", "NaT"]


def id_hashes(texts: pl.Series) -> pl.Series:
    """Eight bytes an ID, null for none. 17 and 17.0 are one ID, but 017 is another."""
    texts = texts.cast(pl.String)
    numbers = texts.cast(pl.Int64, strict=False)
    if numbers.null_count() == texts.null_count() and not texts.str.starts_with("0").any():
        return numbers.reinterpret(signed=False)
    cleaned = texts.str.strip_chars().str.strip_suffix(".0")
    numbers = cleaned.cast(pl.Int64, strict=False).reinterpret(signed=False)
    return pl.select(
        pl.when(numbers.is_not_null() & ~cleaned.str.starts_with("0"))
        .then(numbers)
        .when(~cleaned.is_in(_MISSING))
        .then(cleaned.hash())
    ).to_series()


def named_id(table: Table, options: ReadOptions) -> int | None:
    """The column by which the user has rows merged into people."""
    if options.id_column is None or (options.id_column == NO_IDS and table.find(NO_IDS) is None):
        return None
    return table.require(options.id_column)
