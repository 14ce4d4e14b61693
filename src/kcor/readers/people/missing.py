"""People who lack a value that their follow-up needs."""

from collections import Counter

import polars as pl

from kcor.core.messages import option
from kcor.readers.counts.reasons import Reason, excluding
from kcor.readers.options import ReadOptions
from kcor.readers.people.reader import PeopleReader

FACTS = {
    Reason.MISSING_TIME: "exit",
    Reason.MISSING_STATUS: "status",
    Reason.MISSING_ENTRY: "entry",
    Reason.MISSING_FREQUENCY: "weight",
}


class MissingValues:
    """They are counted to the end of the input, and then refused unless `--drop-missing`."""

    def __init__(self, readers: list[PeopleReader], options: ReadOptions) -> None:
        self.readers, self.options = readers, options
        self.rows, self.all_rows = Counter[Reason](), 0
        # The table and row of the first of each kind.
        self.places: dict[Reason, tuple[int, int]] = {}

    def marked(self, people: pl.DataFrame) -> pl.DataFrame:
        lacks = {reason: pl.col(fact).is_null() for reason, fact in FACTS.items() if fact in people}
        if not self.options.time_column:
            # Whoever has neither a date nor an event is followed to the end.
            has_no_date = lacks.pop(Reason.MISSING_TIME)
            if "status" in people:
                lacks[Reason.MISSING_STATUS] &= ~has_no_date
                lacks[Reason.MISSING_TIME] = has_no_date & pl.col("status")
        people = excluding(people, lacks)
        self.all_rows += len(people)
        for reason in lacks:
            if len(
                found := people.select("table", "row").filter(people["excluded"] == reason.value)
            ):
                self.rows[reason] += len(found)
                self.places.setdefault(reason, found.sort("table", "row").row(0))
        return people

    def finish(self) -> None:
        for reason, (table, row) in self.places.items():
            reader, rows = self.readers[table], self.rows[reason]
            column = reader.column_of(FACTS[reason])
            cause = "the value is missing"
            remedies = [
                f"{option('drop_missing', True)} leaves such rows out and accounts for them"
            ]
            if reason == Reason.MISSING_STATUS:
                cause = "the status is missing"
                remedies.insert(
                    0, f"{option('blank_censors', True)} reads a blank status as censoring"
                )
            elif reason == Reason.MISSING_TIME and not self.options.time_column:
                cause = "the status is an event, but it has no date,"
            if rows == self.all_rows:
                raise reader.table.error(
                    f"{cause} in every row; is it the right column?", row, column
                )
            if not self.options.drop_missing:
                share = f"{rows:,} of {self.all_rows:,} rows"
                if (others := self.rows.total() - rows) > 0:
                    share += f", and {others:,} more lack another value"
                raise reader.table.error(
                    f"{cause} in {share}; {', and '.join(remedies)}", row, column
                )
