"""The keywords of the public functions, with their types."""

import difflib
import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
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
Ends = tuple[int | str | date, int | str | date]


class ReadingKeywords(TypedDict, total=False):
    time_column: str | None
    time_unit: TimeUnit | None
    status_column: str | None
    event_value: CellValue | Sequence[CellValue] | None
    blank_censors: bool | None
    group_column: str | None
    entry_column: str | None
    weight_column: str | None
    id_column: str | None
    event_column: str | None
    dose_columns: Texts | None
    birth_column: str | None
    censor_column: str | None
    censor_at_next_dose: bool | None
    enrollment: Texts | None
    where: Texts | Mapping[str, CellValue | Sequence[CellValue]] | None
    drop_missing: bool | None
    born: str | None
    products: Texts | None
    step: StepName | None
    end: str | int | None
    by: Texts | None
    cause: str | None
    control_columns: Texts | None
    outcome: str | None
    totals: Totals | None
    round: int | None
    encoding: str | None
    date_order: DateOrder | None
    date_origin: str | date | None


class MethodKeywords(TypedDict, total=False):
    quiet: Texts | Ends | Sequence[Ends] | None
    at: str | int | None
    reference: str | int | None
    cohorts: str | int | Sequence[str | int] | None
    names: Texts | Mapping[str, str | int | Sequence[str | int]] | None
    bands: str | None
    skip: int | None
    anchor: int | None
    bin: int | None
    fit: FitName | None
    baseline: BaselineName | None
    growth: float | None
    wave: str | None
    alpha: float | None
    hazard: HazardName | None
    clock: ClockName | None
    interval: IntervalName | None
    bootstrap: int | None
    controls: bool | None
    seed: int | None
    thresholds: Mapping[str, float] | None


class AnalysisKeywords(MethodKeywords, ReadingKeywords, total=False):
    pass


FIELDS = {**Settings.model_fields, **ReadOptions.model_fields}
# What the command and lifelines call our keywords.
ELSEWHERE = {
    "settings": "plan",
    "duration_col": "time_column",
    "stop_col": "time_column",
    "event_col": "status_column",
    "entry_col": "entry_column",
    "start_col": "entry_column",
    "weights_col": "weight_column",
    "id_col": "id_column",
    "strata": "by",
}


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


def checked_keywords(keywords: Mapping[str, object], known: type) -> dict[str, object]:
    """None stands for a keyword that is left out, unless it is a value in its own right."""
    for name in keywords:
        if name not in known.__annotations__:
            hint = "".join(difflib.get_close_matches(name, known.__annotations__, 1))
            hint = ELSEWHERE.get(name, hint)
            raise InputError(f"{name}: unknown key" + f"; did you mean {hint}?" * bool(hint))
    return {
        name: value
        for name, value in keywords.items()
        if value is not None or FIELDS[name].default is None
    }


@contextmanager
def errors_naming_keywords() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.args = (for_python(marked(error)),)
        raise error.with_traceback(None) from None
