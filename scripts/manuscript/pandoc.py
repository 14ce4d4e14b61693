"""Run pandoc, and tell any fault of typesetting at the author's own file and line."""

import os
import re
import subprocess
from difflib import get_close_matches
from importlib.util import find_spec
from pathlib import Path

from kcor.core.errors import InputError
from scripts.manuscript.typed import author_files, place_of, read_typed

# The pinned one, even where the system has a newer.
PANDOC = Path(str(getattr(find_spec("pypandoc"), "origin", ""))).with_name("files") / "pandoc"
# What pandoc or Typst says, how the author typed the thing that it names, and what we say.
FAULTS = (
    (
        r"kcor-raw (.*)",
        "{}",
        "{} is LaTeX or HTML, which the other formats would drop. Write it in Markdown, as in "
        "*word* or [@key]",
    ),
    (r"citation (\S+) not found", "@{}", "references.bib has no entry {}"),
    (r"Could not convert TeX math ((?s:.*?)), rendering", "{}", "the formula {} cannot be typeset"),
    (r"label `<(.*?)>` does not exist", "#{}", "nothing has the label {}"),
    (r"Duplicate identifier '(.*?)'", "#{}", "the label {} is defined twice"),
    (r"Could not fetch resource '?([^':\s]+)", "{}", "there is no file {}"),
)


def _nearest(line: str) -> str:
    typed = [one for path in author_files() for one in read_typed(path).splitlines()]
    closest = get_close_matches(line, typed, 1, 0.5)
    return place_of(f"^{re.escape(closest[0])}$", author_files()) if closest else "the manuscript"


def located(said: str, source: Path | None = None) -> InputError:
    """`source` is the generated file, whose lines pandoc may name."""
    for pattern, typed, words in FAULTS:
        if found := re.search(pattern, said):
            thing = found[1].strip()
            spaced = r"\s+".join(map(re.escape, typed.format(thing).split()))
            place = place_of(spaced + r"(?!\w)" * thing[-1:].isalnum(), author_files())
            place = _nearest(thing) if place == "the manuscript" else place
            return InputError(f"{place}: {words.format(thing)}")
    if source and (found := re.search(rf"{re.escape(source.name)}\W+line (\d+)", said)):
        lines = source.read_text(encoding="utf-8").splitlines()
        return InputError(f"{_nearest(lines[min(int(found[1]), len(lines)) - 1])}: {said}")
    return InputError(said)


def pandoc(*arguments: str | Path, text: str = "", timestamp: int = 0) -> bytes:
    """If the first argument is a path, it is the source. Otherwise `text` is."""
    environment = os.environ | {"SOURCE_DATE_EPOCH": str(timestamp)}
    result = subprocess.run(
        [PANDOC, *arguments], input=text.encode(), capture_output=True, env=environment
    )
    if result.returncode:
        source = arguments[0] if isinstance(arguments[0], Path) else None
        raise located(f"pandoc: {result.stderr.decode().strip()}", source)
    return result.stdout
