"""What a layout is. A layout of counts gives series; one of records says where its columns are."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from kcor.core.columns import name_key
from kcor.core.provenance import StatusCount
from kcor.readers.account import Account
from kcor.readers.containers.table import Table
from kcor.readers.layouts.carried import Carried
from kcor.readers.options import ReadOptions

DOSES_WITH_PRODUCT_FILTER = 4
ALWAYS = ("enrollment", "end", "by", "encoding", "round", "totals")
OF_COUNTS = ("outcome", "step", "where", "control_columns")
DATED = ("date_order", "date_origin")
OF_RECORDS = (
    *("id_column", "group_column", "born", "weight_column", "entry_column", "drop_missing"),
    *("step", "where", "cause", "control_columns"),
)
OF_DATED_RECORDS = (*DATED, *OF_RECORDS, "censor_at_next_dose")


class StatedCounts(NamedTuple):
    """The rows of one enrollment, not yet validated; None for one that is not asked for.

    `before` has any rows before enrollment, which are never validated.
    """

    enrollment: str
    rows: pd.DataFrame | None
    left_out: dict[str, int]
    carried: Carried = Carried()
    before: pd.DataFrame | None = None


class CountsRead(NamedTuple):
    """`missing` has the rows that each enrollment leaves out for lack of a value.

    `are_doses` is None if the input does not tell what its cohorts are. `rollout` has each
    enrollment's counts at negative t, where they were asked for.
    """

    counts: pd.DataFrame
    account: Account
    carried: Carried
    status: list[StatusCount]
    missing: dict[str, int]
    are_doses: bool | None
    rollout: list[pd.DataFrame]


@dataclass
class PersonColumns:
    """Positions in a table of people. `doses` starts with dose 1.

    `exit` is the date of the event or, with a `status`, of the event or censoring. If there
    `are_durations`, it and `entry` are lengths of time.
    """

    exit: int
    doses: list[int] = field(default_factory=list)
    birth: int | None = None
    censor: int | None = None
    status: int | None = None
    group: int | None = None
    entry: int | None = None
    weight: int | None = None
    cause: int | None = None
    infection: int | None = None
    products: list[int | None] = field(default_factory=list)
    strata: dict[str, int] = field(default_factory=dict)
    # The codes of `Sex`, where the format defines them.
    sexes: dict[str, str] = field(default_factory=dict)
    are_durations: bool = False
    # The format defines its times as ISO weeks.
    are_weeks: bool = False

    @property
    def times(self) -> list[int]:
        return present([self.exit, *self.doses, self.censor, self.entry])

    @property
    def used(self) -> list[int]:
        others = [self.birth, self.status, self.group, self.weight, self.cause, self.infection]
        return [*self.times, *present([*others, *self.products]), *self.strata.values()]


@dataclass(frozen=True)
class Layout:
    """`signature` are the names by which a header is known; `options` those that apply to it."""

    name: str
    signature: str
    options: tuple[str, ...]

    @property
    def keys(self) -> set[str]:
        return set(map(name_key, self.signature.split()))


@dataclass(frozen=True)
class CountLayout(Layout):
    """`may_jump` says whether a row may cover all intervals up to the next."""

    read: Callable[[Table, ReadOptions], Iterator[StatedCounts]]
    may_jump: bool


@dataclass(frozen=True)
class RecordLayout(Layout):
    locate: Callable[[Table, ReadOptions], PersonColumns]


def present(columns: Iterable[int | None]) -> list[int]:
    return [column for column in columns if column is not None]


def doses_without_gaps(table: Table, found: list[int | None], names: list[str]) -> list[int]:
    """Late doses may be absent, but a gap would put people into the wrong cohort."""
    last = max((number for number, column in enumerate(found) if column is not None), default=0)
    return [
        table.require(name) if column is None else column
        for name, column in zip(names[: last + 1], found, strict=False)
    ]


def numbered_doses(table: Table, pattern: str) -> list[int]:
    """The columns such as `V1Date`, `V2Date`, …, for the pattern `V{}Date`."""
    names = [pattern.format(number) for number in range(1, 100)]
    keys = set(table.keys)
    found = [table.find(name) if name_key(name) in keys else None for name in names]
    return doses_without_gaps(table, found, names)


def numbered_products(table: Table, pattern: str, doses: int) -> list[int | None]:
    numbers = range(1, min(doses, DOSES_WITH_PRODUCT_FILTER) + 1)
    return [table.find(pattern.format(number)) for number in numbers]


def usual_strata(table: Table) -> dict[str, int]:
    found = {
        "Sex": table.find("Pohlavi", "Pohlavikod", "Sex", "Gender"),
        "DCCI": table.find("DCCI"),
    }
    return {name: column for name, column in found.items() if column is not None}
