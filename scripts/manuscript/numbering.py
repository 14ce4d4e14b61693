"""Number sections, equations and floats in order of appearance, across the documents.

In the replication, a figure or table of Kirsch's keeps his number.
`@fig:1`, `@tbl:C1`, `@eq:fit` and `@sec:name` refer to them; `[-@fig:1]` gives the number alone.
"""

import re
from collections import Counter
from typing import NamedTuple

from scripts.manuscript.documents import DOCUMENTS, REPLICATION
from scripts.manuscript.numbers import NO_BREAK

WORDS = {"fig": "Figure", "tbl": "Table", "eq": "Equation", "sec": "Section"}
HEADING = re.compile(r"(?m)^(#+) (.*?)( \{.*\})?$")
EQUATION = re.compile(r"(?m)^(\$\$.*\$\$) \{#(eq:[\w-]+)\}$")
FLOAT = re.compile(r"(?ms)^::: \{#((?:fig|tbl):[\w-]+)( \.here| \.own)?\}\n(.*?)^:::$")
REFERENCE = re.compile(
    r"\[-@((?:fig|tbl|eq|sec):[\w-]+)\]|(?<![\\\w])@((?:fig|tbl|eq|sec):[\w-]*\w)"
)


class LabelError(Exception):
    def __init__(self, label: str, problem: str) -> None:
        super().__init__(f"the label {label} {problem}")
        self.label = label


class Target(NamedTuple):
    document: str
    word: str
    number: str


def kirschs_number(label: str) -> str:
    """Such as C.2; empty for a float of our own."""
    match = re.fullmatch(r"(?:fig|tbl):([A-E]?)(\d+)", label)
    return ".".join(filter(None, match.groups())) if match else ""


class Numbering:
    def __init__(self) -> None:
        self.targets: dict[str, Target] = {}
        # The labels of the floats that an author wrote, and no rule makes.
        self.own: set[str] = set()

    def _define(self, label: str, document: str, number: str) -> str:
        if label in self.targets:
            raise LabelError(label, "is defined twice")
        word = WORDS[label.partition(":")[0]]
        self.targets[label] = Target(document, word, number)
        return number

    def number(self, document: str, text: str) -> str:
        """Headings and equations get their numbers. Those of floats are only recorded."""
        levels: list[int] = []
        counts: Counter[str] = Counter()
        prefix = DOCUMENTS[document].prefix

        def heading(match: re.Match[str]) -> str:
            marks, title, attributes = match[1], match[2], match[3] or ""
            if ".unnumbered" in attributes:
                return match[0]
            levels[:] = [*levels, *[0] * len(marks)][: len(marks)]
            levels[-1] += 1
            number = prefix + ".".join(map(str, levels))
            if label := re.search(r"#(sec:[\w-]+)", attributes):
                self._define(label[1], document, number)
            return f"{marks} {number} {title}{attributes}"

        def next_number(label: str) -> str:
            if document == REPLICATION and (his := kirschs_number(label)):
                return self._define(label, document, his)
            counts[kind := label.partition(":")[0]] += 1
            return self._define(label, document, f"{prefix}{counts[kind]}")

        def equation(match: re.Match[str]) -> str:
            number = next_number(match[2])
            return f'::: {{#{match[2]} .equation number="{number}"}}\n{match[1]}\n:::'

        for label, classes, _ in FLOAT.findall(text):
            next_number(label)
            if classes == " .own":
                self.own.add(label)
        return EQUATION.sub(equation, HEADING.sub(heading, text))

    def resolve(self, document: str, text: str) -> str:
        """A link into the other document names it, and each format finds its file."""

        def reference(match: re.Match[str]) -> str:
            label = match[1] or match[2]
            if label not in self.targets:
                raise LabelError(label, "is not defined")
            target = self.targets[label]
            words = target.number if match[1] else f"{target.word}{NO_BREAK}{target.number}"
            if target.document == document:
                return f"[{words}](#{label})"
            named = "" if match[1] else DOCUMENTS[target.document].named
            return f"[{words}](#{label}){{document={target.document}}}{named}"

        return REFERENCE.sub(reference, text)
