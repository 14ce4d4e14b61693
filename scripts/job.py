"""What a script is given. It can read only the inputs that its rule declares."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from kcor.core.files import write_csv

TEXT_COLUMNS = ("enrollment", "stratum", "cohort", "reference", "week", "reasons", "title", "note")


class Missing(Exception):
    """The registry lacks what a figure or table needs. The message says what."""


def read_table(path: Path) -> pd.DataFrame:
    try:
        table = pd.read_csv(
            path,
            dtype=dict.fromkeys((*TEXT_COLUMNS, "published"), str),
            keep_default_na=False,
            na_values=[""],
            float_precision="round_trip",
            low_memory=False,
        )
    except pd.errors.EmptyDataError:
        return pd.DataFrame()
    return table.fillna(
        {name: "" for name in TEXT_COLUMNS if name in table and table[name].hasnans}
    )


def select(table: pd.DataFrame, **values: object) -> pd.DataFrame:
    """The rows with these values; a list stands for any of its items."""
    if table.empty or not values:
        return table
    wanted = ((name, one if isinstance(one, list) else [one]) for name, one in values.items())
    return table[np.logical_and.reduce([table[name].isin(one).to_numpy() for name, one in wanted])]


def one_row(table: pd.DataFrame, **values: object) -> Any:
    rows = select(table, **values)
    if len(rows) != 1:
        raise LookupError(f"{len(rows)} rows, not one, have {values}")
    return rows.iloc[0]


@dataclass(frozen=True)
class Job:
    params: dict[str, Any]
    inputs: list[Path]
    outputs: dict[str, Path]

    def path(self, ending: str) -> Path:
        found = [path for path in self.inputs if f"/{path.as_posix()}".endswith(f"/{ending}")]
        if len(found) != 1:
            raise LookupError(f"{len(found)} of the declared inputs, not one, end in {ending}")
        return found[0]

    def table(self, name: str) -> pd.DataFrame:
        return read_table(self.path(f"{name}.csv"))

    def tables(self) -> pd.DataFrame:
        """All the inputs, one below the other."""
        return pd.concat(map(read_table, self.inputs), ignore_index=True)

    def about(self, name: str = "about") -> dict[str, Any]:
        return json.loads(self.path(f"{name}.json").read_text(encoding="utf-8"))

    @property
    def output(self) -> Path:
        (path,) = self.outputs.values()
        return path

    def save(self, **contents: pd.DataFrame | dict[str, Any]) -> None:
        """Write each table as NAME.csv and each mapping as NAME.json."""
        for name, content in contents.items():
            if isinstance(content, dict):
                text = json.dumps(content, indent=2)
                self.outputs[f"{name}.json"].write_text(text, encoding="utf-8")
            else:
                write_csv(content, self.outputs[f"{name}.csv"])
