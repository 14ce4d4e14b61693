"""The table of cohort counts that every reader returns and every analysis takes.

One row is one interval of one series. A series is an enrollment, a cohort and the values of all
other columns (the stratifiers). Hazard summaries have `hazard` in place of the two counts.
With delayed entry, `entered` counts the people who join at the start of a row after the first;
they are part of that row's `at_risk`. `cause_events` are those of the `events` that have the
chosen cause. `step` is constant, and is there only if `t` does not count weeks.
"""

import re
import unicodedata
from collections.abc import Iterable

import pandas as pd

BIRTH = "YearOfBirth"
UNKNOWN_BIRTH = -1
NO_VALUE = "unknown"
COUNTS = ["at_risk", "events"]
OPTIONAL_COUNTS = ["entered", "cause_events"]
RESERVED = (
    *("enrollment", "cohort", "t", "step", *COUNTS, *OPTIONAL_COUNTS),
    *("hazard", "row", "censored"),
)


def stratifiers(table: pd.DataFrame) -> list[str]:
    return [name for name in table.columns if name not in RESERVED]


def value_columns(table: pd.DataFrame) -> list[str]:
    if "events" not in table:
        return ["hazard"]
    return [*COUNTS, *(name for name in OPTIONAL_COUNTS if name in table)]


def name_key(name: object) -> str:
    """A column name without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name)).casefold())


def stratifier_name(header: str) -> str:
    """A user's column cannot take a name that was reserved after the first release."""
    return (
        header.strip().capitalize()
        if header.strip() in ("step", "cause_events")
        else header.strip()
    )


def in_label_order(labels: Iterable[str]) -> list[str]:
    """Sorted with numbers as numbers: 2 comes before 10."""

    def key(label: str) -> list[str | int]:
        parts = re.split(r"([0-9]+)", label)
        return [int(part) if index % 2 else part for index, part in enumerate(parts)]

    return sorted(set(labels), key=lambda label: (key(label), label))
