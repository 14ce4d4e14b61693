"""Aggregate tables of people into weekly counts."""

import numpy as np
import pandas as pd
import polars as pl

from kcor.columns import BIRTH
from kcor.errors import InputError
from kcor.readers.account import NO_CALENDAR, Account, balanced
from kcor.readers.containers.table import Table
from kcor.readers.counts.tally import NO_GROUP, REASONS, Tally, start_of, stratum_key
from kcor.readers.layouts.carried import Carried
from kcor.readers.layouts.layout import Reading, RecordLayout
from kcor.readers.limits import MAX_INTERVALS
from kcor.readers.options import ReadOptions
from kcor.readers.people.population import Population
from kcor.settings import to_t
from kcor.weeks import WEEKS_PER_YEAR, enrollment_week, week_label

# An account of dated records always has these; any other reason only if it occurs.
USUAL_REASONS = (
    *(reason for code, reason in REASONS.items() if code != NO_GROUP),
    "died before enrollment",
    "censored before enrollment",
)
MANY_EVENTS = 20


def _enrollments(table: Table, options: ReadOptions) -> list[str]:
    labels = list(dict.fromkeys(options.enrollment))
    if options.time_column and len(labels) > 1:
        raise table.error("durations have one start, so give --enrollment once at most")
    if not options.time_column and not labels:
        raise table.error("it holds records of people, so give the cohorts' --enrollment week")
    return labels or [""]


def _stated_end(end: str, enrollment: str) -> int:
    try:
        weeks = to_t(end, enrollment_week(enrollment))
    except InputError as error:
        raise InputError(f"--end: {error}") from None
    if not 0 <= weeks < MAX_INTERVALS:
        raise InputError(
            f"--end {end} must be within {MAX_INTERVALS:,} intervals "
            f"after the enrollment {enrollment}".rstrip()
        )
    return start_of(enrollment) + weeks


def _last_week(tally: Tally, enrollment: str, options: ReadOptions, table: Table) -> int:
    if options.end is not None:
        return _stated_end(options.end, enrollment)
    if options.time_column:
        return max(tally.exits(events_only=False), default=start_of(enrollment))
    events = tally.exits(events_only=True)
    weeks = list(events)
    if not weeks or weeks[-1] < start_of(enrollment):
        last = f"the last is in {week_label(weeks[-1])}" if weeks else "there is none at all"
        raise table.error(f"no event follows the --enrollment {enrollment}: {last}")
    if len(weeks) > 1 and weeks[-1] - weeks[-2] > WEEKS_PER_YEAR:
        table.warn(
            f"the last event ({week_label(weeks[-1])}) comes over a year after the one before; "
            "if its date is mistyped, give --end"
        )
    if len(weeks) > 4 and events[weeks[-1]] > max(MANY_EVENTS, sum(events.values()) / 2):
        table.warn(
            f"most events are in the last week, {week_label(weeks[-1])}; if that date only ends "
            "follow-up, give --status-column or an earlier --end"
        )
    return weeks[-1]


def _counts(tally: Tally, enrollment: str, end: int, population: Population) -> pd.DataFrame:
    labels, at_risk, events, entered = tally.series(enrollment, end)
    table = population.first.table
    if not len(labels):
        raise table.error(f"nobody is left for the enrollment {enrollment}".rstrip())
    censored = ((at_risk - events)[:, :-1] - (at_risk - entered)[:, 1:]).sum()
    if censored and not population.options.status_column:
        table.warn(f"{censored:,.0f} people enrolled in {enrollment} are censored")
    labels = labels.with_columns(pl.exclude(stratum_key(BIRTH)).cast(pl.String))
    names = {"cohort": "cohort"} | {name: stratum_key(name) for name in population.first.strata}
    keys = pd.DataFrame(
        {"enrollment": enrollment} | {name: labels[key].to_list() for name, key in names.items()}
    )
    weeks = events.shape[1]
    return keys.loc[keys.index.repeat(weeks)].assign(
        t=np.tile(np.arange(weeks), len(keys)),
        at_risk=at_risk.ravel(),
        events=events.ravel(),
        **({"entered": entered.ravel()} if entered.any() else {}),
    )


def _account(tally: Tally, enrollment: str, end: int, population: Population) -> Account:
    table, label = population.first.table, enrollment or NO_CALENDAR
    fates = tally.fates(enrollment, end)
    left_out = dict.fromkeys(() if population.options.time_column else USUAL_REASONS, 0)
    left_out |= {fate: rows for fate, rows in fates.items() if fate} | dict(+population.left_out)
    read = sum(reader.table.rows_read for reader in population.readers)
    account = {label: balanced(("rows read", read), ("people kept", fates[None]), left_out)}
    if rows := fates.get(REASONS[NO_GROUP]):
        table.warn(f"{rows:,} rows have no value in the --group-column, and are left out")
    events = tally.event_fates(enrollment, end)
    if events["event after censoring"]:
        account[f"{label} events"] = {"events read": sum(events.values())} | events
    return account


def read_records(tables: list[tuple[Table, RecordLayout]], options: ReadOptions) -> Reading:
    """The counts of each enrollment. One that the records do not reach stops no other."""
    first = tables[0][0]
    enrollments = _enrollments(first, options)
    population = Population(tables, options)
    tally = Tally(enrollments, list(map(stratum_key, population.first.strata)))
    people = 0
    for batch in population:
        tally.add(batch)
        people += len(batch)
    if not people:
        raise first.error("there are no rows below the header")
    parts, account, problems = [], Account(), []
    for enrollment in enrollments:
        try:
            end = _last_week(tally, enrollment, options, first)
            parts.append(_counts(tally, enrollment, end, population))
        except InputError as error:
            problems.append(error)
        else:
            account |= _account(tally, enrollment, end, population)
    if not parts:
        raise problems[0]
    first.warnings += [f"{problem}; this enrollment is left out" for problem in problems]
    return Reading(pd.concat(parts, ignore_index=True), account, Carried.asked(options), [])
