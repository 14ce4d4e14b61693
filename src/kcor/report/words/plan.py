"""What a plan says, for the terminal and for its page."""

import textwrap
from collections.abc import Iterator

import numpy as np

from kcor.analysis.plan.detectable import MIN_ANCHOR_EVENTS, POWER
from kcor.analysis.plan.study_plan import Detectable, StudyPlan
from kcor.analysis.plan.timeline import Timeline
from kcor.analysis.plan.uptake import levelled_off
from kcor.analysis.plan.windows import shortest_window
from kcor.analysis.result.place import ALL
from kcor.analysis.robustness.controls import MIN_EVENTS
from kcor.core.messages import Spelling, for_command, option
from kcor.core.settings import Window
from kcor.method.estimator.calibration import MIN_CONTROLS
from kcor.report.words.phrases import (
    NOTABLE_SHARE,
    WIDTH,
    capitalized,
    cohort_name,
    count,
    counted,
    listed,
    number,
    percent_change,
    rounding_words,
)
from kcor.report.words.times import Times
from kcor.report.words.warnings import sentence

MOST_NAMED = 6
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


def plan_warnings(design: StudyPlan) -> list[str]:
    found = [sentence(notice, design.settings) for notice in design.trials.notices]
    for one in design.timelines:
        prefix = f"enrollment {one.label}: " if one.label else ""
        for text in design.quiet:
            marks = {"a wave": one.survey.wave, "a reporting lag": one.survey.lag}
            if held := [name for name, marked in marks.items() if marked[one.rows_in(text)].any()]:
                found.append(f"{prefix}the quiet window {text} holds {listed(held)}")
    return found


def people(design: StudyPlan) -> Iterator[str]:
    for label in (one.label for one in design.timelines):
        whole = [one for one in design.sizes if (one.enrollment, one.stratum) == (label, ALL)]
        about = "about " * any(one.is_rounded for one in whole)
        sizes = (f"{count(one.n)} in {cohort_name(one.cohort)}" for one in whole)
        yield _enrolled(design, label, f"there are {about}{listed(sizes, MOST_NAMED)}.")


def uptake(design: StudyPlan) -> Iterator[str]:
    if design.uptake is not None:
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
        since = Times(timeline.step).at(thin[-1][0], timeline.label)
        parts.append(f"From {since} on, too few are still followed to place a window there.")
    return _enrolled(design, timeline.label, " ".join(parts))


def _fall_within(timeline: Timeline, window: str) -> float:
    survey = timeline.survey
    rows = np.arange(len(survey.thin))[timeline.rows_in(window)]
    rows = rows[~survey.thin[rows] & (survey.exposure[rows] > 0)]
    rate = survey.trend[rows] / survey.exposure[rows]
    return float(rate[0] / rate[-1]) if len(rate) and rate[-1] > 0 else 1.0


def window(design: StudyPlan) -> Iterator[str]:
    first = design.timelines[0]
    flags = option("quiet", *design.quiet)
    if multiple := design.source.get("rounded"):
        yield (
            f"{rounding_words(multiple)} That makes events come in lumps, so a wave must be "
            "larger to stand out, and the checks of a fit may fail."
        )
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
    if (found := design.trials.controls) is None:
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
        whole, beyond = found.kinds[0], np.expm1(found.sigma)
        scatter = f"by {beyond:.0%} more" if beyond >= 0.005 else "no more"
        yield (
            f"There are about {whole.about} negative controls, which should all give 1. The "
            f"intervals of {whole.missed:.0%} miss it, and they scatter {scatter} than chance "
            f"explains (σ = {found.sigma:.3f}). The analysis widens its intervals by that. {FLOOR}"
        )
        if not found.tests_the_allowance:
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
    ends = [one.t_last for one in design.trials.detectable if one.enrollment == first.label]
    if ends and survey.thin[-1]:
        last = max(ends)
        yield (
            f"The result will be read near the end of {times.end_of(last, first.label)}. To "
            f"fix that {step} or another now, give {option('at')}, as in "
            f"{option('at', first.time(last))}."
        )


def _detectable_level(design: StudyPlan) -> Iterator[str]:
    rows = design.trials.detectable
    if levels := [one.level for one in rows if not np.isnan(one.level)]:
        best = min(levels)
        where = " in its most precise comparison" * (len(rows) > 1)
        yield (
            f"With {POWER:.0%} power, the study could tell KCOR from 1 if it were below "
            f"{number(1 / best)} or above {number(best)}{where}, allowing for chance alone. That "
            "is the level, the number to quote for randomised cohorts."
        )


def _smallest(one: Detectable) -> float:
    return one.change if np.isnan(one.widened_change) else one.widened_change


def detectable(design: StudyPlan) -> Iterator[str]:
    if not (rows := design.trials.detectable):
        return
    yield from _detectable_level(design)
    if not (measurable := [one for one in rows if not np.isnan(one.change)]):
        yield (
            "The study is too small to measure a change since the first "
            f"{design.settings.step}s: no comparison can expect {MIN_ANCHOR_EVENTS} events on each "
            f"side in them, and {design.settings.thresholds.min_events} in the window. A longer "
            f"{option('anchor')} holds more."
        )
        return
    best = min(measurable, key=lambda one: one.change)
    where = f", enrolled {best.enrollment}" * (len(design.timelines) > 1)
    allowing = "chance alone" if np.isnan(best.widened_change) else "chance and the controls' error"
    which = "its most precise comparison, " * (len(rows) > 1)
    yield (
        f"The smallest change since the first {design.settings.step}s that the study could tell "
        f"from none is about {percent_change(_smallest(best))}, with {POWER:.0%} power and "
        f"allowing for {allowing}. That is for {which}"
        f"{cohort_name(best.cohort)} against {cohort_name(best.reference)}{where}."
    )


def summarize_plan(design: StudyPlan, spell: Spelling = for_command) -> str:
    events = [course_of_events(design, one) for one in design.timelines]
    groups = [[BLIND], [*people(design), *uptake(design)], events]
    groups += [list(part(design)) for part in (window, timing, controls, detectable)]
    wrap = textwrap.TextWrapper(WIDTH, break_on_hyphens=False, break_long_words=False)
    return "\n\n".join("\n".join(map(wrap.fill, map(spell, group))) for group in groups if group)
