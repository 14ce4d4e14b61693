"""The named values of the text, such as `stress.long_effect.silent_gate`.

A name is one that manuscript/values.yaml defines, or a path into the results or the configuration.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np
from jinja2 import Environment, StrictUndefined, TemplateError, Undefined

from kcor.core.errors import InputError
from scripts.manuscript.numbers import written
from scripts.manuscript.origins import Origin, noting


class Number(float):
    """A result that knows how it is written, and its Monte Carlo error."""

    spec: str
    mcse: float | None

    def __new__(cls, value: float, spec: str, mcse: float | None = None) -> Self:
        number = super().__new__(cls, value)
        number.spec, number.mcse = spec, None if mcse is None or np.isnan(mcse) else float(mcse)
        return number


class Unknown(Number):
    """What a registry has too few deaths for. It is false, and so is any comparison with it."""

    WORD = "not estimable"

    def __new__(cls) -> Self:
        return super().__new__(cls, np.nan, "")

    def __bool__(self) -> bool:
        return False


class NamedValue(NamedTuple):
    text: str
    value: Any
    mcse: float | None


def _child(parent: Any, part: str) -> Any:
    if isinstance(parent, list):
        return parent[int(part)]
    if isinstance(parent, Mapping) and part not in parent:
        part = part.replace("_", "-")
    return parent[part]


class NamedValues:
    """A definition is a Jinja expression over `roots`, or a list of one and its format."""

    def __init__(self, roots: dict[str, Any], definitions: dict[str, str | list[str]]) -> None:
        self._roots, self._definitions = roots, definitions
        self._jinja = Environment(undefined=StrictUndefined, optimized=False)
        self.used: dict[str, NamedValue] = {}
        self.origins: dict[str, list[Origin]] = {}

    def evaluate(self, expression: str) -> Any:
        try:
            result = self._jinja.compile_expression(expression, False)(self._roots)
            if isinstance(result, Undefined):
                str(result)  # Raises, and names what is undefined.
        except (TemplateError, LookupError, TypeError, ValueError) as error:
            raise InputError(f"{expression!r} cannot be evaluated: {error}") from None
        return result

    def expression(self, name: str) -> str:
        """Empty for a name that needs no definition."""
        definition = self._definitions.get(name, "")
        return definition if isinstance(definition, str) else definition[0]

    def find(self, name: str) -> Any:
        if expression := self.expression(name):
            return self.evaluate(expression)
        found: Any = self._roots
        try:
            for part in name.split("."):
                found = _child(found, part)
        except InputError:
            raise
        except (LookupError, TypeError, ValueError):
            raise InputError(f"there is no value named {name}") from None
        return found

    def text(self, name: str) -> str:
        if name in self.used:
            return self.used[name].text
        with noting() as self.origins[name]:
            value, definition = self.find(name), self._definitions.get(name)
        if isinstance(value, Unknown):
            self.used[name] = NamedValue(value.WORD, None, None)
            return value.WORD
        spec = definition[1] if isinstance(definition, list) else getattr(value, "spec", "")
        try:
            text = written(value, spec)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        plain = np.asarray(value).item() if isinstance(value, int | float | np.number) else text
        self.used[name] = NamedValue(text, plain, getattr(value, "mcse", None))
        return text
