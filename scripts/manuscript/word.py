"""Pandoc's reference file for Word, with page numbers and room for wide tables."""

import io
import re
import zipfile
from pathlib import Path

SCHEMAS = b"http://schemas.openxmlformats.org/"
FOOTER = (
    b'<?xml version="1.0" encoding="UTF-8"?>'
    b'<w:ftr xmlns:w="' + SCHEMAS + b'wordprocessingml/2006/main">'
    b'<w:p><w:pPr><w:jc w:val="center"/></w:pPr>'
    b'<w:fldSimple w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple></w:p></w:ftr>'
)
# Each is a member of the archive, a pattern in it, and the pattern's replacement.
EDITS = (
    (
        "word/styles.xml",
        rb'(?s)(w:styleId="Compact".*?)(</w:style>)',
        rb'\1<w:rPr><w:sz w:val="17" /></w:rPr>\2',
    ),
    # A caption is a paragraph of its own, with a verdict in bold and names in italics.
    (
        "word/styles.xml",
        rb'(?s)(w:styleId="Caption".*?w:before=)"0"(.*?)<w:i ?/>',
        rb'\1"200"\2<w:sz w:val="20" />',
    ),
    # With Word's usual cell margins, a number in a wide table breaks across lines.
    ("word/styles.xml", rb'(<w:(?:left|right) [^>]*w:w=)"108"', rb'\1"40"'),
    ("word/theme/theme1.xml", rb"<a:latin [^>]*>", rb'<a:latin typeface="Times New Roman"/>'),
    (
        "word/document.xml",
        rb"(?s)<w:sectPr>(.*?)</w:sectPr>",
        rb'<w:sectPr><w:footerReference w:type="default" r:id="rId999" />\1'
        rb'<w:pgSz w:w="11906" w:h="16838" /><w:pgMar w:top="1300" w:right="1130" w:bottom="1300"'
        rb' w:left="1130" w:header="700" w:footer="700" w:gutter="0" /></w:sectPr>',
    ),
    (
        "word/_rels/document.xml.rels",
        rb"</Relationships>",
        b'<Relationship Id="rId999" Target="footer1.xml" Type="'
        + SCHEMAS
        + b'officeDocument/2006/relationships/footer"/></Relationships>',
    ),
    (
        "[Content_Types].xml",
        rb"</Types>",
        b'<Override PartName="/word/footer1.xml" ContentType="application/'
        b'vnd.openxmlformats-officedocument.wordprocessingml.footer+xml"/></Types>',
    ),
)


def write_reference(default: bytes, path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(default)) as original, zipfile.ZipFile(path, "w") as changed:
        for member in original.infolist():
            content = original.read(member)
            for name, pattern, replacement in EDITS:
                if name == member.filename:
                    content = re.sub(pattern, replacement, content)
            changed.writestr(member, content)
        changed.writestr(zipfile.ZipInfo("word/footer1.xml"), FOOTER)
