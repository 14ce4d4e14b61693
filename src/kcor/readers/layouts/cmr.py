"""KCOR_CMR: weekly counts of the living and the dead, by calendar week."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd
import polars as pl

from kcor.core.columns import BIRTH
from kcor.core.errors import InputError, marked
from kcor.core.messages import option
from kcor.core.weeks import is_week, parse_week, week_label, week_of_day
from kcor.readers.cells.columns import decoded, distinct_texts, refuse_rows
from kcor.readers.cells.dates import DateReader
from kcor.readers.cells.values import label, whole_number
from kcor.readers.containers.table import Table
from kcor.readers.layouts import count_tables
from kcor.readers.layouts.carried import CONSTANTS, carried, cause_column
from kcor.readers.layouts.layout import DATED, OF_COUNTS, CountLayout, StatedCounts
from kcor.readers.options import ENROLLMENT, ReadOptions, enrollment_label

STRATIFIERS = ("Sex", "DCCI")
NO_OUTCOMES = (
    "ISOweekDied",
    "DateDied",
    "Enrollment",
    "mc_id",
    "n_entered",
    "Dose",
    "Alive",
    BIRTH,
    *CONSTANTS,
)


def _named_enrollment(table: Table, options: ReadOptions) -> str | None:
    """A week that starts the sheet or file name is firm. One inside it yields to the flag."""
    searches = [ENROLLMENT.match] if options.enrollment else [ENROLLMENT.match, ENROLLMENT.search]
    for search in searches:
        for match in filter(None, map(search, table.titles)):
            try:
                return enrollment_label(match[0])
            except InputError as error:
                raise table.error(f"its name gives the enrollment, but {marked(error)}") from None
    return None


def _is_picked(label: str, options: ReadOptions) -> bool:
    return not options.enrollment or bool({label, label[:7]} & set(options.enrollment))


def _weeks(table: Table, rows: pl.DataFrame, options: ReadOptions) -> pl.Series:
    week_column, date_column = table.find("ISOweekDied"), table.find("DateDied")

    def iso_week(text: str) -> int | None:
        if is_week(label(text)):
            return parse_week(label(text))
        if date_column is None:
            raise InputError(
                f"{text!r} is not an ISO week such as 2021-24; if a spreadsheet turned the weeks "
                "into dates, keep the DateDied column or save the weeks as text"
            )
        return None

    stated = dated = pl.Series([None] * len(rows), dtype=pl.Int64)
    if week_column is not None:
        stated = decoded(table, rows, week_column, iso_week, pl.Int64)
    if date_column is not None:
        dates = DateReader(lambda: distinct_texts([rows], [date_column]), options)
        dated = decoded(
            table, rows, date_column, lambda text: week_of_day(dates.day(text)), pl.Int64
        )
        table.choices += dates.choices
    if len(clashes := (stated != dated).arg_true()):
        index = clashes[0]
        raise table.error(
            f"ISOweekDied is {week_label(stated[index])}, but DateDied is in "
            f"{week_label(dated[index])}",
            rows["row"][index],
        )
    weeks = stated.fill_null(dated)
    if weeks.has_nulls():
        raise table.error("the week is missing", rows["row"].filter(weeks.is_null())[0])
    return weeks


def _enrollments(table: Table, rows: pl.DataFrame, options: ReadOptions) -> pl.Series:
    if (column := table.find("Enrollment")) is not None:
        return decoded(table, rows, column, enrollment_label, pl.String, required=True)
    label = _named_enrollment(table, options)
    if label is None and len(options.enrollment) != 1:
        raise table.error(
            "the enrollment week is not in the name (as in 2021_24.csv); give one "
            f"{option('enrollment')}"
        )
    return pl.repeat(label or options.enrollment[0], len(rows), eager=True)


def _of_events(table: Table, column: int | None, asked: str) -> int:
    taken = set(map(table.find, (*NO_OUTCOMES, *STRATIFIERS)))
    if column is None or column in taken:
        offered = [name.strip() for index, name in enumerate(table.header) if index not in taken]
        raise table.error(f"{asked} is not one of its columns of events: {', '.join(offered)}")
    return column


def _count_columns(table: Table, options: ReadOptions) -> dict[str, int]:
    """With `--outcome`, `deaths` are all deaths and `events` those among them that count."""
    columns = {"at_risk": table.require("Alive")}
    if (entered := table.find("n_entered")) is not None:
        columns["entered"] = entered
    if options.outcome is None:
        return columns | {"events": table.require("Dead")}
    events = _of_events(table, table.find(options.outcome), option("outcome", options.outcome))
    if events != table.require("Dead"):
        table.warn(
            f"{option('outcome', options.outcome)} fits the loss of the frailest to these deaths "
            f"alone, which misleads if they come in waves; {option('cause', options.outcome)} "
            "fits it to all deaths"
        )
    return columns | {"events": events, "deaths": table.require("Dead")}


def _counts(table: Table, rows: pl.DataFrame, columns: dict[str, int]) -> dict[str, pl.Series]:
    counts = count_tables.read_counts(table, rows, columns)
    if "deaths" in counts:
        counts["censored"] = counts.pop("deaths") - counts["events"]
        cause = f"it is more than Dead, but {option('outcome')} must count some of those deaths"
        refuse_rows(table, rows, counts["censored"] < 0, cause, columns["events"])
    return counts


def _before(part: pd.DataFrame, given: pd.DataFrame, kept: pd.DataFrame) -> pd.DataFrame:
    """The rows before enrollment. A total over ages fares as it did when `given` became `kept`."""
    before = part.loc[part.t < 0, kept.columns]
    if BIRTH not in before or kept[BIRTH].equals(given[BIRTH]):
        return before
    became = dict(zip(given[BIRTH][kept.index], kept[BIRTH], strict=True))
    totals = set(given[BIRTH].unique()) - set(became)
    return before[~before[BIRTH].isin(totals)].replace({BIRTH: became})


def _read(table: Table, options: ReadOptions) -> Iterator[StatedCounts]:
    """One part for each enrollment, from its enrollment week on."""
    named = _named_enrollment(table, options) if table.find("Enrollment") is None else None
    if named and not _is_picked(named, options):
        yield StatedCounts(named, None, {})
        return
    dose, columns = table.require("Dose"), _count_columns(table, options)
    time = table.require("DateDied", "ISOweekDied")
    for name in DATED:
        if getattr(options, name) and table.find("DateDied") is None:
            raise table.error(f"{option(name)} does not apply, since it has no DateDied; drop it")
    rows = every_row = count_tables.count_rows(table, time, columns["events"], options)
    if not len(rows):
        return
    asked = carried(table, rows, options)
    if asked.step not in (None, "week"):
        raise table.error(
            f"KCOR_CMR counts weeks, so {option('step', asked.step)} cannot apply; "
            f"{option('bin')} merges weeks"
        )
    if asked.cause:
        found = cause_column(table, rows, asked.cause)
        columns["cause_events"] = _of_events(table, found, option("cause", asked.cause))
    if (replicate := table.find("mc_id")) is not None:
        rows = rows.filter(decoded(table, rows, replicate, whole_number, pl.Int64, True) == 0)
        if not len(rows):
            raise table.error("no row has mc_id 0, and only those rows are data")
    usual = {name: column for name in STRATIFIERS if (column := table.find(name)) is not None}
    used = [*columns.values(), *usual.values(), *map(table.find, NO_OUTCOMES)]
    others = count_tables.other_columns(table, rows, used)
    frame = count_tables.to_pandas(
        {
            "row": rows["row"],
            "enrollment": _enrollments(table, rows, options),
            "cohort": count_tables.read_labels(table, rows, dose),
            **count_tables.read_births(table, rows),
            **{name: count_tables.read_stratifier(table, rows, i) for name, i in usual.items()},
            **others,
            "t": _weeks(table, rows, options),
            **_counts(table, rows, columns),
        }
    )
    for enrollment, part in frame.groupby("enrollment"):
        if not _is_picked(enrollment, options):
            yield StatedCounts(enrollment, None, {})
            continue
        start = parse_week(enrollment[:7])
        part = part.assign(t=part.t - start)
        followed = given = part[part.t >= 0]
        left_out = Counter(
            {
                "mc_id not 0": len(every_row) - len(rows),
                "other enrollment": len(frame) - len(part),
                "before enrollment": len(part) - len(followed),
            }
        )
        if len(followed):
            followed = count_tables.without_age_totals(table, followed, left_out)
            followed = count_tables.keep_stratifiers(table, followed, list(others), asked)
        else:
            last = week_label(start + part.t.max())
            table.warn(f"it ends in {last}, before enrollment in {enrollment}")
        yield StatedCounts(enrollment, followed, left_out, asked, _before(part, given, followed))


CMR = CountLayout(
    "KCOR_CMR",
    "ISOweekDied DateDied Dose Alive Dead",
    (*DATED, *OF_COUNTS, "cause"),
    _read,
    may_jump=False,
)
