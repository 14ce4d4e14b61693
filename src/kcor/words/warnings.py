"""A sentence for each kind of notice."""

from collections.abc import Sequence

from kcor.analysis import notices
from kcor.analysis.follow_up import data_span
from kcor.analysis.notices import Notice, Place
from kcor.analysis.result import Result
from kcor.analysis.strata import stratum_name
from kcor.settings import Settings
from kcor.steps import time_label, window_label
from kcor.weeks import enrollment_week

NAMED_IN_A_WARNING = 4


def when(t: int, notice: Notice, settings: Settings) -> str:
    """As the flags take it."""
    return time_label(t, enrollment_week(notice.enrollment), settings.step)


def _places(cohorts: Sequence[Place]) -> str:
    names = [f"{one.cohort} in {stratum_name(one.enrollment, one.stratum)}" for one in cohorts]
    if len(names) > NAMED_IN_A_WARNING:
        names[NAMED_IN_A_WARNING:] = [f"and {len(names) - NAMED_IN_A_WARNING} more"]
    return "; ".join(names)


def _words(notice: Notice, settings: Settings) -> str:
    enrolled, step = enrollment_week(notice.enrollment), settings.step
    match notice:
        case notices.StratifierFromTheFuture(column):
            return (
                f"--by {column} looks into the future: the Czech registry records it at a positive "
                "test, so it is 0 for everyone never infected, and often dates from after "
                "enrollment"
            )
        case notices.WaveOutsideData(_, data):
            return (
                f"--wave {settings.wave} is outside the data, and changes nothing: "
                f"{data_span(data, enrolled, step)}"
            )
        case notices.WindowOutsideData(window, data):
            text = window_label(window, enrolled, step)
            return f"the quiet window {text} is outside the data: {data_span(data, enrolled, step)}"
        case notices.WindowCutShort(window, data):
            text = window_label(window, enrolled, step)
            return (
                f"only part of the quiet window {text} is used: {data_span(data, enrolled, step)}"
            )
        case notices.ReportingLag(until, intervals, events, usual):
            return (
                f"there seems to be a reporting lag, so consider --end "
                f"{when(until, notice, settings)} or earlier: the last {intervals} intervals have "
                f"{events:,.0f} events where {usual:,.0f} would be usual"
            )
        case notices.UnknownBirths(people):
            return f"{people:,.0f} people with an unknown birth year are left out"
        case notices.CohortEnds(stratum, cohort, t, refills):
            return (
                f"cohort {cohort} of stratum {stratum} "
                f"{'is empty in' if refills else 'dies out by'} {step} "
                f"{when(t, notice, settings)}, where its follow-up stops"
            )
        case notices.NoComparison(stratum, reference):
            return f"stratum {stratum} has no comparison: it needs cohort {reference} and another"
        case notices.FewEvents(cohorts):
            return f"cohorts with too few events are not identified: {_places(cohorts)}"
        case notices.EmptyAnchor(cohorts):
            return (
                "an --anchor without events gives no anchored KCOR to show or pool: "
                f"{_places(cohorts)}"
            )
    raise NotImplementedError(f"{type(notice).__name__} has no sentence")


def sentence(notice: Notice, settings: Settings) -> str:
    if isinstance(notice, notices.EnrollmentLeftOut):
        return f"enrollment {notice.enrollment} is left out: {notice.error}"
    prefix = f"enrollment {notice.enrollment}: " if notice.enrollment else ""
    return prefix + _words(notice, settings)


def warnings_of(result: Result) -> list[str]:
    """The analysis's own. The reader's are in `result.source`."""
    return [sentence(notice, result.settings) for notice in result.notices]
