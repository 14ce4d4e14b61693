"""Find the tables of an input, and the layout of each."""

import re
from collections.abc import Sequence
from pathlib import Path

from kcor.core.errors import InputError, marked
from kcor.core.messages import option
from kcor.readers import formats
from kcor.readers.containers.catalogue import tables_in
from kcor.readers.containers.frames import Frame, frame_table
from kcor.readers.containers.source import BytesRead, NoTable, Search, Source
from kcor.readers.containers.table import Table
from kcor.readers.layouts.carried import stored_beside
from kcor.readers.layouts.layout import ALWAYS, Layout
from kcor.readers.options import ReadOptions
from kcor.readers.paths import input_files, passed_over

Recognised = list[tuple[Table, Layout]]
UNKNOWN_HEADER = (
    "is in no known format. Counts need the columns t, cohort_id, outcome, n_at_risk and n_events "
    "(or hazard), or ISOweekDied, Dose, Alive and Dead. For a table of people give "
    f"{option('event_column')} and {option('dose_columns')}, or for durations "
    f"{option('time_column')}"
)
_VALUE = re.compile(r"\s*(\d[-\d/.:_W ]*)?")


def _is_headless(table: Table, known: Recognised) -> bool:
    """A part of a file that was split by lines has data where the header should be."""
    values = [cell for cell in table.header if _VALUE.fullmatch(cell)]
    widths = {len(other.header) for other, _ in known}
    return len(table.header) in widths - {1} and 2 * len(values) > len(table.header) and any(values)


def _check_flags(known: Recognised, options: ReadOptions) -> None:
    table, layout = known[0]
    applying = set(ALWAYS).union(*(layout.options for _, layout in known))
    if idle := [option(name) for name in options.given if name not in applying]:
        verb = "does" if len(idle) == 1 else "do"
        raise table.error(
            f"{' and '.join(idle)} {verb} not apply to its format ({layout.name}), and must be "
            "left out"
        )
    if options.encoding and not any(table.takes_encoding for table, _ in known):
        raise table.error(
            f"{option('encoding')} does not apply, since it is no text file; leave it out"
        )


def recognised(
    found: Sequence[Table | NoTable], options: ReadOptions, warnings: list[str]
) -> Recognised:
    """Folders, archives and workbooks often hold notes or empty parts beside their data."""
    layouts = [(one, formats.recognise(one, options)) for one in found if isinstance(one, Table)]
    known = [(table, layout) for table, layout in layouts if layout]
    if not found:
        raise InputError("the input holds no table" + "".join(f"; {text}" for text in warnings))
    if not layouts:
        raise InputError(str(found[0]))
    if not known:
        first = layouts[0][0]
        try:
            for name in options.named_columns:
                first.require(name)
            if hint := first.headless_hint:
                raise first.error(f"its first row is {first.shown_header}{hint}")
            raise first.error(f"the header ({first.shown_header}) {UNKNOWN_HEADER}")
        except InputError as error:
            raise InputError("; ".join([marked(error), *warnings])) from None
    for table in (table for table, layout in layouts if not layout):
        if _is_headless(table, known):
            raise table.error(f"it has no header; give it that of {known[0][0].name}, or remove it")
        warnings.append(f"{table.name} is in no known format and is skipped")
    warnings += [f"{marked(one)}; it is skipped" for one in found if isinstance(one, NoTable)]
    _check_flags(known, options)
    return known


def find_tables(
    files: Sequence[Path],
    options: ReadOptions,
    warnings: list[str],
    progress: BytesRead | None = None,
) -> Recognised:
    search = Search(formats.known_names(options), options.encoding, warnings)
    found = []
    for path in files:
        for one in tables_in(Source.of_file(path, progress), search):
            if isinstance(one, Table):
                one.written_with = stored_beside(path)
            found.append(one)
    return recognised(found, options, warnings)


def tables_of(
    inputs: Sequence[Path] | Frame,
    options: ReadOptions,
    warnings: list[str],
    progress: BytesRead | None = None,
) -> tuple[list[Path], Recognised]:
    """The files that the inputs stand for, and their tables."""
    if not isinstance(inputs, Sequence):
        files, tables = [], recognised([frame_table(inputs)], options, warnings)
    else:
        files = input_files(inputs)
        warnings += [
            f"{path} is not read; name it as an input, unpacked, if it holds data"
            for folder in filter(Path.is_dir, inputs)
            for path in passed_over(folder)
            if path not in inputs
        ]
        tables = find_tables(files, options, warnings, progress)
    return files, tables
