"""Tables of people whose columns the user names: with dates, or with durations."""

from kcor.readers.containers.table import Table
from kcor.readers.layouts.layout import OF_DATED_RECORDS, OF_RECORDS, PersonColumns, RecordLayout
from kcor.readers.options import ReadOptions

OF_BOTH = (*OF_RECORDS, "status_column", "event_value", "blank_censors", "birth_column")


def _locate(table: Table, options: ReadOptions) -> PersonColumns:
    def column(name: str | None) -> int | None:
        return table.require(name) if name else None

    return PersonColumns(
        exit=table.require(options.time_column or options.event_column or ""),
        doses=[table.require(name) for name in options.dose_columns],
        birth=column(options.birth_column),
        censor=column(options.censor_column),
        status=column(options.status_column),
        are_durations=options.time_column is not None,
    )


PEOPLE = RecordLayout(
    "table of people",
    "",
    (*OF_BOTH, *OF_DATED_RECORDS, "event_column", "dose_columns", "censor_column"),
    _locate,
)
DURATIONS = RecordLayout("table of durations", "", (*OF_BOTH, "time_column", "time_unit"), _locate)
