"""Read the rows of repeated IDs again, to say what tells them apart and what to do about it."""

import re

import polars as pl

from kcor.core.columns import in_label_order
from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.readers.cells.values import EMPTY
from kcor.readers.options import NO_IDS
from kcor.readers.people.identity import id_hashes
from kcor.readers.people.reader import WITNESS_COLUMNS, PeopleReader
from kcor.readers.people.unused import ENTRY_NAME

SAMPLE_IDS = 1_000
FEW_VALUES = 20


def _rows_of(reader: PeopleReader, column: int, wanted: pl.Series) -> pl.DataFrame:
    witnesses = range(min(len(reader.table.header), WITNESS_COLUMNS))
    columns = sorted({*witnesses, column, *reader.columns.used, *reader.selection.wanted})
    batches = (
        batch.with_columns(id=id_hashes(batch[str(column)])).filter(pl.col("id").is_in(wanted))
        for batch in reader.table.reader(columns)
    )
    return pl.concat([reader.selection.of(batch) for batch in batches] or [pl.DataFrame()])


class Repeats:
    """`columns` has the ID's position in each table that has it, and `hashes` repeated IDs."""

    def __init__(self, columns: list[tuple[PeopleReader, int]], hashes: pl.Series) -> None:
        wanted = hashes.unique(maintain_order=True).head(SAMPLE_IDS).implode()
        found = [(reader, column, _rows_of(reader, column, wanted)) for reader, column in columns]
        self.places = [
            (reader.table, column, row, text)
            for reader, column, rows in found
            if len(rows)
            for row, text in rows.filter(pl.col("id") == pl.lit(hashes[0], pl.UInt64))
            .select("row", str(column))
            .rows()
        ]
        self.reader, self.column, self.rows = max(found, key=lambda one: len(one[2]))
        self.name = self.reader.table.header[self.column].strip()

    def _filled(self, column: int) -> pl.DataFrame:
        texts = self.rows.select("id", text=pl.col(str(column)).str.strip_chars())
        return texts.filter(~pl.col("text").str.to_lowercase().is_in(EMPTY))

    def _differ_in(self, column: int | None) -> bool:
        if column is None:
            return False
        texts = self._filled(column)
        return texts.n_unique() > texts["id"].n_unique()

    def kinds_of_row(self) -> tuple[str, list[str]] | None:
        """A column with a few values, none of them twice for one ID. Words come before numbers."""
        found = []
        for column in self.reader.unused:
            if column == self.column or str(column) not in self.rows:
                continue
            texts = self._filled(column)
            values = in_label_order(texts["text"])
            is_kind = texts.n_unique() == len(self.rows) > texts["id"].n_unique()
            if is_kind and len(values) <= min(FEW_VALUES, len(self.rows) / 2):
                found.append((self.reader.table.header[column].strip(), values))
        return max(found, key=lambda one: are_words(one[1]), default=None)

    def remedy(self) -> str:
        columns, merge = self.reader.columns, option("id_column", self.name)
        apart = f"{option('id_column', NO_IDS)} if every row is another person"
        if columns.entry is not None:
            return f"Give {merge} to join a person's start-stop rows, or {apart}"
        if not (self._differ_in(columns.exit) or self._differ_in(columns.status)):
            return (
                f"Remove any copy, or give {merge} to merge a person's rows (as with one row a "
                f"dose or a visit), or {apart}"
            )
        joined = f"If they are start-stop rows, give {option('entry_column')} and {merge}"
        table = self.reader.table
        if starts := [at for at in self.reader.unused if ENTRY_NAME.fullmatch(table.keys[at])]:
            start = table.header[starts[0]].strip()
            return (
                f"If they are start-stop rows, give {option('entry_column', start)} {merge}; or "
                f"give {apart}"
            )
        if kinds := self.kinds_of_row():
            name, values = kinds
            first = option("where", f"{name}={values[0]}")
            return (
                f"They differ in their outcome and in {name} ({', '.join(values)[:200]}); pick one "
                f"with an option such as {first}. {joined}. Only "
                f"if rows that share an ID are different people, give {option('id_column', NO_IDS)}"
            )
        return (
            f"They differ in their outcome; pick one a person with {option('where')}. {joined}. "
            f"Give {apart}"
        )

    def refusal(self, number: int | None) -> InputError:
        """`number` is that of the repeats, if all were counted."""
        (first, _, first_row, _), (table, column, row, text) = self.places[0], self.places[:2][-1]
        other = "" if first is table else f" of {first.name}"
        return table.error(
            f"{'' if number is None else f'{number:,} '}rows repeat an ID, as "
            f"{text.strip()[:40]!r} does from row {first_row}{other}. {self.remedy()}",
            row,
            column,
        )


def are_words(values: list[str]) -> bool:
    return all(re.search(r"[^\W\d]", value) for value in values)
