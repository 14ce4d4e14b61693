"""A study's summary by name: `stress.long_effect.paired.anchored.coverage`.

The scenario comes first, without the study's prefix. The method and the scale may be left out; they
are then least squares, or the only method, and unanchored.
"""

import pandas as pd

from kcor.method.estimator.contrasts import SCALES
from scripts.job import select
from scripts.manuscript.origins import Origin, note
from scripts.manuscript.values import Number

COUNTS = ("runs", "usable", "failed", "size", "read_out", "resamples")
SHARES = ("refused_", "silent_", "rejects", "misses", "near_flat", "unsettled", "theta_large")


def _spec(column: str) -> str:
    if column in COUNTS:
        return ",.0f"
    if column == "coverage":
        return ".1%"
    return (
        "share"
        if column.startswith((*SHARES, "range_holds"))
        else ".2f"
        if column in ("mean", "truth")
        else ".3f"
    )


class Runs:
    def __init__(self, rows: pd.DataFrame, file: str) -> None:
        self._rows, self._file = rows, file

    def __getitem__(self, name: str) -> "Runs | Number":
        rows, hyphenated = self._rows, name.replace("_", "-")
        for column in ("method", "scale"):
            if len(chosen := select(rows, **{column: hyphenated})):
                return Runs(chosen, self._file)
        for column, default in (("method", "least-squares"), ("scale", SCALES[0])):
            rows = select(rows, **{column: default}) if rows[column].nunique() > 1 else rows
        if len(rows) != 1 or name not in rows:
            raise KeyError(name)
        row = rows.iloc[0]
        picked = {column: row[column] for column in ("scenario", "method", "scale")}
        note(Origin.of_rows(self._file, rows, picked, name))
        return Number(row[name], _spec(name), row.get(f"{name}_mcse"))


class StudyValues:
    def __init__(self, name: str, summary: pd.DataFrame, file: str = "") -> None:
        self._prefix, self._summary = name.partition("-")[0], summary
        self._file = file

    def __getitem__(self, name: str | int) -> Runs:
        scenario = str(name).replace("_", "-")
        rows = select(self._summary, scenario=[scenario, f"{self._prefix}-{scenario}"])
        if rows.empty:
            raise KeyError(name)
        return Runs(rows, self._file)
