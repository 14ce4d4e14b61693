"""The options of reading a file."""

import codecs
import re
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.settings import Names, Repeated, Schema
from kcor.core.steps import StepName, checked_time
from kcor.core.weeks import parse_week, week_label

DateOrder = Literal["dmy", "mdy", "yw"]
Totals = Literal["keep", "drop"]
TimeUnit = Literal["days", "weeks", "months", "years"]
# A week that is not the start of a date, and what follows it.
ENROLLMENT = re.compile(r"(?<!\d)((?:19|20)\d\d[-_]?W?\d\d)(?![-_]?\d\d)(?!\d)(.*)", re.IGNORECASE)
ORIGINS = {
    "excel": "1899-12-30",
    "excel-1904": "1904-01-01",
    "sas": "1960-01-01",
    "stata": "1960-01-01",
    "r": "1970-01-01",
    "unix": "1970-01-01",
}
# As `--id-column`, it says that every row is a person, whatever its ID.
NO_IDS = "none"
# As `--by`, it sums the strata that an earlier reading asked for.
NO_STRATA = "none"


def enrollment_label(text: str) -> str:
    """`2021_24_harm` becomes `2021-24_harm`."""
    match = ENROLLMENT.fullmatch(text.strip())
    week, suffix = match.groups() if match else (text, "")
    suffix = suffix.strip(" _-")
    return week_label(parse_week(week)) + (f"_{suffix}" if suffix else "")


def _years(text: str) -> str:
    match = re.fullmatch(r"(\d{4}):(\d{4})", text)
    if not match or match[1] > match[2]:
        raise InputError(f"{text!r} is not a range of years such as 1920:2009")
    return text


def _origin(value: object) -> str:
    text = str(value).strip().lower().removesuffix(" 00:00:00")
    try:
        return date.fromisoformat(ORIGINS.get(text, text)).isoformat()
    except ValueError:
        raise InputError(
            f"{text!r} is neither a date such as 1960-01-01 nor one of {', '.join(ORIGINS)}"
        ) from None


def _encoding(name: str) -> str:
    try:
        "a".encode(name)
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise InputError(f"{name!r} is not an encoding such as cp1252 or cp932") from None


def _truth_as_text(value: object) -> object:
    return str(value) if isinstance(value, bool | float) else value


def _conditions(value: object) -> object:
    """One condition, a list of them, or a mapping of columns to a value or a list of values."""
    if isinstance(value, Mapping):
        return [
            f"{column}={one}"
            for column, wanted in value.items()
            for one in (wanted if isinstance(wanted, list | tuple) else [wanted])
        ]
    return [value] if isinstance(value, str) else value


def _condition(text: str) -> str:
    if not re.fullmatch(r"[^=]*[^=!<>\s]\s*=(?!=).*", text):
        raise InputError(f"{text!r} is not COLUMN=VALUE, such as PARAMCD=OS")
    return text


Condition = Annotated[str, AfterValidator(_condition)]
EnrollmentLabel = Annotated[str, AfterValidator(enrollment_label)]
Years = Annotated[str, AfterValidator(_years)]


class ReadOptions(Schema):
    enrollment: Annotated[tuple[EnrollmentLabel, ...], Repeated] = ()
    outcome: str | None = None
    end: Annotated[str, AfterValidator(checked_time)] | None = None
    by: Names = ()
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    date_order: DateOrder | None = None
    date_origin: Annotated[str, BeforeValidator(_origin)] | None = None
    event_column: str | None = None
    dose_columns: Names = ()
    birth_column: str | None = None
    censor_column: str | None = None
    time_column: str | None = None
    time_unit: TimeUnit | None = None
    entry_column: str | None = None
    status_column: str | None = None
    event_value: Annotated[Names, BeforeValidator(_truth_as_text)] = ()
    group_column: str | None = None
    id_column: str | None = None
    born: Years | None = None
    products: Names = ()
    step: StepName | None = None
    where: Annotated[tuple[Condition, ...], BeforeValidator(_conditions)] = ()
    weight_column: str | None = None
    drop_missing: bool = False
    blank_censors: bool = False
    cause: str | None = None
    control_columns: Names = ()
    censor_at_next_dose: bool = False
    round: Annotated[int, Field(ge=2)] | None = None
    totals: Totals | None = None

    @model_validator(mode="after")
    def _columns_complete(self) -> Self:
        for name in ("event_value", "blank_censors"):
            if getattr(self, name):
                self._require("status_column", needed_by=name)
        if self.time_column:
            self._require("time_unit", "status_column", "group_column", needed_by="time_column")
            return self
        if self.time_unit:
            self._require("time_column", needed_by="time_unit")
        if self.status_column and not self.event_column:
            raise InputError(
                f"{option('status_column')} needs {option('time_column')}, or "
                f"{option('event_column')} for dates"
            )
        if self.dose_columns and self.group_column:
            raise InputError(
                f"{option('dose_columns')} and {option('group_column')} each give the cohorts; "
                "give one"
            )
        is_named = self.event_column or self.dose_columns or self.birth_column or self.censor_column
        if is_named and not (self.event_column and (self.dose_columns or self.group_column)):
            raise InputError(
                f"a table of people needs both {option('event_column')} and "
                f"{option('dose_columns')} or {option('group_column')}; durations need "
                f"{option('time_column')}"
            )
        return self

    def _require(self, *names: str, needed_by: str) -> None:
        if missing := [option(name) for name in names if not getattr(self, name)]:
            raise InputError(f"{option(needed_by)} needs {' and '.join(missing)}")

    @property
    def strata(self) -> tuple[str, ...]:
        return () if self.by == (NO_STRATA,) else self.by

    @property
    def given(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)

    @property
    def named_columns(self) -> list[str]:
        """The columns of a table that has no standard header."""
        if not (self.time_column or self.event_column):
            return []
        names = [self.time_column, self.event_column, *self.dose_columns, self.status_column]
        names += [self.group_column, self.entry_column, self.birth_column, self.censor_column]
        names += [self.weight_column]
        return [name for name in names if name]


def replayed_options(record: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The reading options in a `settings.json`, and a warning for each that is left out.

    Release 0.1.0 stored options that it ignored. It kept no account of counts, which tells its
    files apart.
    """
    formats, ignored = set(record.get("formats", ())), set[str]()
    summaries = formats & {"outcome summary", "hazard summary"}
    if not summaries and "KCOR_CMR" not in formats:
        ignored = {"outcome"} if formats else set()
    elif not record.get("account"):
        ignored = {"born", "products"}
        ignored |= set() if summaries else {"outcome"}
        ignored |= set() if "KCOR_CMR" in formats else {"date_order"}
    options = dict(record["reading"])
    warnings = [
        f"the stored {option(name)} had no effect when these settings were written, and is not used"
        for name in options
        if name in ignored
    ]
    return {name: value for name, value in options.items() if name not in ignored}, warnings
