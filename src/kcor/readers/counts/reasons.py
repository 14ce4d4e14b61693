"""Why a row of people is left out. A batch has the first reason that applies in `excluded`."""

from enum import IntEnum

import polars as pl


class Reason(IntEnum):
    """Each name, in lower case, is the reason as the account words it."""

    REPEAT_INFECTION = 1
    BORN_OUTSIDE_THE_RANGE = 2
    OTHER_PRODUCT = 3
    NO_GROUP = 4
    FREQUENCY_OF_0 = 5
    MISSING_TIME = 6
    MISSING_STATUS = 7
    MISSING_ENTRY = 8
    MISSING_FREQUENCY = 9
    NO_TIME_AT_RISK = 10
    FIRST_DOSE_AFTER_DEATH = 11

    @property
    def text(self) -> str:
        return self.name.lower().replace("_", " ")


def excluding(people: pl.DataFrame, reasons: dict[Reason, pl.Expr]) -> pl.DataFrame:
    """A row that already has a reason keeps it."""
    earlier = pl.col("excluded")
    codes = (pl.when(applies).then(reason.value) for reason, applies in reasons.items())
    first = pl.coalesce(pl.when(earlier > 0).then(earlier), *codes, 0)
    return people.with_columns(excluded=first.cast(pl.UInt8)) if reasons else people
