"""Fill a section's named values and check its claims. Every error names its file and line."""

import re
import traceback
from collections.abc import Callable, Iterable
from pathlib import Path

from jinja2 import Environment, TemplateSyntaxError, meta

from kcor.core.errors import InputError
from scripts.manuscript.values import NamedValues

CLAIM, HOLDS = "claim.", "holds."
# A paragraph with this many values is hard to read, and the main text may have one.
CROWDED = 10
# Not values: mathematics, references, citations, an interval's level and parts of names.
NOT_VALUES = (
    r"\$.*?\$|\[[^]]*\]\(#.*?\)|(?:Section|Figure|Table|Equation)s?\s\S+|\[@.*?\]"
    r"|95%|(?:[Vv]ersion|[Dd]ose)\s\d+|COVID-19"
)


def place_of(pattern: str, paths: Iterable[Path]) -> str:
    """The first file and line that match."""
    for path in paths:
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), start=1):
            if re.search(pattern, line):
                return f"{path}:{number}"
    return "the manuscript"


def crowded_paragraphs(markdown: str) -> list[str]:
    """The paragraphs of a filled document, outside its floats, that hold too many numbers."""
    prose = re.sub(r"(?ms)^:::.*?^:::$|^\d+\. |^- ", "\n\n", markdown)
    paragraphs = [" ".join(text.split()) for text in re.split(r"\n\s*\n|\\n\\n", prose)]
    return [
        text
        for text in paragraphs
        if len(re.findall(r"\d+(?:[.,-]\d+)*", re.sub(NOT_VALUES, "", text))) >= CROWDED
    ]


class _Name:
    """What a section sees: a name that grows with each dot, and is looked up when it is used."""

    def __init__(self, name: str, is_true: Callable[[str], bool]) -> None:
        self._name, self._is_true = name, is_true

    def __getitem__(self, part: object) -> "_Name":
        return _Name(f"{self._name}.{part}", self._is_true)

    def __bool__(self) -> bool:
        return self._is_true(self._name)


class Sections:
    """`{{ claim.NAME }}` prints nothing. It follows words that hold only if `claims[NAME]` does.

    Any registry may be supplied, so words about one stand inside `{% if holds.NAME %}` instead.
    """

    def __init__(self, values: NamedValues, claims: dict[str, str]) -> None:
        self._values, self._claims = values, claims
        self.false_claims: list[str] = []
        self.conditions: dict[str, bool] = {}

    def _holds(self, claim: str) -> bool:
        if claim not in self._claims:
            raise InputError(f"claims.yaml has no claim {claim}")
        return bool(self._values.evaluate(self._claims[claim]))

    def _is_true(self, name: str) -> bool:
        if not name.startswith(HOLDS):
            return bool(self._values.find(name))
        if name not in self.conditions:
            self.conditions[name] = self._holds(name.removeprefix(HOLDS))
        return self.conditions[name]

    def _printed(self, name: object, path: Path) -> str:
        if not isinstance(name, _Name):
            raise InputError("only a name may stand in braces; define one in values.yaml")
        if not name._name.startswith(CLAIM):
            return self._values.text(name._name)
        claim = name._name.removeprefix(CLAIM)
        if not self._holds(claim):
            place = place_of(rf"{re.escape(name._name)}\b", [path])
            self.false_claims.append(f"{place}: the results contradict the claim {claim}")
        return ""

    def fill(self, path: Path) -> str:
        jinja = Environment(
            finalize=lambda name: self._printed(name, path),
            # Markdown uses {# for labels.
            comment_start_string="<!--",
            comment_end_string="-->",
            keep_trailing_newline=True,
            trim_blocks=True,
        )
        source = path.read_text(encoding="utf-8")
        try:
            roots = meta.find_undeclared_variables(tree := jinja.parse(source))
            return jinja.from_string(tree).render({one: _Name(one, self._is_true) for one in roots})
        except TemplateSyntaxError as error:
            raise InputError(f"{path}:{error.lineno}: {error.message}") from None
        except (InputError, TypeError) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == "<template>"]
            raise InputError(f"{path}:{lines[-1]}: {error}") from None
