"""Where a value comes from. Whatever holds results or settings notes that as it is looked up."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from types import ModuleType
from typing import Any, NamedTuple, Self

import pandas as pd


class Origin(NamedTuple):
    """`row` says which rows of a table, or which key of another file. `lines` count from 1."""

    file: str
    row: str = ""
    lines: tuple[int, ...] = ()
    column: str = ""

    @classmethod
    def of_rows(
        cls, file: str, rows: pd.DataFrame, picked: Mapping[str, object], column: str = ""
    ) -> Self:
        """`rows` keep the index that they were read with."""
        values = (
            " or ".join(map(str, one)) if isinstance(one, list) else one for one in picked.values()
        )
        row = ", ".join(f"{name} = {value}" for name, value in zip(picked, values, strict=True))
        return cls(file, row, tuple(rows.index + 2) if picked or len(rows) == 1 else (), column)


_NOTED: ContextVar[list[Origin] | None] = ContextVar("origins", default=None)


def note(*origins: Origin) -> None:
    if (noted := _NOTED.get()) is not None:
        noted += (one for one in origins if one not in noted)


@contextmanager
def noting() -> Iterator[list[Origin]]:
    token = _NOTED.set(noted := list[Origin]())
    try:
        yield noted
    finally:
        _NOTED.reset(token)


class Computed:
    """A value that is worked out on first use. Each use notes what it was worked out from."""

    def __init__(self, compute: Callable[[], Any], *origins: Origin) -> None:
        self._compute, self._origins = compute, origins

    @cached_property
    def _result(self) -> tuple[Any, list[Origin]]:
        with noting() as noted:
            return self._compute(), noted

    def get(self) -> Any:
        value, noted = self._result
        note(*self._origins, *noted)
        return value


def constant(module: ModuleType, name: str) -> Computed:
    """A constant of the library."""
    origin = Origin(f"src/{module.__name__.replace('.', '/')}.py", name)
    return Computed(lambda: getattr(module, name), origin)


class Keyed(dict[str, Any]):
    """A mapping that notes the origin of each plain value that is read, by its dotted key."""

    def __init__(
        self, values: Mapping[str, Any], origin_of: Callable[[str], Origin], prefix: str = ""
    ) -> None:
        super().__init__(values)
        self._origin_of, self._prefix = origin_of, prefix

    def __getitem__(self, key: str) -> Any:
        value, dotted = super().__getitem__(key), f"{self._prefix}{key}"
        if isinstance(value, Computed):
            return value.get()
        if isinstance(value, dict):
            return Keyed(value, self._origin_of, f"{dotted}.")
        if value is None or isinstance(value, str | int | float | list | tuple):
            note(self._origin_of(dotted))
        return value


def script_file(script: str) -> str:
    """The file of a job's `module.function`."""
    return f"scripts/{script.rpartition('.')[0].replace('.', '/')}.py"
