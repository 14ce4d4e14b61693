"""Tell a note from a person without dates. Both have text in the first column and nothing else.

The evidence is where such a lone row stands, and how its text compares with the other rows'.
"""

import re
from collections import Counter
from typing import Literal

import polars as pl

from kcor.readers.cells.values import EMPTY

RowKind = Literal["data", "note", "doubtful"]
SAMPLE_ROWS = 500
# One word with a digit in it: an ID, a number or a date.
PLAIN = r"^[\w-]*\d[\w-]*$"
FOOT = re.compile(r"(?i)((grand )?totals?|sum|celkem|(ins)?gesamt):?")
_MARKED = (
    r"(?i)^(#|\*|†|‡|©|```|//|--|\(\d+ rows?|\[\d\] |\d+\) |\d+ (rows|records)\b"
    r"|(page|table|version|notes?) \d|(grand )?total\b|celkem\b|notes?$|end( of|$)|n ?= ?\d"
    r"|(source|export(ed)?|extract(ed)?|generated|created|printed|downloaded|updated|copyright)\b"
    r"|\w[\w ]*: )|^[\W_]+$"
)
_PARTICLE = r"\b(van|von|de[nrl]?|d[aiou]|dos|l[ae]|te[nr]|bin|[ae]l|y)\b"


def _templates(texts: pl.Series) -> pl.Series:
    """`Patient 17` becomes `Patient 9`."""
    return texts.str.replace_all(r"[\p{L}\d]*\d[\p{L}\d]*", "9")


def _shapes(texts: pl.Series) -> pl.Series:
    """`Patient 17` becomes `A 9`, and any name of several words `AA`."""
    return (
        _templates(texts)
        .str.replace_all(_PARTICLE, "A")
        .str.replace_all(r"\p{Lu}[\p{L}\p{M}]*", "A")
        .str.replace_all(r"[\p{Ll}\p{Lo}][\p{L}\p{M}]*", "a")
        .str.replace_all(r"A([ '’.,-]+A)+\.?", "AA")
    )


class Peers:
    """A sample of the first column of rows that are plainly data."""

    def __init__(self, is_parsed: bool, needs_more_cells: bool) -> None:
        self.is_parsed, self.needs_more_cells = is_parsed, needs_more_cells
        self.texts = pl.Series([], dtype=pl.String)

    def add(self, texts: pl.Series) -> None:
        if len(self.texts) < 20 * SAMPLE_ROWS:
            self.texts = pl.concat([self.texts, texts.filter(texts != "")])

    def resemble(self, texts: pl.Series) -> pl.Series:
        """Whether each text could be one more of these."""
        if self.is_parsed and self.needs_more_cells:
            return texts.is_in(self.texts.implode())
        templates = _templates(self.texts).unique()
        if 2 * len(templates) <= len(self.texts) and templates.str.contains("9").all():
            return _templates(texts).is_in(templates.implode())
        alike = _shapes(texts).is_in(_shapes(self.texts).unique().implode())
        usually_marked = 2 * self.texts.str.contains(_MARKED).sum() > len(self.texts)
        return alike if usually_marked else alike & ~texts.str.contains(_MARKED)

    def judge(self, texts: pl.Series, inside: pl.Series) -> list[RowKind]:
        """For lone rows, once the whole table is seen. `inside` rows have data on both sides.

        A row that could be a person is a note only if it is marked as one, or is prose among
        rows that hold none. What is neither that nor plainly a person stays in doubt.
        """
        shapes, repeats = set(_shapes(self.texts)), Counter(_templates(texts))
        numbered = bool(shapes) and all("9" in shape for shape in shapes)
        has_prose = any("a a" in shape for shape in shapes)

        def verdict(
            text: str, template: str, shape: str, within: bool, alike: bool, marked: bool
        ) -> RowKind:
            if alike or (self.is_parsed and text.lower() in EMPTY):
                return "data"
            if marked or (self.is_parsed and self.needs_more_cells):
                return "note"
            words = len(text.split())
            if repeats[template] > 1 and words <= 3:
                return "data"
            is_prose = re.search("[Aa] a" if numbered else "a a", shape) and not has_prose
            if is_prose and (numbered or words > 2) and repeats[template] == 1:
                return "note"
            return "data" if within and (words == 1 or not numbered) else "doubtful"

        evidence = texts, _templates(texts), _shapes(texts), inside, self.resemble(texts)
        return list(map(verdict, *evidence, texts.str.contains(_MARKED)))
