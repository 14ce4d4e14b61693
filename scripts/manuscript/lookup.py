"""A table of the registry's results by name: `registry.controls.least_squares.spread.misses`."""

import re
from collections.abc import Sequence

import pandas as pd

from scripts.manuscript.values import Number, Unknown

COUNTS = (
    r"controls|(.*_)?misses|hits|.*passed|tested|.*deaths|strata|datasets|results|rises|falls|t"
)
SHARES = r".*share.*|explained|right|wrong|chosen.*|.*_passes.*"


def _spec(column: str) -> str:
    if re.fullmatch(SHARES, column):
        return "share"
    if column == "p" or column.endswith("_p"):
        return "p"
    return "count" if re.fullmatch(COUNTS, column) else ".2f"


class Lookup:
    """Each part of a name picks by the next of `keys`, and the last is a column.

    Any run of signs or spaces in a key is written `_`. Rows that the registry lacks are false, and
    their values `Unknown`. `lack` is the reason that a whole table gives for being empty.
    """

    def __init__(self, rows: pd.DataFrame, keys: Sequence[str]) -> None:
        self._rows, self._keys = rows, keys

    def __bool__(self) -> bool:
        return "missing" not in self._rows and not self._rows.empty

    def __getitem__(self, name: str) -> "Lookup | Number | bool | str":
        rows = self._rows
        if name == "lack":
            return str(rows.missing.iloc[0]) if "missing" in rows else ""
        if self._keys:
            if self:
                names = rows[self._keys[0]].astype(str).str.replace(r"\W+", "_", regex=True)
                rows = rows[names == str(name)]
            return Lookup(rows, self._keys[1:])
        if not self or name not in rows or pd.isna(value := rows[name].iloc[0]):
            return Unknown()
        if pd.api.types.is_bool(value):
            return bool(value)
        return value if isinstance(value, str) else Number(value, _spec(name))
