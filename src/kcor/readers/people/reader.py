"""Turn the batches of one table into typed people."""

from collections.abc import Iterator, Sequence
from functools import partial

import polars as pl

from kcor.core.columns import BIRTH, RESERVED, name_key, stratifier_name
from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.readers.cells.columns import decoded, distinct_texts, refuse_rows
from kcor.readers.cells.labels import Labels
from kcor.readers.cells.rows import people_rows
from kcor.readers.cells.selection import Selection
from kcor.readers.cells.values import amount, decimal_mark, label, whole_number
from kcor.readers.containers.table import Table
from kcor.readers.counts.reasons import Reason, excluding
from kcor.readers.counts.tally import stratum_key
from kcor.readers.layouts.layout import PersonColumns, RecordLayout, present
from kcor.readers.limits import MAX_DOSES, MAX_FREQUENCY, MAX_GROUPS, MAX_LABELS
from kcor.readers.options import ReadOptions
from kcor.readers.people.births import Births
from kcor.readers.people.durations import Durations
from kcor.readers.people.identity import id_hashes, named_id
from kcor.readers.people.status import CauseColumn, StatusColumn
from kcor.readers.people.timeline import TimeReader

# Beside those in use, so many columns are read to tell a person from an empty row.
WITNESS_COLUMNS = 50
SEXES = {"m": "M", "male": "M", "f": "F", "female": "F"}


def locate(table: Table, layout: RecordLayout, options: ReadOptions) -> PersonColumns:
    """The layout's columns, with those that flags add."""
    columns = layout.locate(table, options)
    if options.group_column:
        columns.group = table.require(options.group_column)
    if options.entry_column:
        columns.entry = table.require(options.entry_column)
    if options.weight_column:
        columns.weight = table.require(options.weight_column)
    if options.cause:
        columns.cause = table.require(options.cause.partition("=")[0].strip())
    if options.censor_at_next_dose and not columns.doses:
        raise InputError(f"{option('censor_at_next_dose')} needs {option('dose_columns')}")
    own = [*columns.times, *present([columns.status, columns.group, columns.weight])]
    if twice := [column for column in own if own.count(column) > 1]:
        raise table.error("two flags name this column", column=twice[0])
    if len(columns.doses) > MAX_DOSES:
        raise InputError(f"{option('dose_columns')} names over {MAX_DOSES} columns")
    kept = dict.fromkeys(options.control_columns, "control_columns")
    for name, keyword in (dict.fromkeys(options.strata, "by") | kept).items():
        if name_key(name) not in map(name_key, [BIRTH, *columns.strata]):
            column = table.require(name)
            if (found := stratifier_name(table.header[column])) in RESERVED:
                raise InputError(
                    f"{option(keyword, found)}: kcor uses this name itself; rename the column"
                )
            columns.strata[found] = column
        elif name_key(name) == name_key(BIRTH) and columns.birth is None:
            raise table.error(f"{option(keyword, name)} needs {option('birth_column')}")
    if options.born and columns.birth is None:
        raise table.error(f"{option('born')} needs {option('birth_column')}")
    if options.products and None in columns.products:
        raise table.error(
            f"{option('products')} needs a product column for each of the first four doses"
        )
    columns.products = columns.products if options.products else []
    return columns


class PeopleReader:
    """Gives `exit`, `excluded`, and of `dose_1`, `dose_2`, …, `censor`, `status`, `entry`, `born`,
    `group`, `weight`, `cause` and the strata those that the table has. Dates are day ordinals, and
    durations are days."""

    def __init__(
        self,
        table: Table,
        columns: PersonColumns,
        options: ReadOptions,
        event_values: Sequence[str],
    ) -> None:
        self.table, self.columns, self.options = table, columns, options
        self.identifier = named_id(table, options)
        self.timeline = TimeReader(table, columns, options)
        self.durations = options.time_unit and Durations(table, columns, options.time_unit)
        self.births = None if columns.birth is None else Births(self.timeline, columns.birth)
        self.status = (
            None if columns.status is None else StatusColumn(table, columns.status, event_values)
        )
        self.cause = (
            None
            if columns.cause is None
            else CauseColumn(table, columns.cause, options.cause or "")
        )
        self.selection = Selection(table, options.where)
        used = {*columns.used, *self.selection.wanted, self.identifier}
        self.unused = [at for at, key in enumerate(table.keys) if key and at not in used]
        table.unused += [table.header[column].strip() for column in self.unused]
        if columns.entry is not None and columns.doses and columns.group is None:
            table.choose("A late entrant's cohort is set by their doses up to their own entry.")
        self.listed_products = {product.casefold() for product in options.products}
        self.has_listed_product = False
        self._labels: dict[int, tuple[Labels, set[str]]] = {}

    @property
    def strata(self) -> list[str]:
        return [BIRTH] * (self.births is not None) + list(self.columns.strata)

    def column_of(self, fact: str) -> int | None:
        columns = self.columns
        found = {f"dose_{number}": column for number, column in enumerate(columns.doses, start=1)}
        found |= {stratum_key(name): column for name, column in columns.strata.items()}
        return found.get(fact, getattr(columns, fact, columns.birth))

    def _read_labels(self, batch: pl.DataFrame, column: int, name: str | None = None) -> pl.Series:
        """A stratifier's labels, or the groups if there is no `name`."""
        codes = SEXES | self.columns.sexes if name == "Sex" else {}
        most = MAX_LABELS if name else MAX_GROUPS
        labels, seen = self._labels.setdefault(
            column, (Labels(self.table, column, not name), set())
        )

        def parse(text: str) -> str | None:
            # The Czech files define a dash as empty.
            if (text == "-" and self.columns.sexes) or labels.is_empty(text):
                return None
            seen.add(found := codes.get(label(text).lower(), label(text)))
            if len(seen) > most:
                keyword, kind = ("by", "strata") if name else ("group_column", "cohorts")
                raise InputError(
                    f"{option(keyword)} makes over {most:,} {kind}; group its values first"
                )
            return found

        return decoded(self.table, batch, column, parse, pl.Categorical, empty={""})

    def _weights(self, batch: pl.DataFrame, column: int) -> pl.Series:
        def parse(text: str) -> int:
            if not (people := amount(text, mark, "frequency")).is_integer():
                raise InputError(
                    f"{text!r} is not a whole number of people; {option('weight_column')} takes "
                    "frequencies, since sampling or propensity weights need other intervals"
                )
            if people > MAX_FREQUENCY:
                raise InputError(f"{text!r} is over {MAX_FREQUENCY:,} people")
            return int(people)

        try:
            mark = decimal_mark(distinct_texts([batch], [column]), self.table.point_is_usual)
        except InputError as error:
            raise self.table.error(error, column=column) from None
        return decoded(self.table, batch, column, parse, pl.Int64)

    def _is_other_product(self, text: str) -> bool:
        listed = not self.listed_products.isdisjoint({text.casefold(), label(text).casefold()})
        self.has_listed_product |= listed
        return not listed

    def _exclusions(self, batch: pl.DataFrame, births: pl.Series | None) -> dict[Reason, pl.Expr]:
        decode, columns = partial(decoded, self.table, batch), self.columns
        reasons = {}
        if columns.infection is not None:
            reasons[Reason.REPEAT_INFECTION] = pl.lit(
                decode(columns.infection, whole_number, pl.Int32) > 1
            )
        if self.options.born and births is not None:
            first, last = map(int, self.options.born.split(":"))
            reasons[Reason.BORN_OUTSIDE_THE_RANGE] = pl.lit(~births.is_between(first, last))
        if self.listed_products:
            reasons[Reason.OTHER_PRODUCT] = pl.any_horizontal(
                pl.lit(decode(column, self._is_other_product, pl.Boolean))
                for column in present(columns.products)
            )
        return reasons

    def _times(self, batch: pl.DataFrame) -> dict[str, pl.Series]:
        columns, read = self.columns, self.durations.days if self.durations else self.timeline.read
        doses = {f"dose_{number}": column for number, column in enumerate(columns.doses, 1)}
        named = {"exit": columns.exit, **doses, "censor": columns.censor, "entry": columns.entry}
        return {name: read(batch, column) for name, column in named.items() if column is not None}

    def people(self, batch: pl.DataFrame) -> pl.DataFrame:
        columns, years = self.columns, None
        people = self._times(batch)
        if columns.weight is not None:
            people["weight"] = self._weights(batch, columns.weight)
        if self.status:
            people["status"] = self.status.read(batch, people.get("weight"))
        if self.cause:
            people["cause"] = self.cause.read(batch)
        if self.births:
            years = people[stratum_key(BIRTH)] = self.births.years(batch)
            if not self.durations and (years >= min(self.births.enrollment_years)).any():
                people["born"] = self.births.earliest_days(batch)
        if columns.group is not None:
            people["group"] = self._read_labels(batch, columns.group)
        for name, column in columns.strata.items():
            people[stratum_key(name)] = self._read_labels(batch, column, name)
        if self.identifier is not None:
            people["id"] = id_hashes(batch[str(self.identifier)])
            cause = f"the ID is missing, and {option('id_column')} needs one in every row"
            refuse_rows(self.table, batch, people["id"].is_null(), cause, self.identifier)
        frame = pl.DataFrame(people).with_columns(excluded=pl.lit(0, pl.UInt8))
        return excluding(frame, self._exclusions(batch, years))

    def _has_full_column(self, batch: pl.DataFrame) -> bool:
        """Whether a person without dates would still have something in the row."""
        dates = map(str, [self.columns.exit, *self.columns.doses])
        filled = pl.exclude("row", *dates).cast(pl.String).fill_null("") != ""
        return any(shares[0] > 0.9 for shares in batch.head(10_000).select(filled.mean()))

    def batches(self, more_columns: list[int]) -> Iterator[pl.DataFrame]:
        table, columns = self.table, self.columns
        # NZIP's first column is always filled, and its others would only slow the reading.
        plain = [] if columns.are_weeks else range(min(len(table.header), WITNESS_COLUMNS))
        wanted = [*plain, *more_columns, *present([self.identifier])]
        has_full_column = None
        for batch in people_rows(
            table,
            columns.used,
            wanted,
            columns.are_durations,
            self.identifier,
            self.selection,
            self.options.totals != "keep",
        ):
            if has_full_column is None:
                has_full_column = self._has_full_column(batch)
            yield batch
        if not self.durations:
            self.timeline.finish()
        if self.births:
            self.births.finish()
        if table.empty_rows and has_full_column is False:
            raise table.error(
                f"{table.empty_rows} rows are empty, and may or may not be people without dates; "
                "add a column that is always filled, such as an ID"
            )
