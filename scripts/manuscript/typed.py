"""What an author typed: its files, what Markdown would lose in silence, and their own floats."""

import re
from collections.abc import Iterable, Iterator
from os.path import normpath
from pathlib import Path

from kcor.core.errors import InputError

FOLDER = Path("manuscript")
PICTURES = (".png", ".jpg", ".jpeg", ".svg")
TABLE_RULE = re.compile(r"(?m)^[ |+:]*-{3,}[-|+: ]*$")
PIPE_RULE = re.compile(r"\|?( *:?-+:? *\|)+( *:?-+:? *)?")
CAPTION = re.compile(r"(?s)(?:[Tt]able)?: +(.*?)(?: *\{#(tbl:[\w-]+)\})?")
IMAGE = re.compile(r"!\[((?:[^][]|\[[^][]*\])*)\]\(<?([^)>]*?)>?\)(?:\{#(fig:[\w-]+)\})?")
NOTE = re.compile(r"(?<!\\)\[\^([^]\s]+)\](:?)")
CODE = re.compile(r"(?s)^```.*?^```|`[^`\n]*`|<!--.*?-->", re.MULTILINE)


def read_typed(path: Path) -> str:
    """Some editors start a file with a byte-order mark."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise InputError(f"{path}:{line}: the text is not UTF-8; save it as that") from None


def author_files() -> list[Path]:
    return [*sorted(FOLDER.glob("*/*.md")), *sorted(FOLDER.glob("*.bib"))]


def place_of(pattern: str, paths: Iterable[Path]) -> str:
    """The first file and line that match."""
    for path in paths:
        text = read_typed(path)
        if match := re.search(pattern, text, re.MULTILINE):
            return f"{path}:{text.count(chr(10), 0, match.start()) + 1}"
    return "the manuscript"


def _cells(line: str) -> int:
    return len(
        re.split(r"(?<!\\)\|", re.sub(r"\$[^$|]*\$|\{\{.*?\}\}", "x", line).strip().strip("|"))
    )


def _losses(text: str) -> Iterator[tuple[int, str]]:
    """Each line with words that pandoc would drop, or would leave as bare signs."""
    text = CODE.sub(lambda code: "x" + "\n" * code[0].count("\n"), text)
    lines, columns = text.split("\n"), 0
    defined = {name for name, colon in NOTE.findall(text) if colon}
    used = {name for name, colon in NOTE.findall(text) if not colon}
    for number, (above, line, below) in enumerate(
        zip(["", *lines], lines, [*lines[1:], ""], strict=False), 1
    ):
        columns = _cells(line) if PIPE_RULE.fullmatch(line.strip()) else columns * ("|" in line)
        if columns and max(_cells(line), _cells(above)) > columns:
            at = number - (_cells(line) <= columns)
            yield at, f"this row has more cells than the table's {columns} columns"
        if line.rstrip() == "---" and not above.strip() and re.match(r"[\w -]+:", below):
            yield number, "pandoc takes this block for settings; leave a blank line after ---"
        if (link := re.match(r"\[([^]^][^]]*)\]:", line)) and text.count(f"[{link[1]}]") < 2:
            yield number, f"pandoc takes this line for a link's address; write \\[{link[1]}]"
        for name, _ in NOTE.findall(line):
            if name not in used & defined:
                yield number, f"the note [^{name}] needs both its mark and its text in this file"


def require_nothing_lost(path: Path) -> None:
    for number, fault in _losses(read_typed(path)):
        raise InputError(f"{path}:{number}: {fault}")


def _name_in_labels(path: Path) -> str:
    return re.sub(r"\W", "-", f"{path.parent.name}-{path.stem}")


def with_own_notes(text: str, path: Path) -> str:
    """Each file may count its notes from 1."""
    own = _name_in_labels(path)
    return NOTE.sub(lambda note: f"[^{own}-{note[1]}]{note[2]}", text)


def _picture(name: str, path: Path) -> str:
    """From the project's root. An author may also give it from the file, or from manuscript/."""
    for folder in (Path(), path.parent, FOLDER):
        picture = Path(normpath(folder / name))
        if (
            picture.is_file()
            and picture.is_relative_to(FOLDER)
            and picture.suffix.lower() in PICTURES
        ):
            return picture.as_posix()
    raise InputError(
        f"{place_of(re.escape(name), [path])}: {name} is no PNG, JPEG or SVG file in {FOLDER}/"
    )


def with_own_floats(text: str, path: Path) -> str:
    """A picture or a table with a caption is numbered like those that the build makes."""
    text = IMAGE.sub(lambda one: one[0].replace(f"{one[2]}", _picture(one[2], path)), text)
    blocks, own = re.split(r"(\n\s*\n)", text), _name_in_labels(path)

    def float_(label: str | None, kind: str, index: int, body: str, caption: str) -> str:
        return f"::: {{#{label or f'{kind}:{own}-{index}'} .own}}\n{body}\n\n{caption}\n:::\n"

    for index, block in enumerate(map(str.strip, blocks)):
        if (image := IMAGE.fullmatch(block)) and image[1]:
            blocks[index] = float_(image[3], "fig", index, f"![](<{image[2]}>)", image[1])
        elif caption := CAPTION.fullmatch(block):
            beside = (at for at in (index - 2, index + 2) if 0 <= at < len(blocks))
            tables = [
                at
                for at in beside
                if TABLE_RULE.search(blocks[at]) and blocks[at].strip()[0] in "|+"
            ]
            if tables:
                blocks[tables[0]] = float_(
                    caption[2], "tbl", index, blocks[tables[0]].strip(), caption[1]
                )
                blocks[index] = ""
    return "".join(blocks)
