"""From counts to the plan of a study."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from kcor.analysis.cores import Progress
from kcor.analysis.estimation.contrast import Columns
from kcor.analysis.pipeline import prepare
from kcor.analysis.plan import detectable, positive
from kcor.analysis.plan.blind import blinded
from kcor.analysis.plan.controls import ControlSummary, controls_of_everyone, summed_up
from kcor.analysis.plan.timeline import Timeline
from kcor.analysis.plan.windows import distinct
from kcor.analysis.preparation.names import in_cohort_order, with_names
from kcor.analysis.preparation.strata import sum_strata
from kcor.analysis.result.notices import Notice, notices_of_settings
from kcor.analysis.robustness.work import Work
from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.settings import Settings
from kcor.core.steps import step_of, to_t

# Of the sizes at later enrollments. Exact ones, taken from the first's, would count who had died.
LATER_DIGITS = 2


@dataclass(frozen=True, eq=False, repr=False)
class StudyPlan:
    """Without a `quiet` window, only the timelines and the sizes are known.

    `options` are those of this reading. Counts that were read before have theirs in `source`.
    """

    settings: Settings
    quiet: tuple[str, ...]
    is_own_window: bool
    timelines: list[Timeline]
    windows: pd.DataFrame
    sizes: pd.DataFrame
    notices: tuple[Notice, ...] = ()
    controls: ControlSummary | None = None
    detectable: pd.DataFrame = field(default_factory=pd.DataFrame)
    positive: pd.DataFrame = field(default_factory=pd.DataFrame)
    uptake: pd.DataFrame = field(default_factory=pd.DataFrame)
    source: dict[str, Any] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)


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


def _windows(timelines: Sequence[Timeline], best: tuple[str, ...]) -> pd.DataFrame:
    rows = []
    for one in timelines:
        leading = [one.window(text) for text in best if one.suits(text)]
        for rank, (first, last) in enumerate(distinct(leading + one.ranked), start=1):
            rows.append((one.label, rank, one.time(first), one.time(last)))
    return pd.DataFrame(rows, columns=["enrollment", "rank", "first", "last"])


def _end_before_lag(timelines: Sequence[Timeline]) -> str | None:
    ends = [end for one in timelines if (end := one.last_complete)]
    return min(ends, default=None)  # Labels of the calendar sort by time.


def _coarse(size: float) -> int:
    return max(round(int(float(f"{size:.{LATER_DIGITS}g}")), -1), 10)


def _sizes(counts: pd.DataFrame, settings: Settings) -> Iterator[Columns]:
    counts, settings = with_names(counts, settings)
    first_week = counts.enrollment.min()[:7]
    for label, table in counts.groupby("enrollment"):
        for stratum, cohorts in sum_strata(table, settings, []).items():
            for cohort in in_cohort_order(cohorts, settings):
                rows = cohorts[cohort]
                size = rows.at_risk.iloc[0] + (
                    rows.entered.iloc[1:].sum() if "entered" in rows else 0
                )
                is_rounded = str(label)[:7] != first_week
                size = _coarse(size) if is_rounded else round(size)
                key = {"enrollment": label, "stratum": stratum, "cohort": cohort}
                yield key | {"n": size, "is_rounded": is_rounded}


def _tried(design: StudyPlan, counts: pd.DataFrame, blind: pd.DataFrame, work: Work) -> StudyPlan:
    """With what the controls say of the design."""
    settings, notices = design.settings, list(design.notices)
    enrollments = prepare(blind, settings, notices=notices)
    for one in enrollments:
        notices += [replace(notice, enrollment=one.follow_up.label) for notice in one.notices]
    chosen = controls_of_everyone(counts, settings)
    work.total = len(chosen) + 2 * len(enrollments)
    controls = summed_up(chosen, settings, work)
    sigma = np.nan if controls.sigma is None else controls.sigma
    smallest = work.map(partial(detectable.smallest_changes, sigma=sigma), enrollments)
    known = work.map(positive.positive_controls, enrollments)
    return replace(
        design,
        notices=tuple(notices),
        controls=controls,
        detectable=pd.DataFrame([r for rows in smallest for r in rows], columns=detectable.COLUMNS),
        positive=pd.DataFrame([r for rows in known for r in rows], columns=positive.COLUMNS),
    )


def design_study(
    counts: pd.DataFrame,
    settings: Settings,
    *,
    cores: int | None = 1,
    progress: Progress | None = None,
) -> StudyPlan:
    """The window and the end that `settings` name are kept. Otherwise they are chosen."""
    settings = settings.for_step(step_of(counts))
    blind = blinded(counts)
    # From the counts themselves, whose sums over cohorts are exact.
    timelines = [Timeline.of(table, settings) for _, table in counts.groupby("enrollment")]
    _require_follow_up(timelines, settings)
    best, is_own = _best_window(timelines), "quiet" in settings.model_fields_set
    quiet = settings.quiet if is_own else best
    settings = settings.changed(end=settings.end or _end_before_lag(timelines))
    design = StudyPlan(
        settings.changed(quiet=quiet) if quiet else settings,
        quiet,
        is_own,
        timelines,
        _windows(timelines, best),
        pd.DataFrame(_sizes(blind, settings)),
        tuple(notices_of_settings(settings)),
    )
    return _tried(design, counts, blind, Work(0, cores, progress)) if quiet else design
