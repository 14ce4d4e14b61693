"""The people of all tables, each of them once, as a tally takes them."""

from collections import Counter
from collections.abc import Iterator

import polars as pl

from kcor.core.columns import BIRTH, NO_VALUE, UNKNOWN_BIRTH
from kcor.core.messages import option
from kcor.core.provenance import StatusCount
from kcor.readers.cells.selection import NOT_SELECTED, check_conditions
from kcor.readers.containers.table import Table
from kcor.readers.counts.clock import Clock
from kcor.readers.counts.reasons import Reason, excluding
from kcor.readers.counts.tally import stratum_key
from kcor.readers.layouts.layout import RecordLayout
from kcor.readers.options import NO_IDS, ReadOptions
from kcor.readers.people import episodes
from kcor.readers.people.doubles import Doubles
from kcor.readers.people.events import Events
from kcor.readers.people.merge import BOOKKEEPING, merged_people
from kcor.readers.people.missing import MissingValues
from kcor.readers.people.not_people import refuse_survival_table, warn_of_sampling_weights
from kcor.readers.people.placing import enters_inside_steps, lengths_in_steps, with_first_days
from kcor.readers.people.reader import PeopleReader, locate
from kcor.readers.people.status import check_event_values, described, rejoined
from kcor.readers.people.unused import warn_of_unused

# How KCOR_CMR files write an unknown value.
UNKNOWN = {BIRTH: UNKNOWN_BIRTH, "Sex": "O", "DCCI": "-1"}
FURTHER_ROW = "further row of a person"


class Population:
    def __init__(self, tables: list[tuple[Table, RecordLayout]], options: ReadOptions) -> None:
        located = [(table, locate(table, layout, options)) for table, layout in tables]
        statuses = [(table, one.status) for table, one in located if one.status is not None]
        event_values = rejoined(options.event_value, statuses)
        self.readers = [PeopleReader(*one, options, event_values) for one in located]
        self.first, self.options = self.readers[0], options
        for reader in self.readers:
            if sorted(reader.strata) != sorted(self.first.strata):
                raise reader.table.error(
                    f"its stratifiers differ from those of {self.first.table.name}"
                )
        self.clock = Clock(options.step or "week", is_dated=not options.time_column)
        self.left_out = Counter[str]()
        self.enters_inside_steps = False
        self._statuses = [reader.status for reader in self.readers if reader.status]
        self._missing = MissingValues(self.readers, options)
        self._events = Events(self.first, self._statuses)

    def statuses(self) -> list[StatusCount]:
        options = self.options
        return described(self._statuses, options.blank_censors, bool(options.weight_column))

    def _rows(self) -> Iterator[pl.DataFrame]:
        doubles, rows = Doubles(self.readers, self.options), 0
        for index, reader in enumerate(self.readers):
            for number, batch in enumerate(reader.batches(doubles.columns(index))):
                if number == 0:
                    refuse_survival_table(reader, batch)
                people = reader.people(batch)
                if number == 0:
                    warn_of_sampling_weights(reader, people)
                    warn_of_unused(reader, batch, people)
                doubles.add(index, batch, people)
                rows += len(people)
                yield people.with_columns(batch["row"], table=pl.lit(index, pl.Int32))
            self.left_out += reader.table.left_out
        if any(reader.table.rows_read for reader in self.readers):
            check_conditions([reader.selection for reader in self.readers])
        if not rows:
            is_selected = self.left_out[NOT_SELECTED]
            cause = (
                f"{option('where')} keeps no row"
                if is_selected
                else "there are no rows below the header"
            )
            raise self.first.table.error(cause)
        doubles.finish()
        if self._statuses:
            check_event_values(self._statuses)
        if self.options.products and not any(one.has_listed_product for one in self.readers):
            self.first.table.warn(
                f"no record has any of the {option('products')}, so everyone dosed is excluded"
            )

    def _refuse(self, people: pl.DataFrame, bad: pl.Expr, fact: str, cause: str) -> None:
        if len(found := people.filter(bad)):
            reader = self.readers[found["table"][0]]
            raise reader.table.error(cause, found["row"][0], reader.column_of(fact))

    def _marked(self, people: pl.DataFrame) -> pl.DataFrame:
        """With the reasons for exclusion that need all of a person's rows."""
        if self.options.blank_censors:
            people = people.with_columns(pl.col("status").fill_null(False))
        reasons = {Reason.NO_GROUP: pl.col("group").is_null()} if "group" in people else {}
        reasons |= {Reason.FREQUENCY_OF_0: pl.col("weight") == 0} if "weight" in people else {}
        people = self._missing.marked(excluding(people, reasons))
        if "entry" in people:
            origins = self.first.timeline.enrolled if self.clock.is_dated else [0]
            people = excluding(people, episodes.with_no_time_at_risk(people, origins))
        return people

    def _check_entries(self, rows: pl.DataFrame) -> None:
        cause = (
            "the entry comes after the exit; correct the date, or leave the row out with "
            f"{option('where')}"
            if self.clock.is_dated
            else (
                f"the entry comes after the {option('time_column')}; both must count from one start"
            )
        )
        stop = pl.min_horizontal(name for name in ("exit", "censor") if name in rows)
        self._refuse(rows, (pl.col("entry") > stop) & (pl.col("excluded") == 0), "entry", cause)

    def _joined_by_times(self, rows: pl.DataFrame) -> pl.DataFrame:
        varying = (*BOOKKEEPING, "entry", "exit", "status", "cause")
        people = episodes.joined_by_times(rows, [one for one in rows.columns if one not in varying])
        if joined := len(rows) - len(people):
            self.first.table.choose(
                f"{joined:,} rows start just when a censored row of the same group stops, far more "
                "than by chance, so they are read as start-stop rows that continue it. With "
                f"{option('id_column', NO_IDS)} every row is another person."
            )
        return people

    def _for_tally(self, people: pl.DataFrame) -> pl.DataFrame:
        leaves, status, step = pl.col("exit"), pl.col("status"), self.clock.step
        changes = {"event": leaves}
        if "status" in people:
            is_open = (~status & leaves.is_null() & (pl.col("excluded") == 0)).any()
            if people.select(is_open & (~status & (leaves > 0)).any()).item():
                self.first.table.warn("people with no event and no date are followed to the end")
            censors = [pl.when(~status).then(leaves), *[pl.col("censor")] * ("censor" in people)]
            changes = {"event": pl.when(status).then(leaves), "censor": pl.min_horizontal(censors)}
        for name in self.first.strata:
            key = stratum_key(name)
            changes[key] = pl.col(key).fill_null(UNKNOWN.get(name, NO_VALUE))
        self._events.add(people := people.with_columns(**changes))
        if "entry" in people:
            self.enters_inside_steps = enters_inside_steps(people, self.clock)
        if not self.clock.is_dated:
            return lengths_in_steps(people, step)
        return with_first_days(people, step) if "entry" in people else people

    def _bridged(self, spells: pl.DataFrame) -> pl.DataFrame:
        periods, is_kept = self.clock.periods, pl.col("excluded") == 0
        is_short = periods(pl.col("first_at_risk")) <= periods(pl.col("censor").shift())
        kept = episodes.bridged(spells.filter(is_kept), is_short)
        if returns := len(kept) - kept["id"].n_unique():
            self.first.table.warn(
                f"{returns:,} times a person returns after a gap between their rows. They are not "
                "at risk in the gap, and each return is counted among the people as a late entry"
            )
        return pl.concat([kept, spells.filter(~is_kept)], how="diagonal")

    def _everyone(self) -> pl.DataFrame:
        """For what cannot be settled batch by batch."""
        people = rows = pl.concat(list(self._rows()), how="diagonal")
        has_ids, has_entries = self.first.identifier is not None, "entry" in rows
        in_episodes = has_ids and episodes.are_episodes(rows)
        if has_ids:
            people = merged_people(rows, self.readers, in_episodes)
        if has_entries:
            self._check_entries(people)
        if in_episodes:
            people = episodes.joined_by_id(people, self.clock.is_dated, self._refuse)
        people = self._marked(people)
        if has_entries and "status" in people and self.options.id_column is None:
            people = self._joined_by_times(people)
        people = self._for_tally(people)
        if in_episodes:
            people = self._bridged(people)
        self.left_out[FURTHER_ROW] = len(rows) - len(people)
        return people

    def __iter__(self) -> Iterator[pl.DataFrame]:
        is_coarse = not self.clock.is_dated and self.clock.step in ("month", "year")
        if self.first.identifier is not None or self.options.entry_column or is_coarse:
            yield self._everyone()
        else:
            yield from map(self._for_tally, map(self._marked, self._rows()))
        self._missing.finish()
        self._events.finish()
