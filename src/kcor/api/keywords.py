"""The keywords of the public functions, with their types."""

import difflib
import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from typing import TypedDict

from kcor.core.arrays import Function
from kcor.core.errors import InputError, marked
from kcor.core.messages import for_python
from kcor.core.settings import BaselineName, ClockName, FitName, HazardName, IntervalName, Settings
from kcor.core.steps import StepName
from kcor.readers.options import DateOrder, ReadOptions, TimeUnit, Totals

Texts = str | Sequence[str]
CellValue = str | float


class ReadingKeywords(TypedDict, total=False):
    time_column: str | None
    time_unit: TimeUnit | None
    status_column: str | None
    event_value: CellValue | Sequence[CellValue]
    blank_censors: bool
    group_column: str | None
    entry_column: str | None
    weight_column: str | None
    id_column: str | None
    event_column: str | None
    dose_columns: Texts
    birth_column: str | None
    censor_column: str | None
    censor_at_next_dose: bool
    enrollment: Texts
    where: Texts | Mapping[str, CellValue | Sequence[CellValue]]
    drop_missing: bool
    born: str | None
    products: Texts
    step: StepName | None
    end: str | int | None
    by: Texts
    cause: str | None
    control_columns: Texts
    outcome: str | None
    totals: Totals | None
    round: int | None
    encoding: str | None
    date_order: DateOrder | None
    date_origin: str | date | None


class MethodKeywords(TypedDict, total=False):
    quiet: Texts
    at: str | int | None
    reference: str | int | None
    cohorts: str | int | Sequence[str | int]
    names: Texts | Mapping[str, str | int | Sequence[str | int]]
    bands: str
    skip: int
    anchor: int
    bin: int
    fit: FitName
    baseline: BaselineName
    growth: float
    wave: str | None
    alpha: float
    hazard: HazardName
    clock: ClockName
    interval: IntervalName
    bootstrap: int
    controls: bool
    seed: int
    thresholds: Mapping[str, float]


class AnalysisKeywords(MethodKeywords, ReadingKeywords, total=False):
    pass


FIELDS = {**Settings.model_fields, **ReadOptions.model_fields}


def _default(name: str) -> object:
    return {} if FIELDS[name].default_factory else FIELDS[name].default


def spelled_out(keywords: type) -> Callable[[Function], Function]:
    """Show `help` and notebooks each of the `**keywords`, with its type and default."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        named = [
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=_default(name), annotation=kind
            )
            for name, kind in keywords.__annotations__.items()
        ]
        function.__signature__ = signature.replace(parameters=own + named)  # type: ignore[attr-defined]
        return function

    return decorate


def require_known(keywords: Iterable[str], known: type) -> None:
    for name in keywords:
        if name not in known.__annotations__:
            close = difflib.get_close_matches(name, known.__annotations__, 1)
            hint = {"settings": "plan"}.get(name, "".join(close))
            raise InputError(f"{name}: unknown key" + f"; did you mean {hint}?" * bool(hint))


@contextmanager
def errors_naming_keywords() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.args = (for_python(marked(error)),)
        raise error.with_traceback(None) from None
