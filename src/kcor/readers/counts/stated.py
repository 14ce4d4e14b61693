"""Read tables that already state counts or hazards."""

from collections import Counter

import pandas as pd

from kcor.columns import BIRTH, NO_VALUE, UNKNOWN_BIRTH, name_key, stratifiers, value_columns
from kcor.errors import InputError
from kcor.readers.account import NO_CALENDAR, TOTAL, Account, balanced
from kcor.readers.cells.births import birth_year
from kcor.readers.containers.table import Table
from kcor.readers.counts.series import validate_series
from kcor.readers.layouts.layout import CountLayout
from kcor.readers.options import ReadOptions
from kcor.settings import to_t
from kcor.weeks import enrollment_week


def _with_birth_years(table: Table, frame: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Turn the labels of births into years. `rows` are the table's own, for a message."""
    years = {}
    for text in frame[BIRTH].unique():
        try:
            years[text] = birth_year(text)
        except InputError as error:
            raise table.error(
                error, rows.row[rows[BIRTH] == text].min(), table.find(BIRTH)
            ) from None
    frame = frame.assign(**{BIRTH: frame[BIRTH].map(years)})
    if len(set(years.values())) == len(years) or "hazard" in frame:
        return frame
    table.warn("several bands of birth start in the same year; they are summed")
    keys = ["enrollment", "cohort", *stratifiers(frame), "t"]
    return frame.groupby(keys, as_index=False).sum()


def _until(end: str, table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    if (rows.t.sort_values().diff() > 1).any():
        raise table.error("its rows are not weekly, so give `end` to the analysis, not to reading")
    try:
        kept = rows[rows.t <= to_t(end, enrollment_week(rows.enrollment.iloc[0]))]
    except InputError as error:
        raise table.error(f"--end: {error}") from None
    if kept.empty:
        table.warn(f"--end {end} leaves no follow-up in {rows.enrollment.iloc[0] or 'it'}")
    return kept


def _validated(table: Table, layout: CountLayout, rows: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    if BIRTH in rows and "hazard" in rows:
        rows = _with_birth_years(table, rows, rows)
    if "entered" in rows:
        rows = rows.assign(entered=rows.entered.where(rows.t > rows.t.min(), 0))
        rows = rows if rows.entered.any() else rows.drop(columns="entered")
    frame, totals = validate_series(rows, table.name, layout.may_jump, table.warnings)
    is_labelled = BIRTH in frame and "events" in frame
    return _with_birth_years(table, frame, rows) if is_labelled else frame, totals


def _combined(parts: list[tuple[Table, pd.DataFrame]], options: ReadOptions) -> pd.DataFrame:
    owners: dict[str, Table] = {}
    for table, frame in parts:
        label = frame.enrollment.iloc[0]
        if owners.setdefault(label, table) is not table:
            what = f"the enrollment {label}" if label else "counts without an enrollment"
            raise table.error(f"it repeats {what} of {owners[label].name}; give one of them")
        if ("hazard" in frame) != ("hazard" in parts[0][1]):
            raise table.error("counts and hazards cannot be analysed together")
    counts = pd.concat([frame for _, frame in parts], ignore_index=True)
    blanks = {name: UNKNOWN_BIRTH if name == BIRTH else NO_VALUE for name in stratifiers(counts)}
    for name in options.strata:
        if name_key(name) not in map(name_key, blanks):
            known = ", ".join(blanks) or "none"
            raise parts[0][0].error(f"--by {name}: it has no such stratifier (it has: {known})")
    counts = counts.fillna(blanks | {"entered": 0}).astype({BIRTH: int} if BIRTH in counts else {})
    return counts[["enrollment", "cohort", *blanks, "t", *value_columns(counts)]]


def read_stated(
    tables: list[tuple[Table, CountLayout]], options: ReadOptions, end: str | None
) -> tuple[pd.DataFrame, Account]:
    """An enrollment with no follow-up stops no other."""
    parts, offered, account = [], list[str](), Account()
    for table, layout in tables:
        for enrollment, rows, reasons in layout.read(table, options):
            offered.append(enrollment)
            if rows is None or rows.empty:
                continue
            followed = rows if end is None else _until(end, table, rows)
            if followed.empty:
                continue
            frame, totals = _validated(table, layout, followed)
            later = Counter({"after the end": len(rows) - len(followed), TOTAL: totals})
            account[enrollment or NO_CALENDAR] = balanced(
                ("rows read", table.rows_read),
                ("rows used", len(followed) - totals),
                table.left_out + Counter(reasons) + later,
            )
            parts.append((table, frame))
    for wanted in options.enrollment:
        if offered and wanted not in {*offered, *(label[:7] for label in offered)}:
            raise InputError(f"--enrollment {wanted}: the input has {', '.join(offered)}")
    if not parts:
        causes = [table.warnings[-1] for table, _ in tables if offered and table.warnings]
        raise (
            InputError(causes[-1])
            if causes
            else tables[0][0].error("there are no rows below the header")
        )
    return _combined(parts, options), account
