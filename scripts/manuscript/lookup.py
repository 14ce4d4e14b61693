"""A table of the registry's results by name: `registry.controls.least_squares.spread.misses`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import pandas as pd

from kcor.core.errors import InputError
from scripts.job import Job, one_row, select
from scripts.manuscript.origins import Keyed, Origin, note
from scripts.manuscript.values import Number, Unknown

COUNTS = (
    r"controls|(.*_)?misses|hits|.*passed|tested|.*deaths|strata|datasets|results|rises|falls|t"
    r"|half_life|.+_(before|after)"
)
SHARES = r".*share.*|explained|right|wrong|chosen.*|.*_passes.*"


# The rows that the text asks for and a registry may lack. Any other name that is absent is a slip.
MAY_BE_LACKING = {
    *("main", "booster", "pooled", "all", "named", "other", "sex", "age", "spread", "registry"),
    *("least_squares", "likelihood", "paired", "unadjusted", "cox", "lenient"),
    *("Level", "Change", "kcor", "widened", "ageing", "skip", "least", "greatest"),
    *("our_verdict", "order_of_doses", "coherence_over_ages", "these_counts", "a_control_cause"),
    *("ageing_harm", "ageing_selection", "ageing_protection", "ageing_protection_selection"),
    *("ageing_protection_as_recorded", "main_reference", "v7"),
    *("first", "last", "reference", "dosed", "left", "everyone", "none"),
    *("selection_8", "selection_13", "selection_26", "harm_8", "harm_26", "reference_8", "both_8"),
}


def _as_name(key: object) -> str:
    return re.sub(r"\W+", "_", str(key))


def _require_row(wanted: object, column: str, present: Iterable[object], file: str) -> None:
    if _as_name(wanted) not in MAY_BE_LACKING | set(map(_as_name, present)):
        raise InputError(
            f"{file} has no row whose {column} is {wanted}. If a registry may lack it, list it in "
            "scripts/manuscript/lookup.py"
        )


class Tables:
    """The job's tables by name. Each selection notes its rows."""

    def __init__(self, job: Job) -> None:
        self._job, self.read = job, cache(job.table)

    def file(self, name: str) -> str:
        return self._job.path(f"{name}.csv").as_posix()

    def present(self, name: str, **picked: object) -> pd.DataFrame:
        """Empty if the registry lacks them."""
        table = self.read(name)
        rows = pd.DataFrame() if "missing" in table else select(table, **picked)
        note(Origin.of_rows(self.file(name), rows, picked))
        return rows

    def rows(self, name: str, **picked: object) -> pd.DataFrame:
        """As `present`, for names that an author typed."""
        table = self.read(name)
        for column, wanted in picked.items() if len(table) and "missing" not in table else ():
            for one in wanted if isinstance(wanted, list) else [wanted]:
                if isinstance(one, str):
                    _require_row(one, column, table[column], self.file(name))
        return self.present(name, **picked)

    def row(self, name: str, **picked: object) -> dict[str, Any]:
        return one_row(self.rows(name, **picked)).to_dict()

    def by_key(self, name: str, key: str, column: str) -> Keyed:
        table = self.read(name)

        def origin_of(one: str) -> Origin:
            return Origin.of_rows(self.file(name), table[table[key] == one], {key: one}, column)

        return Keyed(dict(zip(table[key], table[column], strict=True)), origin_of)

    def lookup(self, name: str, *keys: str) -> "Lookup":
        return Lookup(self.read(name), keys, self.file(name))


def _spec(column: str) -> str:
    if re.fullmatch(SHARES, column):
        return "share"
    if column.endswith("growth"):
        return "+.0%"
    if column == "p" or column.endswith("_p"):
        return "p"
    return "count" if re.fullmatch(COUNTS, column) else ".2f"


class Lookup:
    """Each part of a name picks by the next of `keys`, and the last is a column.

    Any run of signs or spaces in a key is written `_`. Rows that the registry lacks are false, and
    their values `Unknown`. `lack` is the reason that a whole table gives for being empty. A name
    that no registry could give is an error, or a slip of the pen would switch a sentence off.
    """

    def __init__(
        self,
        rows: pd.DataFrame,
        keys: Sequence[str],
        file: str = "",
        picked: Mapping[str, object] | None = None,
    ) -> None:
        self._rows, self._keys, self._file, self._picked = rows, keys, file, dict(picked or {})

    def __bool__(self) -> bool:
        return "missing" not in self._rows and not self._rows.empty

    def __getitem__(self, name: str) -> "Lookup | Number | bool | str":
        rows = self._rows
        if name == "lack":
            note(Origin(self._file, column="missing"))
            return str(rows.missing.iloc[0]) if "missing" in rows else ""
        if self._keys:
            key, label = self._keys[0], name
            _require_row(name, key, rows.get(key, ()), self._file)
            if self and len(rows := rows[rows[key].map(_as_name) == str(name)]):
                label = rows[key].iloc[0]
            return Lookup(rows, self._keys[1:], self._file, self._picked | {key: label})
        note(Origin.of_rows(self._file, rows if self else rows[:0], self._picked, name))
        # A table that lacks only these rows still has its columns.
        if name not in rows and "missing" not in rows and len(rows.columns):
            raise InputError(f"{self._file} has no column {name}")
        if not self or pd.isna(value := rows[name].iloc[0]):
            return Unknown()
        if pd.api.types.is_bool(value):
            return bool(value)
        return value if isinstance(value, str) else Number(value, _spec(name))
