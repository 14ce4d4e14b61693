"""Aggregate tables of people into counts for each step of time."""

import numpy as np
import pandas as pd
import polars as pl

from kcor.core.columns import BIRTH
from kcor.core.errors import InputError, about, marked
from kcor.core.messages import option
from kcor.core.steps import STEPS_PER_YEAR, time_label, to_t, with_step
from kcor.core.weeks import enrollment_week
from kcor.readers.account import NO_CALENDAR, Account, balanced
from kcor.readers.containers.table import Table
from kcor.readers.counts.assumptions import check_fixed_cohorts, check_late_entries
from kcor.readers.counts.clock import Clock
from kcor.readers.counts.reasons import Reason
from kcor.readers.counts.rollout import RolloutTally
from kcor.readers.counts.tally import NEVER, Tally, stratum_key
from kcor.readers.layouts.carried import Carried
from kcor.readers.layouts.layout import CountsRead, RecordLayout
from kcor.readers.limits import MAX_INTERVALS
from kcor.readers.options import ReadOptions
from kcor.readers.people.missing import FACTS
from kcor.readers.people.population import Population

# An account of dated records always has these; any other reason only if it occurs.
USUAL_REASONS = (
    Reason.REPEAT_INFECTION.text,
    Reason.BORN_OUTSIDE_THE_RANGE.text,
    Reason.OTHER_PRODUCT.text,
    Reason.FIRST_DOSE_AFTER_DEATH.text,
    "died before enrollment",
    "censored before enrollment",
)
MANY_EVENTS = 20


def _enrollments(table: Table, options: ReadOptions) -> list[str]:
    labels = list(dict.fromkeys(options.enrollment))
    if options.time_column and len(labels) > 1:
        raise table.error(f"durations have one start, so give {option('enrollment')} once at most")
    if not options.time_column and not labels:
        raise table.error(
            f"it holds records of people, so give the cohorts' {option('enrollment')} week"
        )
    return labels or [""]


class _Enrollment:
    """The counts and the account of one enrollment. `end` is the last period of follow-up."""

    def __init__(self, label: str, tally: Tally, population: Population) -> None:
        self.label, self.tally, self.population = label, tally, population
        self.options, self.table = population.options, population.first.table
        self.step, self.start = tally.clock.step, tally.clock.start(label)
        self._require_people(NEVER)
        self.end = self._last_period()
        self._require_people(self.end)

    def _left_out(self, end: int) -> dict[str, int]:
        fates = self.tally.fates(self.label, end)
        return {fate: rows for fate, rows in fates.items() if fate} | +self.population.left_out

    def _require_people(self, end: int) -> None:
        if self.tally.fates(self.label, end).get(None):
            return
        left_out = self._left_out(end)
        reasons = ", ".join(f"{rows:,} {reason}" for reason, rows in left_out.items())
        of = f" for the enrollment {self.label}" if self.label else ""
        hint = ""
        if left_out.get(Reason.NO_GROUP.text):
            hint = (
                f"; the {option('group_column', self.options.group_column)} is empty in those "
                "with no group"
            )
        raise self.table.error(f"nobody is left{of}, as every row is excluded ({reasons}){hint}")

    def _when(self, period: int) -> str:
        return time_label(period - self.start, enrollment_week(self.label), self.step)

    def _stated_end(self, end: str) -> int:
        with about(option("end")):
            steps = to_t(end, enrollment_week(self.label), self.step)
        if not 0 <= steps < MAX_INTERVALS:
            raise InputError(
                f"{option('end', end)} must be within {MAX_INTERVALS:,} intervals "
                f"after the enrollment {self.label}".rstrip()
            )
        return self.start + steps

    def _last_event(self) -> int:
        table, step, events = self.table, self.step, self.tally.exits(events_only=True)
        periods = list(events)
        if not periods or periods[-1] < self.start:
            found = (
                f"the last is in {self._when(periods[-1])}" if periods else "there is none at all"
            )
            raise table.error(f"no event follows the {option('enrollment', self.label)}: {found}")
        last = self._when(periods[-1])
        if len(periods) > 1 and periods[-1] - periods[-2] > STEPS_PER_YEAR[step]:
            table.warn(
                f"the last event ({last}) comes over a year after the one before; "
                f"if its date is mistyped, give {option('end')}"
            )
        if len(periods) > 4 and events[periods[-1]] > max(MANY_EVENTS, sum(events.values()) / 2):
            table.warn(
                f"most events are in the last {step}, {last}; if that date only ends "
                f"follow-up, give {option('status_column')} or an earlier {option('end')}"
            )
        table.choose(
            f"Follow-up ends with the last event ({step} {last}); {option('end')} changes that."
        )
        return periods[-1]

    def _last_period(self) -> int:
        if self.options.end is not None:
            return self._stated_end(self.options.end)
        is_dated = self.tally.clock.is_dated
        last = self._last_event() if is_dated else max(self.tally.exits(events_only=False))
        if last - self.start >= MAX_INTERVALS:
            raise self.table.error(
                f"follow-up lasts over {MAX_INTERVALS:,} {self.step}s; give a longer "
                f"{option('step')} or an earlier {option('end')}"
            )
        return last

    def counts(self) -> pd.DataFrame:
        labels, at_risk, events, entered, of_cause = self.tally.series(self.label, self.end)
        censored = ((at_risk - events)[:, :-1] - (at_risk - entered)[:, 1:]).sum()
        if self.options.censor_at_next_dose:
            self.table.warn(
                f"{self.tally.censored_at_dose(self.label, self.end):,} people enrolled in "
                f"{self.label} are censored at their next dose. Those who go on to another dose "
                "are usually the healthier, so this is a sensitivity analysis, not the main result"
            )
        elif censored and not self.options.status_column:
            self.table.warn(f"{censored:,.0f} people enrolled in {self.label} are censored")
        labels = labels.with_columns(pl.exclude(stratum_key(BIRTH)).cast(pl.String))
        strata = self.population.first.strata
        names = {"cohort": "cohort"} | {name: stratum_key(name) for name in strata}
        keys = pd.DataFrame(
            {"enrollment": self.label}
            | {name: labels[key].to_list() for name, key in names.items()}
        )
        steps = events.shape[1]
        return keys.loc[keys.index.repeat(steps)].assign(
            t=np.tile(np.arange(steps), len(keys)),
            at_risk=at_risk.ravel(),
            events=events.ravel(),
            **({"entered": entered.ravel()} if entered.any() else {}),
            **({} if of_cause is None else {"cause_events": of_cause.ravel()}),
        )

    def missing(self) -> int:
        left_out = self._left_out(self.end)
        return sum(left_out.get(reason.text, 0) for reason in FACTS)

    def account(self) -> Account:
        tally, label, options = self.tally, self.label or NO_CALENDAR, self.options
        left_out = dict.fromkeys(() if options.time_column else USUAL_REASONS, 0)
        left_out |= self._left_out(self.end)
        read = sum(reader.table.rows_read for reader in self.population.readers)
        kept = "rows used" if options.weight_column else "people kept"
        used = tally.fates(self.label, self.end)[None]
        account = {label: balanced(("rows read", read), (kept, used), left_out)}
        if options.weight_column:
            people = tally.fates(self.label, self.end, "people")
            account[f"{label} people"] = balanced(
                ("people in these rows", sum(people.values())),
                ("people kept", people[None]),
                {fate: number for fate, number in people.items() if fate and number},
            )
        if rows := left_out.get(Reason.NO_GROUP.text):
            self.table.warn(
                f"{rows:,} rows have no value in the {option('group_column')}, and are left out"
            )
        if rows := left_out.get(Reason.NO_TIME_AT_RISK.text):
            self.table.warn(
                f"{rows:,} rows end at the time of their entry, so they are never at risk and "
                "are left out, with any events"
            )
        events = tally.event_fates(self.label, self.end)
        if events["event after censoring"]:
            account[f"{label} events"] = {"events read": sum(events.values())} | events
        return account


def read_records(
    tables: list[tuple[Table, RecordLayout]], options: ReadOptions, with_rollout: bool
) -> CountsRead:
    """The counts of each enrollment. One that the records do not reach stops no other."""
    first = tables[0][0]
    enrollments = _enrollments(first, options)
    population = Population(tables, options)
    clock = Clock(options.step or "week", is_dated=not options.time_column)
    strata = list(map(stratum_key, population.first.strata))
    tally = Tally(enrollments, strata, clock, options.censor_at_next_dose)
    are_doses = bool(population.first.columns.doses) and not options.group_column
    earlier = None
    if with_rollout and are_doses and clock == Clock():
        earlier = RolloutTally(enrollments, list(population.first.strata))
    for batch in population:
        tally.add(batch)
        if earlier:
            earlier.add(batch)
    parts, account, missing, problems = [], Account(), {}, []
    for label in enrollments:
        try:
            enrollment = _Enrollment(label, tally, population)
            counts = enrollment.counts()
        except InputError as error:
            problems.append(error)
        else:
            check_fixed_cohorts(counts, first.name, first.warnings)
            if "entered" in counts and population.enters_inside_steps:
                check_late_entries(counts, first.name, clock.step, first.warnings)
            parts.append(counts)
            account |= enrollment.account()
            missing[label or NO_CALENDAR] = enrollment.missing()
    if not parts:
        raise problems[0]
    first.warnings += [f"{marked(problem)}; this enrollment is left out" for problem in problems]
    counts = pd.concat(parts, ignore_index=True)
    counts = with_step(counts.fillna({"entered": 0}), clock.step)
    rollout = (
        [one for one in map(earlier.counts, enrollments) if one is not None] if earlier else []
    )
    carried, statuses = Carried.asked(options), population.statuses()
    return CountsRead(counts, account, carried, statuses, missing, are_doses, rollout)
