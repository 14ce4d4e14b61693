"""The results table, its notes and the methods as a Word document."""

import io
import re
import zipfile
from collections.abc import Sequence

import docx
import pandas as pd
from docx.document import Document
from docx.enum.section import WD_ORIENT
from docx.oxml import OxmlElement
from docx.shared import Cm, Pt, RGBColor

from kcor.report.pages.paper import text_width

FONT = "Arial"
A4 = Cm(29.7), Cm(21)
MARGIN = Cm(1.5)
PADDING, LETTER = Cm(0.4), Cm(0.14)
LONGEST_WORD = 20
INTERVAL = re.compile(r"[\d.<>]+ (\[|to )")
NOT_IN_XML = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def _text(text: str) -> str:
    return NOT_IN_XML.sub("\ufffd", text)


def _blank_page() -> Document:
    document = docx.Document()
    document.core_properties.author = document.core_properties.comments = ""
    page = document.sections[0]
    page.orientation, (page.page_width, page.page_height) = WD_ORIENT.LANDSCAPE, A4
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = MARGIN
    for name, size in (("Normal", 9), ("Caption", 10)):
        font = document.styles[name].font
        font.name, font.size, font.color.rgb = FONT, Pt(size), RGBColor(0, 0, 0)
    document.styles["Caption"].paragraph_format.keep_with_next = True
    document.styles["Caption"].paragraph_format.space_before = Pt(10)
    document.styles["Normal"].paragraph_format.space_after = Pt(3)
    return document


def _width_needed(heading: str, cells: pd.Series) -> int:
    """No interval, and no word, should be broken across lines."""
    parts = (one for cell in cells for one in ([cell] if INTERVAL.match(cell) else cell.split()))
    longest = max(
        1 + max(map(len, heading.split())), *map(text_width, parts), max(map(len, cells)) // 2 + 1
    )
    return PADDING + LETTER * min(longest, LONGEST_WORD)


def _add_table(document: Document, cells: pd.DataFrame) -> None:
    needs = [_width_needed(name, cells[name]) for name in cells]
    table = document.add_table(0, len(needs), style="Table Grid")
    table.autofit = False
    for column, need in zip(table.columns, needs, strict=True):
        column.width = (A4[0] - 2 * MARGIN) * need // sum(needs)
    for number, texts in enumerate([cells.columns, *cells.to_numpy()]):
        for cell, text in zip(table.add_row().cells, texts, strict=True):
            run = cell.paragraphs[0].add_run(_text(text))
            run.font.size, run.bold = Pt(7.5), number == 0
    # python-docx has no property for a heading that repeats on each page.
    table.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))


def _undated(archive: io.BytesIO) -> bytes:
    """Equal results must give equal bytes, whenever they are written."""
    copy = io.BytesIO()
    with zipfile.ZipFile(archive) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return copy.getvalue()


def word_document(
    caption: str, cells: pd.DataFrame, notes: Sequence[str], sections: dict[str, list[str]]
) -> bytes:
    """`sections` holds the paragraphs under each heading that follows the table."""
    document = _blank_page()
    document.add_paragraph(_text(caption), "Caption")
    _add_table(document, cells)
    document.add_paragraph(_text(" ".join(notes))).paragraph_format.space_before = Pt(6)
    for heading, paragraphs in sections.items():
        document.add_paragraph(heading, "Caption")
        for paragraph in paragraphs:
            document.add_paragraph(_text(paragraph))
    archive = io.BytesIO()
    document.save(archive)
    return _undated(archive)
