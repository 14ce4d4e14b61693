"""Join start-stop rows into people."""

from collections.abc import Callable
from math import sqrt

import polars as pl

from kcor.core.messages import option
from kcor.readers.counts.reasons import Reason

Refuse = Callable[[pl.DataFrame, pl.Expr, str, str], None]
FEW = 3


def stop_of(rows: pl.DataFrame) -> str | None:
    """The column in which an episode ends."""
    return "exit" if "status" in rows else "censor" if "censor" in rows else None


def are_episodes(rows: pl.DataFrame) -> bool:
    """Whether anyone has several starts or stops, and not one of each on some of their rows."""
    if "entry" not in rows or stop_of(rows) is None:
        return False
    stated = (rows.select("id", name).drop_nulls() for name in ("entry", stop_of(rows)))
    return any(times.n_unique() > times["id"].n_unique() for times in stated)


def joined_by_id(rows: pl.DataFrame, are_dated: bool, refuse: Refuse) -> pl.DataFrame:
    """One row for each unbroken spell of a person. A row that lacks a time is left as it is."""
    entry, stop, person = pl.col("entry"), pl.col(str(stop_of(rows))), pl.col("id")
    is_whole = entry.is_not_null() & (stop.is_not_null() | are_dated)
    is_idle = entry.is_null() & stop.is_null() & is_whole.any().over(person)
    broken = rows.filter(~is_whole & ~is_idle)
    same = [person, entry, stop, *[pl.col("status")] * ("status" in rows)]
    spells = rows.filter(is_whole).filter(pl.struct(same).is_first_distinct())
    spells = spells.sort(person, entry, stop, nulls_last=True)
    goes_on = (person == person.shift()).fill_null(False)
    cause = (
        "it starts before another row of this person stops; start-stop rows must not overlap, "
        f"and {option('where')} picks one of several endpoints"
    )
    refuse(spells, goes_on & (entry < stop.shift()).fill_null(True), "entry", cause)
    if "status" in rows:
        cause = (
            "it follows an event of the same person. KCOR needs first events, so keep the rows up "
            f"to each person's first, as with {option('where')} on a column that numbers the events"
        )
        refuse(spells, goes_on & pl.col("status").shift(), "entry", cause)
    spell = (~goes_on | (entry != stop.shift())).cum_sum().alias("spell")
    joined = spells.group_by(spell, maintain_order=True).agg(
        entry.first(), pl.exclude("entry").last()
    )
    return pl.concat([joined.drop("spell"), broken], how="diagonal")


def bridged(spells: pl.DataFrame, is_short: pl.Expr) -> pl.DataFrame:
    """Join spells across a gap so short that the person would be at risk twice in one step."""
    goes_on = ((pl.col("id") == pl.col("id").shift()) & is_short).fill_null(False)
    starts = ("entry", "first_at_risk")
    joined = spells.group_by((~goes_on).cum_sum().alias("spell"), maintain_order=True)
    return joined.agg(pl.col(starts).first(), pl.exclude(starts).last()).drop("spell")


def _numbered(rows: pl.DataFrame, keys: list[str], time: str) -> pl.DataFrame:
    """Rows that tie are numbered, so that a join pairs them one to one."""
    tie = pl.int_range(pl.len()).over(*keys, time)
    return rows.select(*keys, "index", time=time, tie=tie)


def joined_by_times(rows: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """With no ID, a row that starts when a censored row with the same `keys` stops continues it.

    That needs far more such pairs than there are if the stops move by one time. Which of several
    rows is continued makes no difference to any count.
    """
    is_kept = (pl.col("excluded") == 0) & pl.col("entry").is_not_null()
    kept = rows.filter(is_kept).with_row_index("index")
    starts = _numbered(kept.filter(pl.col("entry") > pl.col("entry").min()), keys, "entry")
    stops = _numbered(kept.filter(~pl.col("status")).drop_nulls("exit"), keys, "exit")
    times = kept["exit"].drop_nulls().unique().sort()
    moved = stops.with_columns(pl.col("time").replace_strict(times, times.shift()))
    on = [*keys, "time", "tie"]
    pairs = starts.join(stops, on=on, nulls_equal=True, suffix=" of stop")
    found, by_chance = len(pairs), len(starts.join(moved, on=on, nulls_equal=True))
    noise = sqrt(min(found + by_chance, 2 * len(starts) - found - by_chance))
    needed = FEW if found == len(starts) else max(3 * noise, FEW)
    if found - by_chance < needed or 4 * found < len(starts):
        return rows
    firsts = kept.filter(~pl.col("index").is_in(pairs["index"].implode())).sort(*keys, "entry")
    lasts = kept.filter(~pl.col("index").is_in(pairs["index of stop"].implode()))
    people = lasts.sort(*keys, "exit", nulls_last=[False] * len(keys) + [True]).drop("index")
    return pl.concat([people.with_columns(firsts["entry"]), rows.filter(~is_kept)])


def with_no_time_at_risk(rows: pl.DataFrame, origins: list[int]) -> dict[Reason, pl.Expr]:
    """Whoever leaves at the very start is counted, as they are with no column of entries."""
    stop = pl.min_horizontal(name for name in ("exit", "censor") if name in rows)
    entry = pl.col("entry")
    is_at_origin = pl.any_horizontal(entry == origin for origin in origins)
    return {Reason.NO_TIME_AT_RISK: (stop == entry) & (entry >= min(origins)) & ~is_at_origin}
