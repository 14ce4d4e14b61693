"""Typst, which makes the PDF, redraws an author's SVG files, and knows which letters it lacks."""

import json
import re
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

import typst

from scripts.manuscript.pandoc import located
from scripts.manuscript.typed import FOLDER, author_files, place_of

FONTS = FOLDER / "fonts"
BARE_PAGE = "#set page(width: auto, height: auto, margin: 0pt)\n"
# No font has it, so it shows what a missing letter looks like.
NO_LETTER = "\U0010fffd"


def _compiled(source: str | bytes, **options: Any) -> Any:
    """The system's fonts are left out, so that every machine sets the same pages."""
    try:
        return typst.compile(  # type: ignore[misc]  # Its stub ties root to the input.
            source if isinstance(source, bytes) else source.encode(),
            root=Path.cwd().anchor,
            font_paths=[str(FONTS)] * FONTS.is_dir(),
            ignore_system_fonts=True,
            **options,
        )
    except typst.TypstError as error:
        raise located(f"typst: {error}") from None


def missing_letters(text: str) -> list[str]:
    """Typst draws a box for each, and gives no warning."""
    letters = sorted({one for one in text if ord(one) > 0x17F and one.isprintable()})
    pages = "#pagebreak()".join(f"#str.from-unicode({ord(one)})\n" for one in (NO_LETTER, *letters))
    box, *drawn = _compiled(f"{BARE_PAGE}{pages}", format="svg") if letters else [b""]
    return [letter for letter, page in zip(letters, drawn, strict=True) if page == box]


def as_pdf(source: bytes, timestamp: int) -> bytes:
    places: dict[str, str] = {}
    for letter in missing_letters(source.decode()):
        place = place_of(re.escape(letter), author_files())
        places[place] = places.get(place, "") + letter
    for place, letters in places.items():
        print(
            f"warning: {place}: the PDF shows a box for each of {letters}; put a font that has "
            f"them in {FONTS}/"
        )
    return _compiled(source, timestamp=datetime.fromtimestamp(timestamp, UTC))


def redrawn(picture: Path, kind: Literal["png", "pdf"]) -> bytes:
    """For Word and LaTeX, which take no SVG."""
    image = f"#image({json.dumps(str(picture.resolve()), ensure_ascii=False)})"
    return _compiled(
        BARE_PAGE + image, format=kind, ppi=200, timestamp=datetime.fromtimestamp(0, UTC)
    )
