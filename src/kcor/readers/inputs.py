"""Read any inputs into one table of cohort counts."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from kcor.core.columns import BIRTH, COUNTS, NO_VALUE, UNKNOWN_BIRTH, stratifiers, value_columns
from kcor.core.errors import InputError
from kcor.core.files import sha256
from kcor.core.messages import option
from kcor.core.provenance import Provenance
from kcor.core.steps import step_of
from kcor.readers.containers.frames import Frame
from kcor.readers.containers.source import BytesRead
from kcor.readers.counts.assumptions import validate_series
from kcor.readers.counts.records import read_records
from kcor.readers.counts.stated import read_stated
from kcor.readers.finding import Recognised, find_tables, tables_of
from kcor.readers.layouts.layout import CountLayout, CountsRead, RecordLayout
from kcor.readers.layouts.rollout import ROLLOUT, read_stored
from kcor.readers.options import ReadOptions, Totals
from kcor.readers.release import still_rounded

__all__ = ["Read", "find_tables", "read_inputs", "read_with_rollout", "validate_counts"]


class Read(NamedTuple):
    """`source` says what was read, what was left out and what was chosen.

    `rollout` has the columns of the `counts`, for the weeks before enrollment, at negative t.
    """

    counts: pd.DataFrame
    source: Provenance
    rollout: pd.DataFrame | None = None


def _read(
    tables: Recognised, options: ReadOptions, end: str | None, with_rollout: bool
) -> CountsRead:
    records = [(table, layout) for table, layout in tables if isinstance(layout, RecordLayout)]
    stated = [(table, layout) for table, layout in tables if isinstance(layout, CountLayout)]
    stored = [table for table, layout in tables if layout is ROLLOUT]
    if records and (stated or stored):
        raise records[0][0].error("records and counts cannot be read together")
    if records:
        return read_records(records, options, with_rollout)
    if not stated:
        raise stored[0].error("it has only the weeks before enrollment; give the counts beside it")
    read = read_stated(stated, options, end, with_rollout)
    if not (stored and with_rollout):
        return read
    if options.where:
        stored[0].choose(f"The rollout is left out, since {option('where')} cannot select from it.")
        return read
    rows = pd.concat(map(read_stored, stored), ignore_index=True)
    if rows.drop(columns=value_columns(rows)).duplicated().any():
        raise stored[-1].error("a week before enrollment is repeated; give the rollout only once")
    own = [one[~one.enrollment.isin(rows.enrollment.unique())] for one in read.rollout]
    # Parts that were counted with other columns leave blanks.
    return read._replace(
        rollout=[*own, *(one.dropna(axis=1) for _, one in rows.groupby("enrollment"))]
    )


def _like(counts: pd.DataFrame, parts: list[pd.DataFrame]) -> pd.DataFrame | None:
    """The parts of the rollout as one table, with the counts' enrollments and columns."""
    parts = [one for one in parts if len(one)]
    if not parts or "events" not in counts or step_of(counts) != "week":
        return None
    blanks = {name: UNKNOWN_BIRTH if name == BIRTH else NO_VALUE for name in stratifiers(counts)}
    causes = ["cause_events"] * all("cause_events" in one for one in (counts, *parts))
    columns = ["enrollment", "cohort", *blanks, "t", *COUNTS, *causes]
    rollout = pd.concat(
        [
            one.assign(**{name: blanks[name] for name in blanks.keys() - set(one)})[columns]
            for one in parts
        ],
        ignore_index=True,
    )
    rollout = rollout[rollout.enrollment.isin(counts.enrollment.unique()) & (rollout.at_risk > 0)]
    return rollout if len(rollout) else None


def read_inputs(
    inputs: Sequence[Path] | Frame, options: ReadOptions
) -> tuple[pd.DataFrame, Provenance]:
    return read_with_rollout(inputs, options, with_rollout=False)[:2]


def read_with_rollout(
    inputs: Sequence[Path] | Frame,
    options: ReadOptions,
    progress: BytesRead | None = None,
    analysis_has_end: bool = False,
    with_rollout: bool = True,
) -> Read:
    """If the `analysis_has_end` too, counts are left whole for it."""
    warnings: list[str] = []
    files, tables = tables_of(inputs, options, warnings, progress)
    hasher = ThreadPoolExecutor(1)
    hashes = hasher.map(sha256, files)
    hasher.shutdown(wait=False)
    counts, account, carried, status, missing, are_doses, rollout = _read(
        tables, options, None if analysis_has_end else options.end, with_rollout
    )
    source: Provenance = {
        "options": options.given,
        "account": account,
        "missing": missing,
        "formats": sorted({layout.name for _, layout in tables if layout is not ROLLOUT}),
        "files": [
            {"name": path.name, "sha256": digest}
            for path, digest in zip(files, hashes, strict=True)
        ],
        "by": list(carried.by),
        "control_columns": list(carried.control_columns),
        "cause": carried.cause,
        "time_unit": options.time_unit,
        "are_doses": are_doses,
        "rounded": still_rounded(counts, carried.rounded),
        "status": status,
        "unused_columns": list({name: None for table, _ in tables for name in table.unused}),
        "choices": list({text: None for table, _ in tables for text in table.choices}),
        "warnings": warnings + [text for table, _ in tables for text in table.warnings],
    }
    return Read(counts, source, _like(counts, rollout))


def validate_counts(
    counts: pd.DataFrame, warnings: list[str], totals: Totals | None = None
) -> pd.DataFrame:
    """Check a table of counts that a caller built or changed."""
    values = value_columns(counts)
    step_of(counts)
    for name in ("cohort", "t", *values):
        if name not in counts:
            raise InputError(f"the data frame: the column {name} is missing")
    if counts.empty:
        raise InputError("the data frame has no rows")
    numbers = counts[["t", *values]].apply(pd.to_numeric, errors="coerce")
    if not (numbers >= 0).all(axis=None) or (numbers.t % 1).any():
        raise InputError(f"the data frame: t, {', '.join(values)} must be numbers, none negative")
    counts = counts.assign(
        **numbers.astype({"t": int}),
        cohort=counts.cohort.astype(str),
        enrollment=counts.enrollment.fillna("").astype(str) if "enrollment" in counts else "",
    )
    parts = [
        validate_series(part, "the data frame", True, warnings, totals)[0]
        for _, part in counts.groupby("enrollment")
    ]
    return pd.concat(parts, ignore_index=True)
