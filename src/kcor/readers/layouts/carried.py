"""What a table of counts carries forward from the reading that made it.

`kcor aggregate` states it in constant columns, so that it survives copying one file or sheet.
Earlier releases stated it only in the `aggregation.json` beside their files.
"""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, cast

import pandas as pd
import polars as pl

from kcor.core.messages import option
from kcor.core.provenance import Provenance
from kcor.core.steps import STEPS_PER_YEAR, StepName, step_of
from kcor.readers.account import NO_CALENDAR
from kcor.readers.cells.columns import distinct_texts
from kcor.readers.cells.values import label
from kcor.readers.containers.table import Table
from kcor.readers.options import ReadOptions

CAUSE_EVENTS = "n_cause_events"
CONSTANTS = ("kcor_by", "kcor_control_columns", "kcor_cause", "kcor_step", "kcor_round")
SEPARATOR = "|"


class Carried(NamedTuple):
    by: tuple[str, ...] = ()
    control_columns: tuple[str, ...] = ()
    cause: str | None = None
    step: StepName | None = None
    rounded: int | None = None

    @classmethod
    def asked(cls, options: ReadOptions) -> "Carried":
        return cls(options.strata, options.control_columns, options.cause, options.step)


def carried_columns(counts: pd.DataFrame, source: Provenance) -> dict[str, Any]:
    """The columns to write after those of the counts. Weekly counts with no strata need none."""
    has_cause, step = "cause_events" in counts, step_of(counts)
    stated = (
        SEPARATOR.join(source.get("by", ())),
        SEPARATOR.join(source.get("control_columns", ())),
        source.get("cause") if has_cause else None,
        None if step == "week" else step,
        source.get("rounded"),
    )
    columns: dict[str, Any] = {CAUSE_EVENTS: counts.cause_events.astype(int)} if has_cause else {}
    return columns | {name: text for name, text in zip(CONSTANTS, stated, strict=True) if text}


def stored_beside(path: Path) -> dict[str, Any]:
    """The reading options of the `kcor aggregate` that wrote this file, if its record is there."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads(path.with_name("aggregation.json").read_bytes())
        if multiple := record["reading"].get("round"):  # Its record names no enrollment.
            return {"round": multiple}
        names = ["counts" if one == NO_CALENDAR else one for one in record["account"]]
        if path.name in {re.sub(r"[^\w.]", "_", name)[:31] + ".csv" for name in names}:
            return {"step": "week"} | dict(record["reading"])
    return {}


def _constant(table: Table, rows: pl.DataFrame, name: str) -> str:
    if (column := table.find(name)) is None:
        return ""
    if len(texts := set(distinct_texts([rows], [column])) - {""}) > 1:
        raise table.error("it must hold one value, as kcor wrote it", column=column)
    return label("".join(texts))


def carried(table: Table, rows: pl.DataFrame, options: ReadOptions) -> Carried:
    """Flags win over the file, but they cannot change what its `t` counts."""
    by, controls, cause, step, rounded = (_constant(table, rows, name) for name in CONSTANTS)
    step = step or table.written_with.get("step", "")
    if step and step not in STEPS_PER_YEAR:
        raise table.error(f"its step {step!r} is not one of {', '.join(STEPS_PER_YEAR)}")
    if step and options.step not in (None, step):
        raise table.error(
            f"it was counted by the {step}, so {option('step', options.step)} cannot apply; give "
            f"that flag with the table of people, or merge intervals with {option('bin')}"
        )

    def still_there(names: list[str]) -> tuple[str, ...]:
        return tuple(name for name in names if name and table.find(name) is not None)

    strata = still_there(by.split(SEPARATOR) if by else table.written_with.get("by", []))
    if strata and not options.by:
        table.choose(
            f"The strata by {', '.join(strata)} that kcor aggregate was asked for are kept; "
            f"{option('by', 'none')} sums them."
        )
    return Carried(
        options.strata if options.by else strata,
        options.control_columns or still_there(controls.split(SEPARATOR)),
        options.cause or cause or ("cause" if table.find(CAUSE_EVENTS) is not None else None),
        options.step or cast(StepName, step) or None,
        int(rounded) if rounded.isdecimal() else table.written_with.get("round"),
    )


def cause_column(table: Table, rows: pl.DataFrame, cause: str) -> int | None:
    """The column that counts the events of this cause."""
    if cause.casefold() == (_constant(table, rows, "kcor_cause") or "cause").casefold():
        return table.find(CAUSE_EVENTS, cause)
    return table.find(cause)
