"""The rows that `--where` keeps."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import polars as pl

from kcor.core.columns import in_label_order
from kcor.core.messages import option
from kcor.readers.cells.columns import decoded
from kcor.readers.cells.values import EMPTY_LABELS, label
from kcor.readers.containers.table import Table

NOT_SELECTED = "outside --where"
SHOWN_VALUES = 10


class Selection:
    """A row must have one of the wanted values in each named column, as a label or as a code."""

    def __init__(self, table: Table, conditions: Sequence[str]) -> None:
        self.table = table
        self.wanted: dict[int, set[str]] = defaultdict(set)
        # For each condition, its column and value.
        self.conditions: dict[str, tuple[int, str]] = {}
        for condition in conditions:
            name, _, value = condition.partition("=")
            column, key = table.require(name.strip()), label(value.strip()).casefold()
            self.wanted[column].add(key)
            self.conditions[condition] = column, key
        self.met: set[tuple[int, str]] = set()
        self.examples: dict[int, set[str]] = defaultdict(set)

    def _is_wanted(self, column: int, text: str) -> bool:
        code = self.table.codes.get(column, {}).get(text, text)
        spellings = {label(one).casefold() for one in (text, code)}
        spellings |= {""} if text.lower() in EMPTY_LABELS - {"-"} else set()
        self.met |= {(column, key) for key in spellings & self.wanted[column]}
        if len(self.examples[column]) < SHOWN_VALUES and text:
            self.examples[column].add(label(text)[:40])
        return not spellings.isdisjoint(self.wanted[column])

    def of(self, batch: pl.DataFrame) -> pl.DataFrame:
        for column in self.wanted:
            filled = batch.with_columns(pl.col(str(column)).fill_null(""))
            is_wanted = partial(self._is_wanted, column)
            batch = batch.filter(
                decoded(self.table, filled, column, is_wanted, pl.Boolean, empty=set())
            )
        return batch

    def accounted(self, batch: pl.DataFrame) -> pl.DataFrame:
        kept = self.of(batch)
        self.table.left_out[NOT_SELECTED] += len(batch) - len(kept)
        return kept


def check_conditions(selections: Sequence[Selection]) -> None:
    """A mistyped value would leave out rows unnoticed."""
    first = selections[0]
    for condition, (column, _) in first.conditions.items():
        if not any(one.conditions[condition] in one.met for one in selections):
            values = ", ".join(in_label_order(first.examples[column]))
            found = f"its values include: {values}" if values else "the column is empty"
            among = (
                ""
                if column == next(iter(first.wanted))
                else f" that the earlier {option('where')} keeps"
            )
            raise first.table.error(
                f"{option('where', condition)} matches no row{among}; {found}",
                column=column,
            )
