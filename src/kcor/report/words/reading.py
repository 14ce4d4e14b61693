"""What was read: who is compared, and how the file was understood. It holds no ratio.

`rows` are those of `with_prominence`, here and in the modules beside this one.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from kcor.analysis.preparation.read_out import MIN_FOLLOWED
from kcor.analysis.preparation.strata import ALL, POOLED
from kcor.analysis.result.whole import Result
from kcor.core.messages import option
from kcor.report.words.phrases import capitalized, cohort_name, count, counted, listed, share, short
from kcor.report.words.prominence import HEAD, KEY, lead_of, parts_of, strata_kinds, strata_of
from kcor.report.words.tables import strata_cell
from kcor.report.words.times import Times
from kcor.report.words.windows import schedule_of, spans


def _pooling(row: Any, result: Result, rows: pd.DataFrame) -> str:
    if row.stratum != POOLED:
        return ""
    offered, kinds = len(parts_of(row, rows)), strata_kinds(result)
    if not row.strata:
        return f" There are {offered} strata of {kinds}, of which none can be pooled."
    held = f"{row.strata:.0f} of {offered}" if row.strata < offered else offered
    return f" Ratios are pooled over {held} strata of {kinds}, not taken from these totals."


def people_and_events(row: Any, times: Times, with_at_risk: bool = True) -> str:
    end = times.end_of(row.t_last, row.enrollment)
    if np.isnan(row.n):
        return f"It is read in {end}. The input gives hazards, but no people or events."
    own, theirs = cohort_name(row.cohort), cohort_name(row.reference)
    at_risk = (
        f" Still at risk were {count(row.at_risk)} in {own} and {count(row.reference_at_risk)} in "
        f"{theirs}."
    )
    return (
        f"By the end of {end}, {own} had {counted(row.events, 'event')} among "
        f"{counted(row.n, 'person', 'people')}. {capitalized(theirs)} had "
        f"{count(row.reference_events)} among {count(row.reference_n)}.{at_risk * with_at_risk}"
    )


def introduction(result: Result, rows: pd.DataFrame) -> str:
    """The leading comparison, with its people and events."""
    lead, heads = lead_of(rows), (rows.role == HEAD).sum()
    names = cohort_name(lead.cohort), cohort_name(lead.reference)
    subject = f"This compares {' with '.join(names)}"
    if heads > 1:
        subject = f"The largest of {heads} comparisons is {' against '.join(names)}"
    if lead.stratum not in (ALL, POOLED):
        subject += f" in stratum {short(lead.stratum)}"
    enrolled = f", enrolled in week {lead.enrollment}" if lead.enrollment else ""
    people = people_and_events(lead, Times.of(result), with_at_risk=False)
    return f"{subject}{enrolled}. {people}{_pooling(lead, result, rows)}"


def cohort_table(result: Result, rows: pd.DataFrame) -> pd.DataFrame:
    """Each cohort at its read-out. The reference recurs where its strata or read-out differ."""
    heads, times = rows[(rows.role == HEAD) & rows.n.notna()], Times.of(result)
    lines: list[dict[str, str]] = []
    for _, group in heads.groupby(["enrollment", "stratum"], sort=False):
        above = None
        for row in group.sort_values("sparse", kind="stable").itertuples():
            counts = row.reference_n, row.reference_events, row.reference_at_risk
            theirs = _cohort_line(row, f"{row.reference} (reference)", counts, times)
            if above is None or (theirs != above and not row.sparse):
                lines.append(above := theirs)
            lines.append(_cohort_line(row, row.cohort, (row.n, row.events, row.at_risk), times))
    table = pd.DataFrame(lines)
    if len(table) and table["Read in"].nunique() == 1:
        table = table.drop(columns="Read in")
    return table.loc[:, table.ne("").any()]


def _cohort_line(row: Any, name: str, counts: tuple[float, ...], times: Times) -> dict[str, str]:
    return {
        "Enrolled": row.enrollment,
        "Cohort": name,
        "Strata": strata_cell(row),
        **dict(zip(("People", "Events", "At risk"), map(count, counts), strict=True)),
        "Read in": times.at(row.t_last, row.enrollment),
    }


def _status_notes(source: dict[str, Any], most: int | None) -> list[str]:
    by_column = defaultdict(list)
    for one in source.get("status") or ():
        value = "a blank" if one["value"] in (None, "") else short(str(one["value"]))
        rows = "" if one.get("rows") is None else f" ({counted(one['rows'], 'row')})"
        by_column[one["column"]].append(f"{value} = {one['meaning']}{rows}")
    return [f"The column {name}: {listed(values, most)}." for name, values in by_column.items()]


def _read_out_notes(result: Result, rows: pd.DataFrame) -> list[str]:
    """Why the result is read before the curves end, and what comes after."""
    lead, times, hazards = lead_of(rows), Times.of(result), result.hazards
    end = hazards.t_last[hazards.enrollment == lead.enrollment].max()
    if lead.t_last >= end:
        return []
    why = f"the last in which {MIN_FOLLOWED:.0%} of each cohort are still followed"
    if lead.stratum == POOLED:
        why += " in nearly all of the pool"
    curve = result.kcor.merge(rows.loc[rows.place == 0, KEY])
    if curve.dropna(subset=["kcor", "kcor_anchored"], how="all").t_last.max() == lead.t_last:
        why = "where its curve ends"
    elif result.settings.at:
        why = f"the {times.step} that holds the time given by {option('at')}"
    fits = result.fits[result.fits.enrollment == lead.enrollment]
    totals = fits[fits.stratum.isin(strata_of(lead, rows))].groupby("cohort").events.sum()
    sides = {label: totals.get(label, np.nan) for label in (lead.reference, lead.cohort)}
    notes = [
        f"It is read in {times.at(lead.t_last, lead.enrollment)}, {why}. The data run to "
        f"{times.at(end, lead.enrollment)}."
    ]
    if sum(sides.values()) > lead.events + lead.reference_events:
        events = listed(f"{count(n)} in {cohort_name(label)}" for label, n in sides.items())
        notes.append(f"Events in all of follow-up: {events}.")
    return notes


def quiet_windows(result: Result, rows: pd.DataFrame) -> str:
    times = Times.of(result)
    windows = {
        enrollment: listed(
            times.window(first, last, enrollment)
            for kind, first, last in spans(schedule_of(result, enrollment))
            if kind == "quiet"
        )
        for enrollment in rows.enrollment.unique()
    }
    if len(set(windows.values())) == 1:
        return next(iter(windows.values()))
    return "; ".join(f"{text} for enrollment {label}" for label, text in windows.items())


def _window_notes(result: Result, rows: pd.DataFrame) -> list[str]:
    lead, times = lead_of(rows), Times.of(result)
    # Several enrollments share these as times since enrollment, but not as dates.
    enrollment = lead.enrollment if rows.enrollment.nunique() == 1 else ""
    found = {
        kind: times.window(first, last, enrollment)
        for kind, first, last in spans(schedule_of(result, lead.enrollment))
    }
    early = f'"The first {times.steps}": {found["anchor"]}.'
    if "skip" in found:
        events = f", with {share(lead.skipped_share)} of the events" * bool(lead.skipped_share)
        early = f"Left out of ratios: {found['skip']}{events}. {early}"
    quiet = quiet_windows(result, rows)
    return [f"Quiet window (the calm period in which frailty is measured): {quiet}.", early]


def reading_notes(result: Result, rows: pd.DataFrame, most: int | None = None) -> list[str]:
    """`most` shortens a long list of columns or values."""
    source = result.source
    notes = _status_notes(source, most)
    if unused := source.get("unused_columns"):
        notes.append(f"Columns not used: {listed(map(short, unused), most)}.")
    notes += [f"{capitalized(one).removesuffix('.')}." for one in source.get("choices") or ()]
    return notes + _read_out_notes(result, rows) + _window_notes(result, rows)
