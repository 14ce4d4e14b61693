"""The flags of reading."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from kcor.core.steps import StepName
from kcor.readers.options import DateOrder, TimeUnit, Totals


def _flag(panel: str, text: str, metavar: str | None = None, kind: Any = str) -> Any:
    return Annotated[kind | None, typer.Option(help=text, metavar=metavar, rich_help_panel=panel)]


def _switch(name: str, text: str) -> Any:
    return Annotated[bool | None, typer.Option(name, help=text, rich_help_panel=_PEOPLE)]


def _split(values: list[str] | None) -> list[str]:
    return [part.strip() for value in values or () for part in value.split(",") if part.strip()]


_PEOPLE = "Reading a table of people"
_reading, _people = partial(_flag, "Reading"), partial(_flag, _PEOPLE)
Inputs = Annotated[list[Path], typer.Argument(help="Files or folders.", show_default=False)]
# Every command that reads takes these, by the names of `ReadOptions`.
READING_FLAGS = {
    "enrollment": _reading("Gives or picks it. Repeatable.", "WEEK", list[str]),
    "end": _reading("The end of follow-up: an ISO week, a date or a value of t.", "TIME"),
    "step": _reading("What t counts; by default, week.", kind=StepName),
    "where": _reading("Read only these rows. Repeatable.", "COLUMN=VALUE", list[str]),
    "by": _reading("Stratify by these columns too; none sums them.", "COLUMN,..."),
    "cause": _reading("Events of one cause: counts, or 1 and 0 for people.", "COLUMN"),
    "control_columns": _reading("Baseline columns for negative controls.", "COLUMN,..."),
    "round": _reading("Round the counts to multiples of N, for release.", "N", int),
    "totals": _reading("For strata that equal the sum of others.", kind=Totals),
    "outcome": _reading("An outcome of a summary, or a column of KCOR_CMR.", "NAME"),
    "encoding": _reading("Of text that is not Unicode, such as cp1252.", "NAME"),
    "date_order": _reading("For 01/02/2021; yw makes 2021-08 a week.", kind=DateOrder),
    "date_origin": _reading("Day 0 of day numbers: a date, or excel, sas, stata or r.", "DATE"),
    "event_column": _people("The event's date, or the exit's with a status.", "COLUMN"),
    "dose_columns": _people("The dose dates, in order.", "COLUMN,..."),
    "birth_column": _people("The year or date of birth.", "COLUMN"),
    "censor_column": _people("The date of censoring.", "COLUMN"),
    "time_column": _people("Durations: the time to the event or censoring.", "COLUMN"),
    "time_unit": _people("Durations: their unit.", kind=TimeUnit),
    "entry_column": _people("The time or date of each person's own entry.", "COLUMN"),
    "status_column": _people("1 or true for the event, 0 or false for censoring.", "COLUMN"),
    "event_value": Annotated[
        list[str] | None,
        typer.Option(
            help="The event's status in any other coding. Repeatable.",
            metavar="VALUE,...",
            callback=_split,
            rich_help_panel=_PEOPLE,
        ),
    ],
    "blank_censors": _switch("--blank-censors", "A blank status is censoring."),
    "weight_column": _people("How many people each row stands for.", "COLUMN"),
    "drop_missing": _switch("--drop-missing", "Leave out rows that lack a time or a status."),
    "censor_at_next_dose": _switch("--censor-at-next-dose", "End follow-up at a later dose."),
    "group_column": _people("Its values are the cohorts.", "COLUMN"),
    "id_column": _people("Joins a person's rows; none ignores IDs.", "COLUMN"),
    "born": _people("Keep these and unknown years.", "1920:2009"),
    "products": _people("Doses 1-4 must be among these.", "CODE,..."),
}
