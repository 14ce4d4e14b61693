"""When the people in dated records had their doses, which needs no enrollment."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import polars as pl

from kcor.readers.containers.frames import Frame
from kcor.readers.counts.clock import Clock
from kcor.readers.counts.tally import dose_names
from kcor.readers.finding import tables_of
from kcor.readers.layouts.layout import RecordLayout
from kcor.readers.options import ReadOptions
from kcor.readers.people.population import Population


def read_uptake(inputs: Sequence[Path] | Frame, options: ReadOptions) -> pd.DataFrame | None:
    """The `people` who had each `dose` in each `week`, as `kcor.core.weeks` numbers them.

    None if the input has no dates of doses. `attrs["people"]` counts everyone, dosed or not.
    """
    _, tables = tables_of(inputs, options, [])
    records = [(table, layout) for table, layout in tables if isinstance(layout, RecordLayout)]
    if not records or not (population := Population(records, options)).first.columns.doses:
        return None
    parts, everyone = [], 0
    for batch in population:
        people = batch.filter(excluded=0)
        people = people.with_columns(people=pl.col("weight") if "weight" in people else 1)
        everyone += int(people["people"].sum())
        for dose, name in enumerate(dose_names(people), start=1):
            doses = people.select("people", week=Clock().periods(pl.col(name)), dose=dose)
            parts.append(doses.drop_nulls().group_by("week", "dose").sum())
    weekly = pl.concat(parts).group_by("week", "dose").sum().sort("week", "dose").cast(pl.Int64)
    uptake = pd.DataFrame({column.name: column.to_numpy() for column in weekly})
    uptake.attrs["people"] = everyone
    return uptake
