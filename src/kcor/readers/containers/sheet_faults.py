"""What calamine does not tell: it reads an error or a formula with no value as an empty cell."""

import re
import struct
import zipfile
from collections.abc import Iterator
from posixpath import join, normpath
from xml.etree import ElementTree

from kcor.core.errors import InputError
from kcor.readers.containers.source import CHUNK_BYTES
from kcor.readers.limits import MAX_SHEET_CELLS, MAX_SPARSE_SHEET_CELLS

# The cause for each unusable cell, by its row and column from 0.
Faults = dict[tuple[int, int], str]
NO_VALUE = "it is a formula with no value; open the workbook in a spreadsheet and save it"
_SUSPECT = (b"<f", b":f>", b":f ", b't="e"', b"t='e'")
_FILLED_CELL = re.compile(rb""" r=["']([A-Z]+)(\d+)["'][^>/]*>""")
# The BIFF record that starts a worksheet, and BOOLERR or FORMULA where it holds an error.
_BINARY_SHEET = re.compile(rb"\x09\x08[\x08\x10]\x00\x00[\x05\x06]\x10\x00")
_BINARY_ERROR = re.compile(
    rb"(?:\x05\x02\x08\x00(?=.{7}\x01)|\x06\x00.[\x00-\x20](?=.{6}\x02\x00.\x00{3}\xff\xff))(.{4})",
    re.DOTALL,
)


def error_cause(error: str = "an error") -> str:
    return f"the spreadsheet shows {error} here; mend or empty the cell"


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def pieces(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """The part in pieces that overlap, so that none of its tags is cut in all of them."""
    with archive.open(part) as stream:
        tail = b""
        while chunk := stream.read(CHUNK_BYTES):
            yield tail + chunk
            tail = chunk[-256:]


def sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The part of an xlsx file that holds each sheet."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {name.casefold(): name for name in archive.namelist()}
    found = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        found[sheet.get("name", "")] = normpath(join("xl", targets[link])).lstrip("/")
    return {name: parts.get(part.casefold(), part) for name, part in found.items()}


def _check_extent(archive: zipfile.ZipFile, part: str, name: str) -> None:
    """Calamine makes room for every cell up to the last, however few are filled."""
    letters, height, filled = set[bytes](), 0, 0
    for piece in pieces(archive, part):
        if cells := _FILLED_CELL.findall(piece):
            columns, rows = zip(*cells, strict=True)
            letters.update(columns)
            height, filled = max(height, *map(int, set(rows))), filled + len(cells)
    width = max((_column_number(column.decode()) + 1 for column in letters), default=0)
    most = MAX_SHEET_CELLS if 10 * filled > width * height else MAX_SPARSE_SHEET_CELLS
    if width * height > most:
        raise InputError(
            f"{name}: it spans over {most:,} cells; clear any stray cell far from the table, "
            "or save the table as CSV"
        )


def _cells(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[int, int, ElementTree.Element]]:
    row = -1
    with archive.open(part) as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag.rpartition("}")[2] == "row":
                row, column = int(element.get("r", row + 2)) - 1, -1
                for cell in element:
                    letters = cell.get("r", "").rstrip("0123456789")
                    column = _column_number(letters) if letters else column + 1
                    yield row, column, cell
                element.clear()


def xlsx_faults(archive: zipfile.ZipFile, part: str, name: str) -> Faults:
    _check_extent(archive, part, name)
    is_suspect = any(mark in piece for piece in pieces(archive, part) for mark in _SUSPECT)
    faults: Faults = {}
    zeros, has_results = [], False
    for row, column, cell in _cells(archive, part) if is_suspect else ():
        children = {child.tag.rpartition("}")[2]: child.text or "" for child in cell}
        if cell.get("t") == "e":
            faults[row, column] = error_cause(children.get("v") or "an error")
        elif "f" in children and "is" not in children:
            if "v" not in children or not (children["v"] or cell.get("t") == "str"):
                faults[row, column] = NO_VALUE
            elif children["v"] == "0":
                zeros.append((row, column))
            else:
                has_results = True
    # Some programs store 0 for every formula, and ask the spreadsheet to work them out.
    if zeros and not has_results and b"fullCalcOnLoad" in archive.read("xl/workbook.xml"):
        faults |= dict.fromkeys(zeros, NO_VALUE)
    return faults


def xls_faults(content: bytes, position: int) -> Faults:
    sheet = b"".join(_BINARY_SHEET.split(content)[position + 1 : position + 2])
    return {struct.unpack("<HH", place): error_cause() for place in _BINARY_ERROR.findall(sheet)}
