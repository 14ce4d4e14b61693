"""Each printed value's source: sources.csv, values.json, and the marks that the HTML shows."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from kcor.core.errors import InputError
from scripts.manuscript.documents import DOCUMENTS, PAPER
from scripts.manuscript.numbers import written
from scripts.manuscript.origins import Origin, script_file
from scripts.manuscript.sections import SLOT, Sections
from scripts.manuscript.values import NamedValue, NamedValues

# No rule makes a setting, so it goes by the one that prints it.
PRINTS = "manuscript_text", "manuscript.text.fill"
ABSTRACT = "00-abstract.md"
SENTENCE_END = re.compile(r"(?<=[.?!])\**\s+(?=[A-Z*\"“\[\ufde0])|\n\s*\n|\n(?=[-#:|]|\d+\. )")
MARKUP = re.compile(r"\[([^]]*)\]\(#[^)]*\)(?:\{[^}]*\})?|\*+|^:::.*|\\(?=\W)")
# A span cannot stand inside mathematics or code.
VERBATIM_OR_SLOT = re.compile(
    rf"\$\$.*?\$\$|(?<!\\)\$(?=\S)[^$\n]*(?<=\S)\$(?!\d)|`[^`\n]*`|{SLOT.pattern}"
)


def as_read(markdown: str) -> str:
    return " ".join(MARKUP.sub(r"\1", markdown).split())


def _part_of(path: Path) -> str:
    name = next(name for name, one in DOCUMENTS.items() if one.folder == path.parent.name)
    return "abstract" if name == PAPER and path.name == ABSTRACT else name


class ValueSources:
    """`producers` has the rule and the script of each file that the build makes."""

    def __init__(
        self, values: NamedValues, sections: Sections, producers: Mapping[str, list[str]]
    ) -> None:
        self._values, self._sections, self._producers = values, sections, producers
        for name, path, line in sections.uses:
            if not values.origins[name]:
                raise InputError(f"{path}:{line}: {name} comes from no result and no setting")

    def _maker(self, origin: Origin) -> tuple[str, str]:
        rule, script = self._producers.get(origin.file, PRINTS)
        return rule, script_file(script)

    def _lines(self, name: str) -> Iterator[dict[str, str]]:
        for origin in self._values.origins[name]:
            rule, script = self._maker(origin)
            yield {
                "name": name,
                "text": as_read(self._values.used[name].text),
                "file": origin.file,
                "rule": rule,
                "script": script,
                "row": origin.row,
                "line": " ".join(map(str, origin.lines)),
                "column": origin.column,
                "definition": " ".join(self._values.expression(name).split()),
            }

    def table(self) -> pd.DataFrame:
        """A line for each value and each file, or set of rows, that it was read from."""
        names = sorted({use.name for use in self._sections.uses})
        return pd.DataFrame(line for name in names for line in self._lines(name))

    def record(self, texts: Iterable[str]) -> dict[str, dict[str, Any]]:
        """Each value with the sentences that print it, and whether each condition held."""
        uses = defaultdict(list)
        for sentence in (one for text in texts for one in SENTENCE_END.split(text)):
            slots = {self._sections.uses[n]: n for n in map(int, SLOT.findall(sentence))}
            for (name, path, line), order in slots.items():
                where = {"part": _part_of(path), "place": f"{path}:{line}", "order": order}
                uses[name].append(where | {"sentence": as_read(self._sections.plain(sentence))})
        conditions = {
            name: NamedValue(written(one), one, None)
            for name, one in self._sections.conditions.items()
        }
        values = sorted((self._values.used | conditions).items())
        return {name: value._asdict() | {"uses": uses[name]} for name, value in values}

    def _title(self, name: str) -> str:
        places = (
            "; ".join(filter(None, [one.file, one.row, one.column]))
            + f" (rule {self._maker(one)[0]})" * (one.file in self._producers)
            for one in self._values.origins[name]
        )
        return f"{name}, from {' and '.join(places)}".replace("\\", "").replace('"', "'")

    def shown(self, text: str) -> str:
        """With each value in a span that names its source."""

        def span(match: re.Match[str]) -> str:
            value = self._sections.plain(match[0])
            if match[1] is None or "\n" in value or value.startswith("- "):
                return value
            title = self._title(self._sections.uses[int(match[1])].name)
            return f'[{value}]{{.value title="{title}" tabindex=0}}'

        return VERBATIM_OR_SLOT.sub(span, text)
