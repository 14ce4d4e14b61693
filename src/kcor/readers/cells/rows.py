"""Which rows of a table are data. The table keeps count of them all."""

from collections.abc import Iterable, Iterator
from itertools import chain

import polars as pl

from kcor.core.messages import option
from kcor.readers.account import NOTE, TOTAL
from kcor.readers.cells.columns import categorical
from kcor.readers.cells.notes import FOOT, PLAIN, SAMPLE_ROWS, Peers, RowKind
from kcor.readers.cells.selection import Selection
from kcor.readers.containers.table import Table, read_ahead


def _blank_in(batch: pl.DataFrame, names: list[str]) -> pl.DataFrame:
    # The fullest column goes first, which leaves the others few rows to look at.
    for name in sorted(names, key=lambda name: batch[name].null_count()):
        if len(batch):
            batch = batch.filter(batch[name].str.strip_chars(" ").fill_null("") == "")
    return batch


def _is_units_row(first_row: pl.DataFrame) -> bool:
    """Dashes among blanks say "no unit". Read as data, they would be one more person."""
    cells = {(cell or "").strip() for row in first_row.drop("row").rows() for cell in row}
    return cells == {"", "-"}


def _without(batch: pl.DataFrame, rows: pl.Series) -> pl.DataFrame:
    return batch.filter(~pl.col("row").is_in(rows.implode())) if len(rows) else batch


class _Sieve:
    """Lets data through. Lone rows that look unlike it wait until the table has ended."""

    def __init__(self, table: Table, columns: list[int], peers: Peers, in_doubt: RowKind) -> None:
        self.table, self.peers, self.in_doubt = table, peers, in_doubt
        self.first = _first_named(table)
        leading = [pl.col(str(index)) for index in columns if index <= self.first]
        self.text = pl.concat_str(leading, separator=" ", ignore_nulls=True).str.strip_chars()
        self.others = [str(index) for index in columns if index > self.first]
        self.waiting: list[pl.DataFrame] = []
        self.span: list[int] = []

    def sift(self, batch: pl.DataFrame) -> pl.DataFrame:
        lone = _blank_in(batch, self.others).with_columns(text=self.text.fill_null(""))
        empty = lone.filter(pl.col("text") == "")["row"]
        self.table.empty_rows += len(empty)
        self.table.rows_read += len(batch) - len(empty)
        suspects = lone.filter((pl.col("text") != "") & ~pl.col("text").str.contains(PLAIN))
        plain = _without(batch, pl.concat([empty, suspects["row"]]))
        if len(plain):
            sample = plain.gather_every(len(plain) // SAMPLE_ROWS + 1)
            self.peers.add(sample.select(self.text.fill_null("")).to_series())
            self.span = [*(self.span[:1] or [plain["row"][0]]), plain["row"][-1]]
        if not len(suspects):
            return plain
        self.waiting.append(suspects.filter(~self.peers.resemble(suspects["text"])))
        return _without(batch, pl.concat([empty, self.waiting[-1]["row"]]))

    def rest(self) -> Iterator[pl.DataFrame]:
        if not self.waiting:
            return
        lone, table = pl.concat(self.waiting), self.table
        first, last = self.span or [0, 0]
        inside = lone["row"].is_between(first, last)
        verdicts = pl.Series(self.peers.judge(lone["text"], inside), dtype=pl.String)
        verdicts = verdicts.replace("doubtful", self.in_doubt)
        if len(doubtful := lone.filter(verdicts == "doubtful")):
            name = table.header[self.first].strip()
            remedy = (
                "fill in its cells" if self.peers.is_parsed else f"give {option('id_column', name)}"
            )
            raise table.error(
                f"it holds only {doubtful['text'][0][:80]!r}, which may be a note or a person "
                f"without dates; delete the row if it is a note, and {remedy} if it is a person",
                doubtful["row"][0],
            )
        if len(notes := lone.filter(verdicts == "note")):
            table.left_out[NOTE] += len(notes)
            more = f", as are {len(notes) - 1:,} more" if len(notes) > 1 else ""
            table.warn(
                f"row {notes['row'][0]} is a note, not data, and is left out "
                f"({notes['text'][0][:40]!r}){more}"
            )
        yield lone.filter(verdicts == "data").drop("text")


def _first_named(table: Table) -> int:
    """An empty margin or an unnamed row number may stand before the first column."""
    return next((index for index, key in enumerate(table.keys) if key), 0)


def _without_foot(table: Table, batches: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """A last person whose first cell says "Total", as no other near it does, is a row of sums."""
    first, foot = str(_first_named(table)), None
    for batch in filter(len, batches):
        if foot is not None:
            batch, foot = pl.concat([foot, batch]), None
        texts = batch[first].tail(SAMPLE_ROWS).fill_null("")
        if FOOT.fullmatch(texts[-1].strip()) and (texts == texts[-1]).sum() == 1:
            batch, foot = batch.head(-1), batch.tail(1)
        yield batch
    if foot is not None:
        table.left_out[TOTAL] += 1
        table.warn(
            f"row {foot['row'][0]} is a total, not a person, and is left out; "
            f"{option('totals', 'keep')} reads it"
        )


def _sifted(table: Table, columns: list[int], sieve: _Sieve) -> Iterator[pl.DataFrame]:
    for number, batch in enumerate(read_ahead(table.reader(columns))):
        if number == 0 and _is_units_row(batch.head(1)):
            table.warn(f"row {batch['row'][0]} holds only dashes, and is left out")
            batch = batch.slice(1)
        yield sieve.sift(batch)
    if not table.rows_read:
        table.warn("there are no rows below the header; it is skipped")


def people_rows(
    table: Table,
    coded: Iterable[int],
    plain: Iterable[int],
    needs_more_cells: bool,
    identifier: int | None,
    selection: Selection,
    may_have_total: bool,
) -> Iterator[pl.DataFrame]:
    """The selected rows that are not empty, notes or a total. `coded` columns are quick to
    decode, and the `plain` ones stay text.

    `needs_more_cells` says that a row with only its first cell cannot be a whole person. Else a
    lone row that is in doubt is refused, unless the user named its column as the `identifier`.
    """
    coded, first = set(coded), _first_named(table)
    columns = sorted({*range(first + 1), *coded, *plain, *selection.wanted})
    in_doubt: RowKind = "data" if needs_more_cells or identifier == first else "doubtful"
    sieve = _Sieve(table, columns, Peers(first in coded, needs_more_cells), in_doubt)
    batches = _sifted(table, columns, sieve)
    batches = chain(_without_foot(table, batches) if may_have_total else batches, sieve.rest())
    for batch in filter(len, map(selection.accounted, batches)):
        yield batch.with_columns(pl.col(str(index)).cast(categorical()) for index in coded)


def all_rows(table: Table) -> pl.DataFrame:
    """A whole table of counts as text, without its empty rows and notes. It may have no rows."""
    columns = list(range(len(table.header)))
    sieve = _Sieve(table, columns, Peers(is_parsed=True, needs_more_cells=True), "data")
    batches = [*_sifted(table, columns, sieve), *sieve.rest()]
    return pl.concat(batches).sort("row") if batches else pl.DataFrame()
