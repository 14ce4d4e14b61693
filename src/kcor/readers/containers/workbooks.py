"""Workbooks: each visible sheet is a table."""

import re
from collections.abc import Callable, Iterator
from datetime import timedelta
from xml.etree.ElementTree import ParseError

import polars as pl
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from kcor.core.errors import InputError
from kcor.readers.containers import sheet_faults
from kcor.readers.containers.archives import is_zip, open_zip, zip_members
from kcor.readers.containers.sheet_faults import Faults
from kcor.readers.containers.source import Container, NoTable, Search, Source, reporting_damage
from kcor.readers.containers.table import (
    HEADER_SEARCH_ROWS,
    UNREADABLE,
    Table,
    find_header,
    frame_reader,
)
from kcor.readers.limits import MAX_COLUMNS, MAX_WORKBOOK_BYTES

NOT_COHORT_COUNTS = re.compile(r".*_summary|.*_MFG_.*", re.IGNORECASE)
OLD_OFFICE = b"\xd0\xcf\x11\xe0"
ERRORS = (CalamineError, LookupError, ParseError, ValueError)


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return f"{value / timedelta(days=1)} days" if isinstance(value, timedelta) else str(value)


def _rows(sheet: CalamineSheet, faults: Faults) -> list[list[object]]:
    rows: list[list[object]] = list(sheet.to_python(skip_empty_area=False))  # type: ignore[arg-type]
    # A formula with no value lies outside what calamine sees, if no other cell reaches as far.
    height = max([len(rows), *(row + 1 for row, _ in faults)])
    width = max([*map(len, rows[:1]), *(column + 1 for _, column in faults)], default=0)
    rows += [[] for _ in range(height - len(rows))]
    for cells in rows:
        cells += [""] * (width - len(cells))
    for (row, column), cause in faults.items():
        rows[row][column] = UNREADABLE + cause
    # A cell that is merged downwards shows its value in each of its rows.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for cells in rows[top + 1 : bottom + 1]:
            if left < len(cells) and any(cell != "" for cell in cells):
                cells[left] = rows[top][left]
    return rows


def _table(rows: list[list[object]], name: str, titles: list[str], known: set[str]) -> Table:
    line = find_header(rows[:HEADER_SEARCH_ROWS], known)

    header, body = list(map(_cell_text, rows[line])), rows[line + 1 :]
    # All sheets are held at once, and Python's cells would take several times the memory.
    texts = [
        pl.Series(str(i), [_cell_text(cells[i]) for cells in body], pl.String)
        for i in range(min(len(header), MAX_COLUMNS))
    ]
    reader = frame_reader(lambda columns: [pl.DataFrame([texts[i] for i in columns])], line + 2)
    return Table(name, titles, header, reader, is_sheet=True)


def _fault_finder(source: Source, search: Search) -> Callable[[str, int], Faults]:
    """Finds a sheet's unusable cells by its name and position. Refuses too large a workbook."""
    members = zip_members(source) if is_zip(source) else []
    size = sum(member.file_size for member in members) or source.on_disk.stat().st_size
    if size > MAX_WORKBOOK_BYTES:
        raise InputError(
            f"{source.name}: the workbook unpacks to over {MAX_WORKBOOK_BYTES / 1e9:g} GB; "
            "save its tables as CSV"
        )
    if not members:
        return lambda _, position: sheet_faults.xls_faults(source.on_disk.read_bytes(), position)
    names = {member.filename for member in members}

    def in_xlsx(sheet: str, _: int) -> Faults:
        with open_zip(source) as archive:
            part = sheet_faults.sheet_parts(archive)[sheet]
            return sheet_faults.xlsx_faults(archive, part, f"{source.name}, sheet {sheet}")

    if "xl/workbook.xml" in names:
        return in_xlsx
    if "xl/workbook.bin" in names:
        search.warnings.append(
            f"{source.name}: in an xlsb file, a cell with an error looks empty; "
            "save it as xlsx to have that checked"
        )
    elif "content.xml" in names:
        with open_zip(source) as archive:
            content = sheet_faults.pieces(archive, "content.xml")
            if any(b'value-type="error"' in piece for piece in content):
                raise InputError(f"{source.name}: a cell shows an error; mend it, or save as xlsx")
    elif not any(name.startswith("xl/") for name in names):
        raise NoTable(f"{source.name}: the document is not a workbook")
    return lambda *_: {}


def _tables(source: Source, search: Search) -> Iterator[Table]:
    faults_in = _fault_finder(source, search)
    with reporting_damage(source.name, *ERRORS), source.on_disk.open("rb") as file:
        try:
            workbook = CalamineWorkbook.from_filelike(file)
        except PasswordError:
            raise InputError(f"{source.name}: it has a password; save it without") from None
        sheets = [one for one in workbook.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
        for position, about in enumerate(sheets):
            sheet = f"{source.name}: the sheet {about.name}"
            if about.visible != SheetVisibleEnum.Visible:
                search.warnings.append(f"{sheet} is hidden and is skipped")
            elif NOT_COHORT_COUNTS.fullmatch(about.name):
                search.warnings.append(f"{sheet} is not cohort counts and is skipped")
            else:
                faults = faults_in(about.name, position)
                cells = workbook.get_sheet_by_name(about.name)
                if rows := _rows(cells, faults):
                    name = f"{source.name}, sheet {about.name}"
                    table = _table(rows, name, [about.name, *source.titles], search.known)
                    if any(end[0] > start[0] for start, end in cells.merged_cell_ranges or ()):
                        table.choose("a cell that is merged downwards counts in each of its rows")
                    yield table


def _is_workbook(source: Source) -> bool:
    if not is_zip(source):
        return source.head.startswith(OLD_OFFICE)
    names = {member.filename for member in zip_members(source)}
    return not names.isdisjoint({"[Content_Types].xml", "mimetype"})


WORKBOOK = Container(_is_workbook, _tables)
