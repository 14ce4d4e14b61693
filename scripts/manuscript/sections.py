"""Fill a section's named values and check its claims. Every error names its file and line."""

import re
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple, cast

from jinja2 import Environment, TemplateSyntaxError, nodes

from kcor.core.errors import InputError
from scripts.manuscript.typed import place_of, read_typed
from scripts.manuscript.values import NamedValues

CLAIM, HOLDS = "claim.", "holds."
CLAIMS = Path("manuscript/claims.yaml")
# Until a document is written, this stands for the use of a value that has that number.
SLOT = re.compile("\ufde0([0-9]+)\ufde1")
# A paragraph with this many values is hard to read, and the main text may have one.
CROWDED = 10
# Not values: mathematics, references, citations, an interval's level and parts of names.
NOT_VALUES = (
    r"\$.*?\$|\[[^]]*\]\(#.*?\)|(?:Section|Figure|Table|Equation)s?\s\S+|\[@.*?\]"
    r"|95%|(?:[Vv]ersion|[Dd]ose)\s\d+|COVID-19"
)


def crowded_paragraphs(markdown: str) -> list[str]:
    """The paragraphs of a filled document, outside its floats, that hold too many numbers."""
    prose = re.sub(r"(?ms)^:::.*?^:::$|^\d+\. |^- ", "\n\n", markdown)
    paragraphs = [" ".join(text.split()) for text in re.split(r"\n\s*\n|\\n\\n", prose)]
    return [
        text
        for text in paragraphs
        if len(re.findall(r"\d+(?:[.,-]\d+)*", re.sub(NOT_VALUES, "", text))) >= CROWDED
    ]


class Use(NamedTuple):
    """One place at which a value is printed."""

    name: str
    path: Path
    line: int


class _Name:
    """What a section sees: a name that grows with each dot, and is looked up when it is used."""

    def __init__(self, name: str, is_true: Callable[[str], bool]) -> None:
        self._name, self._is_true = name, is_true

    def __getitem__(self, part: object) -> "_Name":
        return _Name(f"{self._name}.{part}", self._is_true)

    def __bool__(self) -> bool:
        return self._is_true(self._name)


def _printed_with_line(node: nodes.Expr) -> nodes.Expr:
    if isinstance(node, nodes.TemplateData):
        return node
    arguments = [nodes.Const(node.lineno), node]
    call = nodes.Call(nodes.Name("_printed", "load"), arguments, [], None, None, lineno=node.lineno)
    call.set_environment(cast(Environment, node.environment))
    return call


class Sections:
    """`{{ claim.NAME }}` prints nothing. It follows words that hold only if `claims[NAME]` does.

    Any registry may be supplied, so words about one stand inside `{% if holds.NAME %}` instead.
    """

    def __init__(self, values: NamedValues, claims: dict[str, str]) -> None:
        self._values, self._claims = values, claims
        self.false_claims: list[str] = []
        self.conditions: dict[str, bool] = {}
        self.uses: list[Use] = []

    def _holds(self, claim: str) -> bool:
        if claim not in self._claims:
            raise InputError(f"claims.yaml has no claim {claim}")
        try:
            return bool(self._values.evaluate(self._claims[claim]))
        except InputError as error:
            place = place_of(rf"^{re.escape(claim)}:", [CLAIMS] if CLAIMS.exists() else [])
            raise InputError(f"the claim {claim}, at {place}: {error}") from None

    def _is_true(self, name: str) -> bool:
        if not name.startswith(HOLDS):
            return bool(self._values.find(name))
        if name not in self.conditions:
            self.conditions[name] = self._holds(name.removeprefix(HOLDS))
        return self.conditions[name]

    def _printed(self, path: Path, line: int, name: object) -> str:
        if not isinstance(name, _Name):
            raise InputError("only a name may stand in braces; define one in values.yaml")
        if not name._name.startswith(CLAIM):
            if not self._values.text(name._name):
                return ""
            self.uses.append(Use(name._name, path, line))
            return f"\ufde0{len(self.uses) - 1}\ufde1"
        claim = name._name.removeprefix(CLAIM)
        if not self._holds(claim):
            self.false_claims.append(f"{path}:{line}: the results contradict the claim {claim}")
        return ""

    def plain(self, text: str) -> str:
        """With the values in their slots."""
        return SLOT.sub(lambda slot: self._values.used[self.uses[int(slot[1])].name].text, text)

    def fill(self, path: Path) -> str:
        """With a slot for each value."""
        jinja = Environment(
            # Markdown uses {# for labels.
            comment_start_string="<!--",
            comment_end_string="-->",
            keep_trailing_newline=True,
            trim_blocks=True,
            optimized=False,
        )
        source = read_typed(path)
        try:
            tree = jinja.parse(source)
            roots = {one.name for one in tree.find_all(nodes.Name)}
            for output in tree.find_all(nodes.Output):
                output.nodes = list(map(_printed_with_line, output.nodes))
            names = {one: _Name(one, self._is_true) for one in roots}
            return jinja.from_string(tree).render(names, _printed=partial(self._printed, path))
        except TemplateSyntaxError as error:
            raise InputError(f"{path}:{error.lineno}: {error.message}") from None
        except (InputError, TypeError) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == "<template>"]
            raise InputError(f"{path}:{lines[-1]}: {error}") from None
