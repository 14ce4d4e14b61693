"""What a plan says, for the terminal and for its page."""

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd

from kcor.analysis.plan.detectable import MIN_ANCHOR_EVENTS, POWER
from kcor.analysis.plan.positive import NONE, RATIO, TIMINGS
from kcor.analysis.plan.run import StudyPlan
from kcor.analysis.plan.timeline import Timeline
from kcor.analysis.plan.uptake import levelled_off
from kcor.analysis.plan.windows import shortest_window
from kcor.analysis.preparation.strata import ALL, POOLED
from kcor.analysis.robustness.calibration import MIN_CONTROLS
from kcor.analysis.robustness.controls import MIN_EVENTS
from kcor.analysis.robustness.sides import SPREAD
from kcor.core.messages import Spelling, for_command, option
from kcor.core.settings import Window
from kcor.method.fits import FITS
from kcor.report.words.phrases import (
    between,
    capitalized,
    cohort_name,
    count,
    counted,
    listed,
    number,
    percent_change,
    short,
    with_interval,
)
from kcor.report.words.prominence import NOTABLE_SHARE
from kcor.report.words.times import Times
from kcor.report.words.warnings import sentence

WIDTH = 100
MOST_NAMED = 6
TOO_SMALL = "too small to tell"
# With fewer events than this in a month, a wave of a quarter could go unseen.
SPARSE_MONTH = 300
STEEP_FALL = 2
BLIND = (
    "This plan is blind: nothing in it compares the cohorts' events. It shows each cohort's size, "
    "the events of everyone together, and a summary of the negative controls."
)
FLOOR = "Controls cannot see whatever decided who is in which cohort, so this error is a floor."


def _span(design: StudyPlan, timeline: Timeline, window: Window) -> str:
    times = Times(timeline.step, design.source.get("time_unit"))
    return times.window(*window, timeline.label)


def _enrolled(design: StudyPlan, label: str, text: str) -> str:
    return f"Enrolled {label}: {text}" if len(design.timelines) > 1 else capitalized(text)


def warnings_of(design: StudyPlan) -> list[str]:
    found = [sentence(notice, design.settings) for notice in design.notices]
    for one in design.timelines:
        prefix = f"enrollment {one.label}: " if one.label else ""
        for text in design.quiet:
            marks = {"a wave": one.survey.wave, "a reporting lag": one.survey.lag}
            if held := [name for name, marked in marks.items() if marked[one.rows_in(text)].any()]:
                found.append(f"{prefix}the quiet window {text} holds {listed(held)}")
    return found


def people(design: StudyPlan) -> Iterator[str]:
    for label, rows in design.sizes[design.sizes.stratum == ALL].groupby("enrollment"):
        about = "about " * bool(rows.is_rounded.any())
        sizes = (
            f"{count(n)} in {cohort_name(c)}" for n, c in zip(rows.n, rows.cohort, strict=True)
        )
        yield _enrolled(design, str(label), f"there are {about}{listed(sizes, MOST_NAMED)}.")


def uptake(design: StudyPlan) -> Iterator[str]:
    if not design.uptake.empty:
        weeks, planned = levelled_off(design.uptake), listed(t.label for t in design.timelines)
        found = f"Uptake levels off in {listed(weeks)}." if weeks else "Uptake never levels off."
        yield (
            f"{found} Cohorts are fixed at enrollment, so they mean the most when few people are "
            f"about to take another dose. This plan enrolls in {planned}."
        )


def course_of_events(design: StudyPlan, timeline: Timeline) -> str:
    survey = timeline.survey
    waves = [_span(design, timeline, one) for one in survey.spans(survey.wave)]
    stand = "waves stand" if len(waves) > 1 else "a wave stands"
    parts = [f"{stand} out in {listed(waves, MOST_NAMED)}." if waves else "no wave stands out."]
    per_step = survey.events.sum() / np.diff(survey.edges)[~survey.thin].sum().clip(1)
    if not waves and per_step * survey.steps_per_year / 12 < SPARSE_MONTH:
        parts.append("With so few events, only a large one would.")
    if end := timeline.last_complete:
        parts.append(f"After {end} events fall far below the usual rate, as under a reporting lag.")
    thin = survey.spans(survey.thin)
    if thin and survey.thin[-1]:
        since = _span(design, timeline, (thin[-1][0], thin[-1][0])).partition(" (")[0]
        parts.append(f"From {since} on, too few are still followed to place a window there.")
    return _enrolled(design, timeline.label, " ".join(parts))


def _fall_within(timeline: Timeline, window: str) -> float:
    survey = timeline.survey
    rows = timeline.rows_in(window) & ~survey.thin & (survey.exposure > 0)
    rate = survey.trend[rows] / survey.exposure[rows]
    return float(rate[0] / rate[-1]) if len(rate) and rate[-1] > 0 else 1.0


def window(design: StudyPlan) -> Iterator[str]:
    first = design.timelines[0]
    flags = option("quiet", *design.quiet)
    if not design.quiet:
        least = counted(min(shortest_window(one.survey) for one in design.timelines), first.step)
        yield (
            f"There is no quiet window: no stretch of at least {least} after the first few has "
            "enough events and is clear of waves and of a lag. Kirsch's protocol gives no result "
            f"then. Try longer follow-up, a shorter {option('step')}, or your own "
            f"{option('quiet')}."
        )
    elif design.is_own_window:
        yield f"The quiet window is the one that you gave: {flags}."
    else:
        yield (
            f"The best quiet window is {_span(design, first, first.window(design.quiet[0]))}: "
            f"{flags}. It is the calm period in which KCOR measures the early loss of the frailest."
        )
    if design.quiet and (fall := _fall_within(first, design.quiet[0])) >= STEEP_FALL:
        yield (
            f"Everyone's rate falls {fall:.0f}-fold within it, and KCOR will put all of that down "
            "to frailty. If people's own risk falls, as in recovery from an acute illness, its "
            "model does not hold: rely on Kaplan–Meier and Cox."
        )
    if any(one.window(text)[0] <= one.start for one in design.timelines for text in design.quiet):
        yield (
            "It starts as early as it can. Counts cannot tell when an intervention acts, and a "
            "fit may take its effect for depletion: if you expect an early one, start later."
        )
    if design.settings.end in {one.last_complete for one in design.timelines} - {None}:
        yield f"Follow-up ends before the lag: {option('end', design.settings.end)}."
    elif any(one.last_complete for one in design.timelines):
        yield (
            f"Your {option('end', design.settings.end)} keeps part of the lag. Consider an "
            "earlier one."
        )


def controls(design: StudyPlan) -> Iterator[str]:
    if (found := design.controls) is None:
        return
    if found.status == "skipped":
        yield "Negative controls were not run, as you asked."
    elif found.status == "no intervals":
        yield (
            f"With {option('bootstrap', 0)} the negative controls have no intervals, and measure "
            "no error."
        )
    elif found.sigma is None:
        yield (
            "Too few negative controls exist to measure the method's error, so the analysis's "
            f"intervals will allow for chance alone. It takes {MIN_CONTROLS} controls. Each "
            f"compares two groups of one cohort, such as men and women, with {MIN_EVENTS} events "
            f"or more on each side. {option('control_columns')} names baseline columns to make "
            "more."
        )
    else:
        whole, beyond = found.kinds.iloc[0], np.expm1(found.sigma)
        scatter = f"by {beyond:.0%} more" if beyond >= 0.005 else "no more"
        yield (
            f"There are about {whole.about} negative controls, which should all give 1. The "
            f"intervals of {whole.missed:.0%} miss it, and they scatter {scatter} than chance "
            f"explains (σ = {found.sigma:.3f}). The analysis widens its intervals by that. {FLOOR}"
        )
        if SPREAD not in set(found.kinds.kind):
            yield (
                "Few or none of them compare groups that differ much in depletion, as a wide "
                "spread of ages does. Only those test the adjustment itself, so σ may be too small."
            )


def timing(design: StudyPlan) -> Iterator[str]:
    """What the ratios will leave out at either end, which is best settled before any is seen."""
    first, step = design.timelines[0], design.settings.step
    times, survey = Times(first.step, design.source.get("time_unit")), first.survey
    share = survey.events[survey.edges[:-1] < design.settings.skip].sum() / survey.events.sum()
    if share >= NOTABLE_SHARE:
        yield (
            f"Every ratio will leave out {_span(design, first, (0, design.settings.skip - 1))}, "
            f"with {share:.0%} of all events. That suits a registry, where the dying seldom "
            "start a treatment. A randomised trial has no such bias: to keep all of it, plan with "
            f"{option('skip', 0)}."
        )
    if design.detectable.empty:
        return
    last = design.detectable.t_last[design.detectable.enrollment == first.label].max()
    if survey.thin[-1]:
        yield (
            f"The result will be read near the end of {times.end_of(int(last), first.label)}. To "
            f"fix that {step} or another now, give {option('at')}, as in "
            f"{option('at', first.time(int(last)))}."
        )


def _detectable_level(design: StudyPlan) -> Iterator[str]:
    rows = design.detectable
    if rows.level.notna().any():
        best = float(rows.level.min())
        where = " in its most precise comparison" * (len(rows) > 1)
        yield (
            f"With {POWER:.0%} power, the study could tell KCOR from 1 if it were below "
            f"{number(1 / best)} or above {number(best)}{where}, allowing for chance alone. That "
            "is the level, the number to quote for randomised cohorts."
        )


def _smallest(row: pd.Series) -> float:
    return float(row.change if np.isnan(row.widened_change) else row.widened_change)


def detectable(design: StudyPlan) -> Iterator[str]:
    rows = design.detectable
    if rows.empty:
        return
    yield from _detectable_level(design)
    if rows.change.isna().all():
        yield (
            "The study is too small to measure a change since the first "
            f"{design.settings.step}s: no comparison can expect {MIN_ANCHOR_EVENTS} events on each "
            f"side in them, and {design.settings.thresholds.min_events} in the window. A longer "
            f"{option('anchor')} holds more."
        )
        return
    best = rows.loc[rows.change.idxmin()]
    where = f", enrolled {best.enrollment}" * (len(design.timelines) > 1)
    allowing = "chance alone" if np.isnan(best.widened_change) else "chance and the controls' error"
    which = "its most precise comparison, " * (len(rows) > 1)
    yield (
        f"The smallest change since the first {design.settings.step}s that the study could tell "
        f"from none is about {percent_change(_smallest(best))}, with {POWER:.0%} power and "
        f"allowing for {allowing}. That is for {which}"
        f"{cohort_name(best.cohort)} against {cohort_name(best.reference)}{where}."
    )


def summarize(design: StudyPlan, spell: Spelling = for_command) -> str:
    events = [course_of_events(design, one) for one in design.timelines]
    groups = [[BLIND], [*people(design), *uptake(design)], events]
    groups += [list(part(design)) for part in (window, timing, controls, detectable)]
    wrap = textwrap.TextWrapper(WIDTH, break_on_hyphens=False, break_long_words=False)
    return "\n\n".join("\n".join(map(wrap.fill, map(spell, group))) for group in groups if group)


def size_cells(rows: pd.DataFrame) -> pd.DataFrame:
    """Of one enrollment, with a column for each cohort."""
    table = rows.pivot(index="stratum", columns="cohort", values="n")
    table = table.loc[rows.stratum.unique(), rows.cohort[rows.stratum == ALL]].fillna(0).map(count)
    table.columns = [capitalized(cohort_name(label)) for label in table.columns]
    return table.rename(index={ALL: "Everyone"}).reset_index(names="Stratum")


def window_cells(design: StudyPlan) -> pd.DataFrame:
    timelines, rows = {one.label: one for one in design.timelines}, []
    for label, rank, start, end in design.windows.to_numpy():
        first, last = timelines[label].window(text := f"{start}:{end}")
        rows.append(
            {
                "Enrolled": label,
                "Rank": rank,
                option("quiet"): text,
                "Length": counted(last - first + 1, timelines[label].step),
                "In the plan": "yes" * (text in design.quiet),
            }
        )
    cells = pd.DataFrame(rows)
    return cells.loc[:, cells.ne("").any()]


def control_cells(kinds: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Kind": kinds.kind.map(short),
            "Controls": kinds.about.map("about {}".format),
            "Interval misses 1": kinds.missed.map("{:.0%}".format),
            "Median": kinds["median"].map(number),
            "8 in 10 lie within": list(map(between, kinds.low, kinds.high)),
        }
    )


def detectable_cells(design: StudyPlan) -> pd.DataFrame:
    def change(ratio: float) -> str:
        if np.isnan(ratio):
            return TOO_SMALL
        return f"{percent_change(1 / ratio)} or {percent_change(ratio)}"

    rows = design.detectable
    cells = pd.DataFrame(
        {
            "Enrolled": rows.enrollment,
            "Strata": rows.stratum.map({POOLED: "pooled", ALL: ""}),
            "Cohorts": rows.cohort.map(short) + " against " + rows.reference.map(short),
            "Level": rows.level.map(change),
            "Change, by chance alone": rows.change.map(change),
            "Change, with the controls' error": rows.widened_change.map(change),
        }
    )
    has_sigma = design.controls is not None and design.controls.sigma is not None
    shown = [rows.enrollment.any(), cells.Strata.any(), True, FITS[design.settings.fit].has_scale]
    return cells.loc[:, [*map(bool, shown), True, has_sigma]]


def positive_cells(design: StudyPlan, timeline: Timeline) -> pd.DataFrame:
    """A column for each timing of the effect, and a row for each fit."""
    rows, columns = design.positive[design.positive.enrollment == timeline.label], {}
    for timing in TIMINGS:
        title = "No effect" if timing == NONE else f"×{RATIO:g} {timing} the window"
        if (own := rows[rows.timing == timing]).empty:
            columns[title] = {"When": f"no time is left {timing} it"}
            continue
        one = own.iloc[0]
        when = (
            "" if timing == NONE else _span(design, timeline, (int(one["first"]), int(one["last"])))
        )
        columns[title] = {"When": when, "Truth": number(one.truth)}
        for fit, *values in own[["fit", "kcor_anchored", "low", "high"]].to_numpy():
            planned = " (planned)" * (fit == design.settings.fit)
            columns[title][f"{option('fit', fit)}{planned}"] = with_interval(*values)
        columns[title]["Share check says “changes”"] = f"{one.share_flagged:.0%}"
    return pd.DataFrame(columns).fillna("").reset_index(names=" ")
