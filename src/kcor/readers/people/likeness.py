"""Whether the rows that share a value of some column are too alike to be different people.

Two rows of one person never differ in group, birth or stratum, and never hold two different
events. Rows that share an age, a hospital or a family do both about as often as any others.
"""

from math import log
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

Codes = NDArray[np.int64]
# Rows that are only alike, as several endpoints are, need more evidence to be one person's.
Likeness = Literal["same", "alike"]
# Minus the logarithm of a chance of about 1 in 10,000.
SURPRISING = 9.0
# Of the conflicts that chance would give, this share may be slips of the pen.
SLIPS = 0.02
ROWS_A_PERSON = 10
LARGEST_SHARE = 0.1
MONOTONE = 0.95


def sample_of(texts: pl.Series, hashes: pl.Series, people: pl.DataFrame) -> pl.DataFrame:
    """What `likeness` needs of some rows."""
    fixed = [name for name in people.columns if name == "group" or name.startswith("stratum ")]
    died = pl.col("status") if "status" in people else pl.col("exit").is_not_null()
    return people.select(
        "exit",
        pl.col(fixed).cast(pl.String),
        died=died.fill_null(False) & pl.col("exit").is_not_null(),
        value=hashes,
        number=texts.cast(pl.Float64, strict=False),
    ).drop_nulls("value")


def _codes(rows: pl.DataFrame, of: pl.Expr) -> Codes:
    """From 0, and -1 for none."""
    return rows.select(of.rank("dense").cast(pl.Int64).fill_null(0) - 1).to_series().to_numpy()


def _conflicts(values: Codes, facts: Codes) -> int:
    """How many more distinct facts there are than one for each value."""
    values, facts = values[facts >= 0], facts[facts >= 0]
    return len(np.unique(values * (facts.max(initial=0) + 1) + facts)) - len(np.unique(values))


def _surprise(values: Codes, facts: Codes, repeats: int) -> float | None:
    """How surprising it is that the facts agree within each value; None if they do not."""
    found = _conflicts(values, facts)
    if found > SLIPS * repeats:
        return None
    rng, shuffles = np.random.default_rng(0), 1 + min(20, 20_000 // len(values))
    chance = np.mean([_conflicts(rng.permutation(values), facts) for _ in range(shuffles)])
    return None if found > SLIPS * chance else -repeats * log(1 - min(chance / repeats, 0.9))


def _copied_events(values: Codes, outcomes: Codes, died: NDArray[np.bool_]) -> float:
    """How surprising it is that values repeat with the very same event."""
    if _conflicts(values, outcomes) > SLIPS * (len(values) - values.max() - 1):
        return 0.0
    cells = values[died] * (outcomes.max() + 1) + outcomes[died]
    _, first, copies = np.unique(cells, return_index=True, return_counts=True)
    others = np.maximum(np.bincount(outcomes)[outcomes[died][first]] - 1, 1)
    return float(((copies - 1) * np.log((len(values) - 1) / others)).sum())


def _follows_the_time(rows: pl.DataFrame, values: Codes, exits: Codes) -> bool:
    """As the same time in another unit does, whose rows agree on their events by nature."""
    events = rows.filter("died").drop_nulls("number")
    rho = events.select(pl.corr("number", "exit", method="spearman")).item() or 0
    return _conflicts(exits + 1, values) == 0 or abs(rho) > MONOTONE


def are_plain_copies(rows: pl.DataFrame) -> bool:
    """In the first spare column of dated records, one repeated event is evidence enough."""
    dead = rows.filter("died")
    people, dead_people = rows["value"].n_unique(), dead["value"].n_unique()
    return (
        dead_people < len(dead) == rows["value"].is_in(dead["value"].implode()).sum()
        and dead.select("value", "exit").n_unique() == dead_people
        and dead_people + 2 <= people >= len(rows) / ROWS_A_PERSON
    )


def likeness(rows: pl.DataFrame) -> Likeness | None:
    values, exits = _codes(rows, pl.col("value")), _codes(rows, pl.col("exit"))
    sizes, died = np.bincount(values), rows["died"].to_numpy()
    repeats = len(rows) - len(sizes)
    if not repeats or sizes.max() > max(LARGEST_SHARE * len(rows), 2):
        return None
    of_facts = 0.0
    for name in rows.drop("exit", "died", "value", "number").columns:
        if (surprise := _surprise(values, _codes(rows, pl.col(name)), repeats)) is None:
            return None
        of_facts = max(of_facts, surprise)
    of_events = _surprise(values, np.where(died, exits, -1), repeats)
    if of_events is not None:
        copies = _copied_events(values, 2 * (exits + 1) + died, died)
        if _follows_the_time(rows, values, exits):
            return "same" if min(of_facts, copies) > SURPRISING else None
        if max(of_events, copies) > SURPRISING:
            return "same"
    is_alike = of_facts > SURPRISING or (of_events or 0) > SURPRISING / 2
    return "alike" if is_alike and sizes.mean() <= ROWS_A_PERSON else None
