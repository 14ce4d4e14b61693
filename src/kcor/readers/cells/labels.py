"""Which texts of a column of labels mean that there is none."""

from functools import cached_property
from itertools import islice

from kcor.readers.cells.columns import scanned_texts
from kcor.readers.cells.values import EMPTY_LABELS, has_signs, label
from kcor.readers.containers.table import Table
from kcor.readers.limits import MAX_LABELS


class Labels:
    """A dash is a label beside a plus sign, and where it is the only second cohort there is."""

    def __init__(self, table: Table, column: int, are_cohorts: bool = False) -> None:
        self.table, self.column, self.are_cohorts = table, column, are_cohorts

    @cached_property
    def _dash_is_label(self) -> bool:
        texts = islice(scanned_texts(self.table, [self.column]), MAX_LABELS)
        others = {label(text) for text in texts if text.lower() not in EMPTY_LABELS}
        is_label = has_signs(others) or (self.are_cohorts and len(others) == 1)
        name, meaning = self.table.header[self.column].strip(), "a value" if is_label else "empty"
        self.table.choose(f"A dash in {name} is read as {meaning}.")
        return is_label

    def is_empty(self, text: str) -> bool:
        return not self._dash_is_label if text == "-" else text.lower() in EMPTY_LABELS
