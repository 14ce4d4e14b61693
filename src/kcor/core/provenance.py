"""The account of how counts were read, which a data frame carries for as long as it is true."""

from typing import Any, NotRequired, TypedDict

import pandas as pd

from kcor.core.columns import name_key, stratifiers
from kcor.core.messages import for_command

Options = dict[str, Any]


class StatusCount(TypedDict):
    """What one value of a status column was taken to mean."""

    column: str
    value: str | None
    rows: int
    meaning: str
    people: NotRequired[int]


class Rounding(TypedDict):
    """Counts were summed to these bands of birth and columns, and then rounded."""

    multiple: int
    bands: str
    columns: list[str]


class Provenance(TypedDict, total=False):
    """`account` has the fates of the rows, and `missing` those among them that lacked a value.

    `choices` say what was settled from the file. They and `warnings` may mark options.
    `are_doses` is None if the input does not tell whether its cohorts are numbers of doses.
    The counts are multiples of `rounded`, by the `roundings` made here or as they came.
    """

    options: Options
    account: dict[str, dict[str, int]]
    missing: dict[str, int]
    formats: list[str]
    files: list[dict[str, str]]
    by: list[str]
    control_columns: list[str]
    cause: str | None
    time_unit: str | None
    are_doses: bool | None
    rounded: int | None
    roundings: list[Rounding]
    status: list[StatusCount]
    unused_columns: list[str]
    choices: list[str]
    warnings: list[str]


class Planned(TypedDict):
    reading: Options
    settings: Options


class Record(TypedDict):
    """The content of settings.json, and without `settings` of aggregation.json."""

    format_version: int
    kcor_version: str
    inputs: list[dict[str, str]]
    formats: list[str]
    reading: Options
    account: dict[str, dict[str, int]]
    status: list[StatusCount]
    unused_columns: list[str]
    choices: list[str]
    settings: NotRequired[Options]
    planned: NotRequired[Planned]
    changed_since_plan: NotRequired[dict[str, dict[str, object]]]
    warnings: NotRequired[list[str]]
    outputs: NotRequired[dict[str, str]]
    rounded: NotRequired[int]
    roundings: NotRequired[list[Rounding]]


def _fingerprint(counts: pd.DataFrame) -> list[int]:
    """The number of rows, and a hash that ignores the order of rows and of columns."""
    ordered = counts[sorted(counts.columns, key=str)]
    return [len(counts), int(pd.util.hash_pandas_object(ordered, index=False).to_numpy().sum())]


def attached(counts: pd.DataFrame, source: Provenance) -> pd.DataFrame:
    """A user may look at `source`, so its messages are kept with their marks beside it."""
    marked = {"warnings": source.get("warnings", []), "choices": source.get("choices", [])}
    spelled = {key: list(map(for_command, marked[key])) for key in marked if key in source}
    counts.attrs = {
        "source": {**source, **spelled},
        "marked": marked,
        "fingerprint": _fingerprint(counts),
    }
    return counts


def _still_asked(counts: pd.DataFrame, source: Provenance) -> Provenance:
    """What the user asked of the reading outlives a change of the rows."""
    present = set(map(name_key, stratifiers(counts)))
    return {
        "by": [name for name in source.get("by", ()) if name_key(name) in present],
        "control_columns": [
            name for name in source.get("control_columns", ()) if name_key(name) in present
        ],
        "cause": source.get("cause") if "cause_events" in counts else None,
        "time_unit": source.get("time_unit"),
        "are_doses": source.get("are_doses"),
        "rounded": source.get("rounded"),
    }


def detached(counts: pd.DataFrame) -> tuple[pd.DataFrame, Provenance, bool]:
    """The frame without its account, what is still true of that, and whether totals may be new."""
    source, stored = counts.attrs.get("source"), counts.attrs.get("fingerprint")
    marked = counts.attrs.get("marked", {})
    counts = counts.copy(deep=False)
    counts.attrs = {}
    if not (source and stored):
        return counts, {}, True
    if stored == _fingerprint(counts):
        return counts, source | marked, False
    return counts, _still_asked(counts, source), len(counts) > stored[0]
