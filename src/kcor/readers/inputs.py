"""Read any inputs into one table of cohort counts."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd

from kcor.core.columns import value_columns
from kcor.core.errors import InputError
from kcor.core.provenance import Provenance
from kcor.core.steps import step_of
from kcor.readers.containers.frames import Frame
from kcor.readers.containers.source import BytesRead
from kcor.readers.counts.records import read_records
from kcor.readers.counts.series import validate_series
from kcor.readers.counts.stated import read_stated
from kcor.readers.finding import Recognised, find_tables, tables_of
from kcor.readers.layouts.layout import CountLayout, CountsRead, RecordLayout
from kcor.readers.options import ReadOptions, Totals
from kcor.readers.paths import sha256

__all__ = ["find_tables", "read_inputs", "validate_counts"]


def _read(tables: Recognised, options: ReadOptions, end: str | None) -> CountsRead:
    records = [(table, layout) for table, layout in tables if isinstance(layout, RecordLayout)]
    stated = [(table, layout) for table, layout in tables if isinstance(layout, CountLayout)]
    if records and stated:
        raise records[0][0].error("records and counts cannot be read together")
    return read_records(records, options) if records else read_stated(stated, options, end)


def read_inputs(
    inputs: Sequence[Path] | Frame,
    options: ReadOptions,
    progress: BytesRead | None = None,
    analysis_has_end: bool = False,
) -> tuple[pd.DataFrame, Provenance]:
    """The counts, and what was read, what was left out and what was chosen.

    If the `analysis_has_end` too, counts are left whole for it.
    """
    warnings: list[str] = []
    files, tables = tables_of(inputs, options, warnings, progress)
    hasher = ThreadPoolExecutor(1)
    hashes = hasher.map(sha256, files)
    hasher.shutdown(wait=False)
    counts, account, carried, status, missing = _read(
        tables, options, None if analysis_has_end else options.end
    )
    return counts, {
        "options": options.given,
        "account": account,
        "missing": missing,
        "formats": sorted({layout.name for _, layout in tables}),
        "files": [
            {"name": path.name, "sha256": digest}
            for path, digest in zip(files, hashes, strict=True)
        ],
        "by": list(carried.by),
        "control_columns": list(carried.control_columns),
        "cause": carried.cause,
        "time_unit": options.time_unit,
        "status": status,
        "unused_columns": list({name: None for table, _ in tables for name in table.unused}),
        "choices": list({text: None for table, _ in tables for text in table.choices}),
        "warnings": warnings + [text for table, _ in tables for text in table.warnings],
    }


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
