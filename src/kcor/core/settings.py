"""The settings of an analysis. The command's flags and the configuration use the same names."""

import re
from collections.abc import Callable, Mapping, Sequence, Set
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    ValidationError,
    model_serializer,
    model_validator,
)

from kcor.core.errors import InputError, marked
from kcor.core.messages import option
from kcor.core.steps import (
    StepName,
    checked_time,
    checked_window,
    depends_on_step,
    in_steps,
    to_window,
)
from kcor.core.weeks import parse_week, week_label

Window = tuple[int, int]
HazardName = Literal["log", "midpoint", "nelson-aalen"]
ClockName = Literal["exposure", "enrollment"]
BaselineName = Literal["constant", "linear", "gompertz"]
FitName = Literal["least-squares", "likelihood", "paired", "v7", "slope", "relaxation"]
IntervalName = Literal["bootstrap", "delta"]
MAX_BOOTSTRAP = 100_000
SKIP_WEEKS, ANCHOR_WEEKS = 2, 4


class Schema(BaseModel):
    """Immutable, and strict about unknown keys."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        coerce_numbers_to_str=True,
        allow_inf_nan=False,
        defer_build=True,
    )

    @classmethod
    def checked(cls, values: Mapping[str, Any], name_of: Callable[[str], str] = str) -> Self:
        """Validate. The message is plain, and calls each offending key by its `name_of`."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            problems = (_describe(problem, name_of) for problem in error.errors())
            raise InputError("; ".join(problems)) from None


def _describe(problem: Mapping[str, Any], name_of: Callable[[str], str]) -> str:
    key = ".".join(part for part in problem["loc"] if isinstance(part, str))
    if problem["type"] == "value_error":
        cause = marked(problem["ctx"]["error"])
    elif problem["type"] == "extra_forbidden":
        cause = "unknown key"
    elif problem["type"] == "missing":
        cause = "this key is required"
    else:
        cause = f"{problem['msg'].lower()}, not {problem['input']!r}"
    return f"{name_of(key)}: {cause}" if key else cause


def parse_bands(text: str) -> list[Window]:
    """The birth-year ranges in `1975-1984,1965-1974`, in order."""
    bands = []
    for band in text.split(","):
        match = re.fullmatch(r"(\d{4})-(\d{4})", band.strip())
        if not match or match[1] > match[2]:
            raise InputError(f"{band!r} is not decade, input, none or a range such as 1940-1949")
        bands.append((int(match[1]), int(match[2])))
    bands.sort()
    if any(earlier[1] >= later[0] for earlier, later in pairwise(bands)):
        raise InputError(f"the bands {text} overlap")
    return bands


def _bands(text: str) -> str:
    if text not in ("decade", "input", "none"):
        parse_bands(text)
    return text


def _listed(value: object) -> object:
    if isinstance(value, str | int):
        return [part.strip() for part in str(value).split(",") if part.strip()]
    return value


def _repeated(value: object) -> object:
    """A repeatable flag may hold a list in each of its values."""
    return _listed(",".join(map(str, value)) if isinstance(value, list | tuple) else value)


def _windows(value: object) -> object:
    """A window may be the pair of its ends, as in `(6, 130)`."""

    def spelled(one: object) -> object:
        if not isinstance(one, list | tuple) or len(one) != 2:
            return one
        are_windows = any(isinstance(end, list | tuple) or ":" in str(end) for end in one)
        return one if are_windows else f"{one[0]}:{one[1]}"

    value = spelled(value)
    return _repeated(list(map(spelled, value)) if isinstance(value, list | tuple) else value)


def named(value: object, labels: Set[str] = frozenset()) -> object:
    """`--name 'two or more doses=2,3,4'`, once or repeated, as a mapping.

    A name may hold `=` too, so a text divides at the first that only cohorts' `labels` follow.
    """
    if not isinstance(value, str | list | tuple):
        return value
    names: dict[str, str] = {}
    for text in map(str, [value] if isinstance(value, str) else value):
        splits = [(text[:at], text[at + 1 :]) for at, mark in enumerate(text) if mark == "="]
        splits = [(name.strip(), rest.strip()) for name, rest in splits if rest.strip()]
        if not splits:
            raise InputError(f"{text!r} is not a name and its cohorts, such as 'two or more=2,3'")
        known = (one for one in splits if {part.strip() for part in one[1].split(",")} <= labels)
        name, cohorts = next(known, splits[-1 if labels else 0])
        names[name] = f"{names[name]},{cohorts}" if name in names else cohorts
    return names


def _one_name_each(names: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    owners: dict[str, str] = {}
    for name, cohorts in names.items():
        if not name.strip() or not cohorts:
            raise InputError("each name needs some text, and at least one cohort")
        for cohort in cohorts:
            if owners.setdefault(cohort, name) != name:
                raise InputError(f"cohort {cohort} is in both {owners[cohort]!r} and {name!r}")
    return names


Repeated = BeforeValidator(_repeated)
Names = Annotated[tuple[str, ...], BeforeValidator(_listed)]
CohortNames = Annotated[
    dict[str, Names], BeforeValidator(lambda value: named(value)), AfterValidator(_one_name_each)
]
Week = Annotated[str, AfterValidator(lambda text: week_label(parse_week(text)))]
Time = Annotated[str, AfterValidator(checked_time)]
WindowText = Annotated[str, AfterValidator(checked_window)]
Bands = Annotated[str, AfterValidator(_bands)]


class Thresholds(Schema):
    """What the diagnostics demand. The first six are the paper's.

    `window_shift` and `block_weeks` are in weeks, whatever the step.
    """

    max_rmse: float = Field(0.05, gt=0)
    min_r_squared: float = Field(0.98, ge=0, le=1)
    window_shift: int = Field(4, ge=1)
    max_change: float = Field(0.10, gt=0)
    negligible_theta: float = Field(0.01, ge=0)
    max_drift: float = Field(0.05, gt=0)
    min_events: int = Field(20, ge=1)
    block_weeks: int = Field(8, ge=1)
    false_refusals: float = Field(0.05, gt=0, lt=1)


class Settings(Schema):
    """Times and numbers of intervals count steps, and the counts decide the step."""

    hazard: HazardName = "log"
    skip: int = Field(default=SKIP_WEEKS, ge=0)
    end: Time | None = None
    bin: int = Field(default=1, ge=1)
    clock: ClockName = "exposure"
    quiet: Annotated[tuple[WindowText, ...], BeforeValidator(_windows), Field(min_length=1)] = (
        "2023-01:2023-52",
    )
    reference: str | None = None
    cohorts: Names = ()
    anchor: int = Field(default=ANCHOR_WEEKS, ge=1)
    bands: Bands = "decade"
    by: Names = ()
    baseline: BaselineName = "constant"
    growth: float = Field(default=0.085, ge=0)
    fit: FitName = "least-squares"
    wave: WindowText | None = None
    alpha: float = Field(default=1.18, gt=0, le=10)
    interval: IntervalName = "bootstrap"
    bootstrap: int = Field(default=1000, ge=0, le=MAX_BOOTSTRAP)
    seed: int = Field(default=42, ge=0)
    thresholds: Thresholds = Field(default_factory=lambda: Thresholds.checked({}))
    at: Time | None = None
    step: StepName = "week"
    names: CohortNames = {}
    controls: bool = True
    control_columns: Names = ()
    cause: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _defaults_follow_the_step(cls, values: Any) -> Any:
        step = values.get("step") if isinstance(values, Mapping) else None
        if step not in ("day", "month", "year"):
            return values
        # The first month or year is seldom whole: a calendar enters it part of the way through,
        # and times in whole steps leave it without events. So it is skipped.
        skip, anchor = (max(in_steps(weeks, step), 1) for weeks in (SKIP_WEEKS, ANCHOR_WEEKS))
        return {"skip": skip, "anchor": anchor, **values}

    @model_validator(mode="after")
    def _alpha_has_a_wave(self) -> Self:
        if self.is_set("alpha") and not self.wave:
            raise InputError(
                f"{option('alpha')} is the strength of a wave, so it needs {option('wave')}"
            )
        return self

    @model_serializer(mode="wrap")
    def _without_the_usual_step(self, dump: SerializerFunctionWrapHandler) -> Any:
        """Stored settings become flags again, and some formats take no --step."""
        return {key: value for key, value in dump(self).items() if (key, value) != ("step", "week")}

    def is_set(self, name: str) -> bool:
        return getattr(self, name) != type(self).model_fields[name].default

    def changed(self, **changes: Any) -> Self:
        return self.checked({name: getattr(self, name) for name in self.model_fields_set} | changes)

    def for_step(self, step: StepName) -> Self:
        """These settings, for counts with that step."""
        if step != self.step and "step" in self.model_fields_set:
            raise InputError(
                f"{option('step', self.step)}: the counts have a row for each {step}; leave it "
                "out, or read the records again with it"
            )
        return self if step == self.step else self.changed(step=step)

    def read_otherwise(self, step: StepName, other: StepName) -> dict[str, Sequence[object]]:
        """The settings that mean another time under the one step than under the other."""
        if step == other:
            return {}
        times = {"quiet": self.quiet, "wave": [self.wave], "at": [self.at], "end": [self.end]}
        found: dict[str, Sequence[object]] = {
            name: texts
            for name, texts in times.items()
            if any(text and depends_on_step(text, "month" in (step, other)) for text in texts)
        }
        lengths = {"skip": self.skip, "anchor": self.anchor, "bin": self.bin * (self.bin > 1)}
        return found | {name: [length] for name, length in lengths.items() if length}

    def windows(self, enrolled: int | None = None) -> tuple[Window, ...]:
        """The quiet windows as values of t."""
        return tuple(to_window(window, enrolled, self.step) for window in self.quiet)

    def wave_window(self, enrolled: int | None = None) -> Window | None:
        return to_window(self.wave, enrolled, self.step) if self.wave else None
