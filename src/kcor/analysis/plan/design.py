"""From counts to the plan of a study."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from kcor.analysis.plan.blind import blinded
from kcor.analysis.plan.controls import controls_of_everyone, summed_up
from kcor.analysis.plan.detectable import smallest_changes
from kcor.analysis.plan.positive import positive_controls
from kcor.analysis.plan.study_plan import CandidateWindow, CohortSize, StudyPlan, Trials
from kcor.analysis.plan.timeline import Timeline
from kcor.analysis.plan.windows import distinct
from kcor.analysis.preparation.enrollment import prepare
from kcor.analysis.preparation.names import in_cohort_order, with_names
from kcor.analysis.preparation.stratify import sum_strata
from kcor.analysis.result.notices import notices_of_settings
from kcor.analysis.runner import Progress, Runner, workers_for
from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.provenance import Provenance
from kcor.core.settings import Settings
from kcor.core.steps import step_of, to_t

# Of the sizes at later enrollments. Exact ones, taken from the first's, would count who had died.
LATER_DIGITS = 2


def _require_follow_up(timelines: Sequence[Timeline], settings: Settings) -> None:
    end = settings.end
    if end and all(to_t(end, one.enrolled, one.step) < one.survey.edges[0] for one in timelines):
        first = timelines[0].time(timelines[0].survey.edges[0])
        raise InputError(f"{option('end', end)} leaves no follow-up: the data start in {first}")


def _best_window(timelines: Sequence[Timeline]) -> tuple[str, ...]:
    """An analysis has one window for all its enrollments: the best of those that suit the most."""
    ranks: dict[str, int] = {}
    for timeline in timelines:
        for rank, window in enumerate(timeline.ranked):
            ranks.setdefault(timeline.text(window), rank)
    order = sorted(ranks, key=lambda text: (-sum(t.suits(text) for t in timelines), ranks[text]))
    return tuple(order[:1])


def _windows(timelines: Sequence[Timeline], best: tuple[str, ...]) -> Iterator[CandidateWindow]:
    for one in timelines:
        leading = [one.window(text) for text in best if one.suits(text)]
        for rank, window in enumerate(distinct(leading + one.ranked), start=1):
            yield CandidateWindow(one, rank, window)


def _end_before_lag(timelines: Sequence[Timeline]) -> str | None:
    ends = [end for one in timelines if (end := one.last_complete)]
    return min(ends, default=None)  # Labels of the calendar sort by time.


def _coarse(size: float) -> int:
    return max(round(int(float(f"{size:.{LATER_DIGITS}g}")), -1), 10)


def _sizes(counts: pd.DataFrame, settings: Settings) -> Iterator[CohortSize]:
    counts, settings = with_names(counts, settings)
    first_week = counts.enrollment.min()[:7]
    for label, table in counts.groupby("enrollment"):
        for stratum, cohorts in sum_strata(table, settings, []).sums.items():
            for cohort in in_cohort_order(cohorts, settings):
                rows = cohorts[cohort]
                size = rows.at_risk.iloc[0] + (
                    rows.entered.iloc[1:].sum() if "entered" in rows else 0
                )
                is_rounded = str(label)[:7] != first_week
                size = _coarse(size) if is_rounded else round(size)
                yield CohortSize(label, stratum, cohort, size, is_rounded)


def _trials(
    counts: pd.DataFrame,
    blind: pd.DataFrame,
    settings: Settings,
    cores: int | None,
    progress: Progress | None,
) -> Trials:
    prepared = prepare(blind, settings)
    enrollments, chosen = prepared.enrollments, controls_of_everyone(counts, settings)
    tasks = len(chosen) + prepared.tasks + len(enrollments)
    runner = Runner(workers_for([], [one.stratum for one in chosen], cores), progress, tasks)
    controls = summed_up(chosen, settings, runner)
    sigma = np.nan if controls.sigma is None else controls.sigma
    return Trials(
        (*prepared.notices, *(notice for one in enrollments for notice in one.dated(one.notices))),
        controls,
        tuple(smallest_changes(enrollments, sigma, runner)),
        tuple(one for found in runner.map(positive_controls, enrollments) for one in found),
    )


def design_study(
    counts: pd.DataFrame,
    settings: Settings,
    source: Provenance,
    uptake: pd.DataFrame | None,
    *,
    cores: int | None = 1,
    progress: Progress | None = None,
) -> StudyPlan:
    """The window and the end that `settings` name are kept. Otherwise they are chosen."""
    settings = settings.for_step(step_of(counts))
    blind = blinded(counts)
    # From the counts themselves, whose sums over cohorts are exact.
    timelines = [
        Timeline.of(table, settings, source.get("rounded"))
        for _, table in counts.groupby("enrollment")
    ]
    _require_follow_up(timelines, settings)
    best, is_own = _best_window(timelines), "quiet" in settings.model_fields_set
    quiet = settings.quiet if is_own else best
    settings = settings.changed(end=settings.end or _end_before_lag(timelines))
    sizes, trials = tuple(_sizes(blind, settings)), Trials(tuple(notices_of_settings(settings)))
    if quiet:
        settings = settings.changed(quiet=quiet)
        trials = _trials(counts, blind, settings, cores, progress)
    return StudyPlan(
        settings=settings,
        source=source,
        quiet=quiet,
        is_own_window=is_own,
        timelines=timelines,
        windows=tuple(_windows(timelines, best)),
        sizes=sizes,
        uptake=uptake,
        trials=trials,
    )
