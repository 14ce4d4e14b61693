"""What was read: who is compared, and how the file was understood. It holds no ratio."""

from collections import defaultdict

import pandas as pd

from kcor.analysis.result.comparison import MIN_FOLLOWED, Comparison, Side
from kcor.analysis.result.place import Role
from kcor.analysis.result.whole import Result
from kcor.core.messages import option
from kcor.core.provenance import Provenance
from kcor.report.words.finding import names_of
from kcor.report.words.phrases import (
    capitalized,
    cohort_name,
    count,
    counted,
    listed,
    rounding_words,
    share,
    short,
)
from kcor.report.words.tables import strata_cell, strata_kinds
from kcor.report.words.times import Times
from kcor.report.words.windows import spans


def _pooling(one: Comparison, result: Result) -> str:
    if not one.is_pool:
        return ""
    held, offered, kinds = len(one.members), len(one.parts), strata_kinds(result)
    some = f"{held} of {offered}" if held < offered else offered
    joined = f" {one.joined_strata} are fitted as one, since some are small." * bool(one.joined)
    return f" Ratios are pooled over {some} strata of {kinds}, not taken from these totals.{joined}"


def people_and_events(one: Comparison, times: Times, with_at_risk: bool = True) -> str:
    end = times.end_of(one.t_last, one.enrollment)
    if not one.has_counts:
        return f"It is read in {end}. The input gives hazards, but no people or events."
    (cohort, reference), (own, theirs) = one.sides, names_of(one)
    at_risk = (
        f" Still at risk were {count(cohort.at_risk)} in {own} and {count(reference.at_risk)} in "
        f"{theirs}."
    )
    return (
        f"By the end of {end}, {own} had {counted(cohort.events, 'event')} among "
        f"{counted(cohort.people, 'person', 'people')}. {capitalized(theirs)} had "
        f"{count(reference.events)} among {count(reference.people)}.{at_risk * with_at_risk}"
    )


def subject(result: Result) -> str:
    """Names the leading comparison. The sentence is left open."""
    lead, heads = result.lead, len(result.with_role(Role.HEAD))
    said = f"This compares {' with '.join(names_of(lead))}"
    if heads > 1:
        said = f"The largest of {heads} comparisons is {' against '.join(names_of(lead))}"
    if not (lead.is_everyone or lead.is_pool):
        said += f" in stratum {lead.stratum}"
    return said + f", enrolled in week {lead.enrollment}" * bool(lead.enrollment)


def introduction(result: Result) -> str:
    """The leading comparison, with its people and events."""
    people = people_and_events(result.lead, Times.of(result), with_at_risk=False)
    return f"{subject(result)}. {people}{_pooling(result.lead, result)}"


def cohort_table(result: Result) -> pd.DataFrame:
    """Each cohort at its read-out. The reference recurs where its strata or read-out differ."""
    groups, times = defaultdict(list), Times.of(result)
    for one in result.with_role(Role.HEAD):
        if one.has_counts:
            groups[one.enrollment, one.stratum].append(one)
    lines: list[dict[str, str]] = []
    for group in groups.values():
        above = None
        for one in sorted(group, key=result.is_minor):
            theirs = _cohort_line(one, one.reference, times)
            if above is None or (theirs != above and not result.is_minor(one)):
                lines.append(above := theirs)
            lines.append(_cohort_line(one, one.cohort, times))
    table = pd.DataFrame(lines)
    if len(table) and table["Read in"].nunique() == 1:
        table = table.drop(columns="Read in")
    return table.loc[:, table.ne("").any()]


def _cohort_line(one: Comparison, side: Side, times: Times) -> dict[str, str]:
    return {
        "Enrolled": one.enrollment,
        "Cohort": side.label + " (reference)" * (side is one.reference),
        "Strata": strata_cell(one),
        "People": count(side.people),
        "Events": count(side.events),
        "At risk": count(side.at_risk),
        "Read in": times.at(one.t_last, one.enrollment),
    }


def _status_notes(source: Provenance, most: int | None) -> list[str]:
    by_column = defaultdict(list)
    for one in source.get("status") or ():
        value = "a blank" if one["value"] in (None, "") else short(str(one["value"]))
        rows = "" if one.get("rows") is None else f" ({counted(one['rows'], 'row')})"
        by_column[one["column"]].append(f"{value} = {one['meaning']}{rows}")
    return [f"The column {name}: {listed(values, most)}." for name, values in by_column.items()]


def _read_out_notes(result: Result) -> list[str]:
    """Why the result is read before the curves end, and what comes after."""
    lead, times = result.lead, Times.of(result)
    end = int(lead.schedule.last[-1])
    if lead.t_last >= end:
        return []
    why = f"the last in which {MIN_FOLLOWED:.0%} of each cohort are still followed"
    if lead.is_pool:
        why += " in nearly all of the pool"
    if lead.band.defined_rows().max(initial=-1) == lead.row:
        why = "where its curve ends"
    elif result.settings.at:
        holder: str = times.step
        if (width := int(lead.schedule.width[lead.row])) > 1:
            holder = f"end of the interval of {times.length(width)}"
        why = f"the {holder} that holds the time given by {option('at')}"
    notes = [
        f"It is read in {times.at(lead.t_last, lead.enrollment)}, {why}. The data run to "
        f"{times.at(end, lead.enrollment)}."
    ]
    sides = lead.reference, lead.cohort
    if sum(side.all_events for side in sides) > lead.events:
        events = listed(f"{count(side.all_events)} in {cohort_name(side.label)}" for side in sides)
        notes.append(f"Events in all of follow-up: {events}.")
    return notes


def quiet_windows(result: Result, of_all: bool = True) -> str:
    """Those of all enrollments, or of the leading comparison's."""
    times = Times.of(result)
    windows = {
        enrollment: listed(
            times.window(first, last, enrollment)
            for kind, first, last in spans(schedule)
            if kind == "quiet"
        )
        for enrollment, schedule in result.schedules.items()
        if of_all or enrollment == result.lead.enrollment
    }
    if len(set(windows.values())) == 1:
        return next(iter(windows.values()))
    return "; ".join(f"{text} for enrollment {label}" for label, text in windows.items())


def _window_notes(result: Result) -> list[str]:
    lead, times = result.lead, Times.of(result)
    # Several enrollments share these as times since enrollment, but not as dates.
    enrollment = lead.enrollment if len(result.schedules) == 1 else ""
    found = {
        kind: times.window(first, last, enrollment) for kind, first, last in spans(lead.schedule)
    }
    early = f'"The first {times.steps}": {found["anchor"]}.'
    if "skip" in found:
        events = f", with {share(lead.skipped_share)} of the events" * bool(lead.skipped_share)
        early = f"Left out of ratios: {found['skip']}{events}. {early}"
    quiet = quiet_windows(result)
    return [f"Quiet window (the calm period in which frailty is measured): {quiet}.", early]


def file_notes(result: Result, most: int | None = None) -> list[str]:
    """How the file was understood. `most` shortens a long list of columns or values."""
    source = result.source
    notes = [*_status_notes(source, most), *filter(None, [rounding_words(source.get("rounded"))])]
    if unused := source.get("unused_columns"):
        notes.append(f"Columns not used: {listed(map(short, unused), most)}.")
    return notes + [f"{capitalized(one).removesuffix('.')}." for one in source.get("choices") or ()]


def reading_notes(result: Result, most: int | None = None) -> list[str]:
    return file_notes(result, most) + _read_out_notes(result) + _window_notes(result)
