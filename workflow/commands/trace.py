"""`make trace VALUE=…`: where a number of the paper comes from."""

import csv
import json
import re
import shlex
import textwrap
from collections.abc import Iterator
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from scripts.manuscript.documents import file_of
from workflow.commands.display import console
from workflow.commands.engine import CommandError, Options
from workflow.support.internals import records

WIDTH, MOST_ROWS, MOST_VALUES, MOST_PLACES = 100, 3, 8, 2
SourceLine = dict[str, str]
_records = cache(records)


def _field(title: str, text: str) -> str:
    start = f"  {title + ':':<10}"
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=start,
        subsequent_indent=" " * len(start),
        break_on_hyphens=False,
        break_long_words=False,
    )


def _is_printed_as(wanted: str, text: str) -> bool:
    """A number also finds the share that prints it with a sign, and a range that it ends."""
    wanted, text = (one.replace("−", "-").replace(",", "") for one in (wanted, text))
    ends = text.split(" to ")
    return wanted in (text, *ends, *(end.strip("+%") for end in ends))


def _cells(source: SourceLine) -> Iterator[str]:
    """The rows as they stand in the file: the column at full precision, or else all of them."""
    lines = list(map(int, source["line"].split()))
    if not (lines and Path(source["file"]).exists()):
        return
    with Path(source["file"]).open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    for line in lines[:MOST_ROWS]:
        row = rows[line - 2]
        shown = [source["column"]] if source["column"] in row else list(row)[:8]
        yield f"line {line}: " + ", ".join(f"{name} = {row[name]}" for name in shown)
    if len(lines) > MOST_ROWS:
        yield f"and {len(lines) - MOST_ROWS} more lines"


def _rebuild(source: SourceLine, options: Options) -> str:
    variant = f"VARIANT={shlex.quote(options.variant)} " * bool(options.variant)
    draft = " --config draft=true" * options.draft
    return f"{variant}.venv/bin/snakemake -j 2 {source['file']} --force{draft}"


def _described(
    name: str, value: dict[str, Any], sources: list[SourceLine], options: Options
) -> Iterator[str]:
    yield f"{sources[0]['text']}  is  {name}"
    for use in value["uses"][:MOST_PLACES]:
        yield from (_field("Printed", use["place"]), _field("Sentence", use["sentence"]))
    if more := value["uses"][MOST_PLACES:]:
        yield _field("Also at", ", ".join(use["place"] for use in more))
    if sources[0]["definition"]:
        yield _field("Formula", sources[0]["definition"])
    for source in sources:
        yield _field("File", source["file"])
        if source["row"]:
            yield _field("Row" if source["file"].endswith(".csv") else "Key", source["row"])
        yield from (_field("Value", cells) for cells in _cells(source))
        if source["file"].startswith("results/"):
            yield _field("Rule", f"{source['rule']}, which runs {source['script']}")
            if inputs := _records().get(source["file"], {}).get("input"):
                more = f", and {len(inputs) - MOST_ROWS} more" * (len(inputs) > MOST_ROWS)
                yield _field("Reads", ", ".join(inputs[:MOST_ROWS]) + more)
            yield f"  Rebuild:  {_rebuild(source, options)}"


def _of_artifact(one: dict[str, str], options: Options) -> Iterator[str]:
    """A figure or table, as floats.json lists it."""
    yield (name := one["artifact"])
    yield _field("File", file := f"{options.results.as_posix()}/{file_of(name)}")
    yield _field("Rule", f"{name}, which runs {one['script']}")
    yield _field("Reads", ", ".join(one["reads"].split()))
    yield f"  Rebuild:  {_rebuild({'file': file}, options)}"


def trace(options: Options, wanted: str) -> None:
    folder = options.results / "manuscript"
    if not wanted:
        raise CommandError("error: give a printed number or a value's name, as in VALUE=1.41")
    if not (folder / "sources.csv").exists():
        target = "make draft" if options.draft else "make paper"
        raise CommandError(
            f"error: {folder} has no sources yet; run `{target}`, or give DRAFT=1 for a draft"
        )
    for one in json.loads((folder / "floats.json").read_bytes()).values():
        if one["artifact"] == wanted:
            console.print("\n".join(_of_artifact(one, options)))
            return
    values = json.loads((folder / "values.json").read_bytes())
    sources: dict[str, list[SourceLine]] = {}
    with (folder / "sources.csv").open(encoding="utf-8", newline="") as file:
        for line in csv.DictReader(file):
            # The apostrophe keeps a spreadsheet from reading +5% as a formula.
            line["text"] = re.sub(r"^'(?=[-+=@])", "", line["text"])
            sources.setdefault(line["name"], []).append(line)
    names = [
        one for one in sources if one == wanted or _is_printed_as(wanted, sources[one][0]["text"])
    ]
    if not names:
        close = get_close_matches(wanted, sources, 3)
        hint = f" Names like it: {', '.join(close)}." if close else ""
        raise CommandError(
            f"error: the text prints no value {wanted}.{hint} For a number in a table or a figure, "
            "give the name that ends its caption, such as table6."
        )
    names.sort(key=lambda name: [use["order"] for use in values[name]["uses"]])
    for name in names[:MOST_VALUES]:
        console.print("\n".join(_described(name, values[name], sources[name], options)) + "\n")
    if rest := names[MOST_VALUES:]:
        console.print(textwrap.fill(f"Also printed as {wanted}: {', '.join(rest)}.", WIDTH))
