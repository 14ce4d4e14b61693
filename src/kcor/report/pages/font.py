"""The font of a chart that is saved as PDF: Matplotlib's DejaVu Sans, cut to the letters used."""

import hashlib
import io
import string
import unicodedata
from importlib.metadata import distribution
from pathlib import Path

from fontTools.subset import Options, Subsetter
from fontTools.ttLib import TTFont

from kcor.report.pages.packing import deflated

# What the scripts, the headings and Plotly may write, whatever the data.
ALWAYS = string.printable + "−–×µ’●○—█†‡\u2003\ufffd"


def _file(name: str) -> Path:
    folder = distribution("matplotlib").locate_file("matplotlib/mpl-data/fonts/ttf")
    return Path(str(folder), name)


def font_licence() -> str:
    return _file("LICENSE_DEJAVU").read_text(encoding="utf-8")


def pdf_font(text: str) -> dict[str, object]:
    """Measures are in thousandths of the size, as a PDF has them."""
    # Letters that run from right to left need the browser to order and join them.
    letters = (one for one in {*text, *ALWAYS} if unicodedata.bidirectional(one) not in ("R", "AL"))
    options = Options(hinting=False)
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH", "kern"]
    subsetter, file = Subsetter(options), io.BytesIO()
    subsetter.populate(text="".join(letters))
    with TTFont(_file("DejaVuSans.ttf"), recalcTimestamp=False) as font:
        subsetter.subset(font)
        font.save(file)
        head, content = font["head"], file.getvalue()
        scale = 1000 / head.unitsPerEm
        # By this tag, whatever merges two PDFs tells their subsets apart.
        tag = "".join(chr(ord("A") + byte % 26) for byte in hashlib.sha256(content).digest()[:6])
        return {
            "name": f"{tag}+DejaVuSans",
            "file": deflated(content),
            "length": len(content),
            "box": [round(scale * side) for side in (head.xMin, head.yMin, head.xMax, head.yMax)],
            "widths": [round(scale * font["hmtx"][name][0]) for name in font.getGlyphOrder()],
            "glyphs": {chr(code): font.getGlyphID(one) for code, one in font.getBestCmap().items()},
        }
