"""Read tables that already state counts or hazards."""

from collections import Counter
from contextlib import suppress
from math import gcd

import pandas as pd

from kcor.core.columns import BIRTH, NO_VALUE, UNKNOWN_BIRTH, name_key, stratifiers, value_columns
from kcor.core.errors import InputError, marked
from kcor.core.messages import option
from kcor.core.steps import step_of, to_t, with_step
from kcor.core.weeks import enrollment_week
from kcor.readers.account import NO_CALENDAR, TOTAL, Account, balanced
from kcor.readers.cells.births import birth_year
from kcor.readers.containers.table import Table
from kcor.readers.counts.assumptions import validate_series
from kcor.readers.layouts.carried import Carried
from kcor.readers.layouts.layout import CountLayout, CountsRead
from kcor.readers.options import ReadOptions, Totals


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
    summed = frame.drop(columns="step", errors="ignore").groupby(keys, as_index=False).sum()
    return with_step(summed, step_of(frame))


def _until(end: str, table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    if (rows.t.sort_values().diff() > 1).any():
        raise table.error("its values of t jump, so give `end` to the analysis, not to reading")
    try:
        kept = rows[rows.t <= to_t(end, enrollment_week(rows.enrollment.iloc[0]), step_of(rows))]
    except InputError as error:
        raise table.error(f"{option('end')}: {marked(error)}") from None
    if kept.empty:
        table.warn(f"{option('end', end)} leaves no follow-up in {rows.enrollment.iloc[0] or 'it'}")
    return kept


def _rollout(before: pd.DataFrame, rows: pd.DataFrame, kept: pd.DataFrame | None) -> pd.DataFrame:
    """Without the series of `rows` that were totals, and so are not `kept`."""
    if kept is not None:
        keys = ["cohort", *stratifiers(rows)]
        own, every, parts = (pd.MultiIndex.from_frame(one[keys]) for one in (before, rows, kept))
        before = before[own.isin(parts) | ~own.isin(every)]
    if BIRTH not in before:
        return before
    years = dict.fromkeys(before[BIRTH].unique(), UNKNOWN_BIRTH)
    for text in years:
        with suppress(InputError):  # Only in follow-up does a bad label stop the reading.
            years[text] = birth_year(text)
    return before.assign(**{BIRTH: before[BIRTH].map(years)})


def _are_doses(table: Table, layout: CountLayout) -> bool | None:
    if table.written_with.get("group_column"):
        return False
    return True if table.find("Dose") is not None and not layout.may_jump else None


def _validated(
    table: Table,
    layout: CountLayout,
    rows: pd.DataFrame,
    rule: Totals | None,
    before: pd.DataFrame | None,
) -> tuple[pd.DataFrame, int, list[pd.DataFrame]]:
    """The series, the number of rows that were totals, and any rollout."""
    if BIRTH in rows and "hazard" in rows:
        rows = _with_birth_years(table, rows, rows)
    if "entered" in rows:
        rows = rows.assign(entered=rows.entered.where(rows.t > rows.t.min(), 0))
        rows = rows if rows.entered.any() else rows.drop(columns="entered")
    frame, totals = validate_series(rows, table.name, layout.may_jump, table.warnings, rule)
    is_labelled = BIRTH in frame and "events" in frame
    rollout = [] if before is None else [_rollout(before, rows, frame if totals else None)]
    return _with_birth_years(table, frame, rows) if is_labelled else frame, totals, rollout


def _combined(parts: list[tuple[Table, pd.DataFrame]], asked: Carried) -> pd.DataFrame:
    owners: dict[str, Table] = {}
    for table, frame in parts:
        label = frame.enrollment.iloc[0]
        if owners.setdefault(label, table) is not table:
            what = f"the enrollment {label}" if label else "counts without an enrollment"
            raise table.error(f"it repeats {what} of {owners[label].name}; give one of them")
        if ("hazard" in frame) != ("hazard" in parts[0][1]):
            raise table.error("counts and hazards cannot be analysed together")
        if step_of(frame) != step_of(parts[0][1]):
            raise table.error(f"its step differs from that of {parts[0][0].name}")
        if ("cause_events" in frame) != ("cause_events" in parts[0][1]):
            raise table.error(
                f"of this and {parts[0][0].name}, only one counts a {option('cause')}"
            )
    counts = pd.concat([frame for _, frame in parts], ignore_index=True)
    blanks = {name: UNKNOWN_BIRTH if name == BIRTH else NO_VALUE for name in stratifiers(counts)}
    for keyword, names in (("by", asked.by), ("control_columns", asked.control_columns)):
        if absent := [name for name in names if name_key(name) not in map(name_key, blanks)]:
            known = ", ".join(blanks) or "none"
            raise parts[0][0].error(
                f"{option(keyword, absent[0])}: it has no such stratifier (it has: {known})"
            )
    counts = counts.fillna(blanks | {"entered": 0}).astype({BIRTH: int} if BIRTH in counts else {})
    kept = counts[["enrollment", "cohort", *blanks, "t", *value_columns(counts)]]
    return with_step(kept, step_of(counts))


def _all_asked(asked: list[Carried], tables: list[Table]) -> Carried:
    """A file that lacks a stratifier has it as unknown."""
    if len({one.cause for one in asked} - {None}) > 1:
        raise tables[0].error("the inputs count different causes; give one of them")
    return asked[0]._replace(
        by=tuple({name: None for one in asked for name in one.by}),
        control_columns=tuple({name: None for one in asked for name in one.control_columns}),
        rounded=gcd(*(one.rounded or 1 for one in asked)),
    )


def read_stated(
    tables: list[tuple[Table, CountLayout]],
    options: ReadOptions,
    end: str | None,
    with_rollout: bool,
) -> CountsRead:
    """An enrollment with no follow-up stops no other."""
    parts, offered, account = [], list[str](), Account()
    asked, rollout = [], list[pd.DataFrame]()
    for table, layout in tables:
        for enrollment, rows, reasons, carried, before in layout.read(table, options):
            offered.append(enrollment)
            if rows is None or rows.empty:
                continue
            followed = rows if end is None else _until(end, table, rows)
            if followed.empty:
                continue
            frame, totals, earlier = _validated(
                table, layout, followed, options.totals, before if with_rollout else None
            )
            rollout += earlier
            later = Counter({"after the end": len(rows) - len(followed), TOTAL: totals})
            account[enrollment or NO_CALENDAR] = balanced(
                ("rows read", table.rows_read),
                ("rows used", len(followed) - totals),
                table.left_out + Counter(reasons) + later,
            )
            parts.append((table, frame))
            asked.append(carried)
    for wanted in options.enrollment:
        if offered and wanted not in {*offered, *(label[:7] for label in offered)}:
            raise InputError(f"{option('enrollment', wanted)}: the input has {', '.join(offered)}")
    if not parts:
        causes = [table.warnings[-1] for table, _ in tables if offered and table.warnings]
        raise (
            InputError(causes[-1])
            if causes
            else tables[0][0].error("there are no rows below the header")
        )
    carried = _all_asked(asked, [table for table, _ in parts])
    kinds = {_are_doses(*one) for one in tables}
    are_doses = False if False in kinds else None if None in kinds else True
    return CountsRead(_combined(parts, carried), account, carried, [], {}, are_doses, rollout)
