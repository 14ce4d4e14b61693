"""A sentence for each kind of notice."""

from collections.abc import Sequence

from kcor.analysis.result import notices
from kcor.analysis.result.comparison import MIN_FOLLOWED
from kcor.analysis.result.notices import Notice
from kcor.analysis.result.place import ALL, POOLED, Place
from kcor.analysis.result.whole import Result
from kcor.core.messages import Grave, option
from kcor.core.settings import Settings
from kcor.core.steps import data_span, time_label, window_label
from kcor.core.weeks import enrollment_week
from kcor.report.words.phrases import counted

NAMED_IN_A_WARNING = 3


def when(t: int, notice: Notice, settings: Settings) -> str:
    """As the flags take it."""
    return time_label(t, enrollment_week(notice.enrollment), settings.step)


def _places(cohorts: Sequence[Place], with_enrollment: bool = False) -> str:
    names = [
        _cohort(cohort, stratum) + f" in {enrollment}" * bool(with_enrollment and enrollment)
        for enrollment, stratum, cohort in cohorts
    ]
    if len(names) > NAMED_IN_A_WARNING:
        return f"{len(names)} cohorts, such as {names[0]}"
    return "; ".join(names)


def _cohort(cohort: str, stratum: str) -> str:
    where = {ALL: "", POOLED: ", pooled"}.get(stratum, f" of stratum {stratum}")
    return f"cohort {cohort}{where}"


def _some(names: list[str]) -> str:
    if len(names) > NAMED_IN_A_WARNING:
        names[NAMED_IN_A_WARNING:] = [f"and {len(names) - NAMED_IN_A_WARNING} more"]
    return "; ".join(names)


def _words(notice: Notice, settings: Settings) -> str:
    enrolled, step = enrollment_week(notice.enrollment), settings.step
    match notice:
        case notices.StratifierFromTheFuture(column):
            return (
                f"{option('by', column)} looks into the future: the Czech registry records it at "
                "a positive test, so it is 0 for everyone never infected, and often dates from "
                "after enrollment"
            )
        case notices.WaveOutsideData(_, data):
            return (
                f"{option('wave', settings.wave)} is outside the data, and changes nothing: "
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
                f"there seems to be a reporting lag, so consider {option('end')} "
                f"{when(until, notice, settings)} or earlier: the last {intervals} intervals have "
                f"{events:,.0f} events where {usual:,.0f} would be usual"
            )
        case notices.ImmortalTime(cohort, until, events, due):
            return (
                f"cohort {cohort} seems to have immortal time: up to {step} "
                f"{when(until, notice, settings)} it has {counted(events, 'event')} where about "
                f"{due:,.0f} were due. If people joined it by something that happened later, such "
                "as a dose, every ratio is biased. Make cohorts from what was known at the start"
            )
        case notices.UnknownBirths(people):
            return f"{people:,.0f} people with an unknown birth year are left out"
        case notices.DiesOut(stratum, cohort, t):
            return (
                f"{_cohort(cohort, stratum)} dies out by {step} "
                f"{when(t, notice, settings)}, so its curves stop just before"
            )
        case notices.RunsEmpty(stratum, cohort, t, refills):
            return (
                f"{_cohort(cohort, stratum)} has nobody left in {step} "
                f"{when(t, notice, settings)}, so its curves stop there; more people enter later, "
                f"so consider {option('skip', refills)}"
            )
        case notices.FollowUpEnds(stratum, cohort, t, event_free, people):
            return (
                f"the follow-up of {_cohort(cohort, stratum)} ends in {step} "
                f"{when(t, notice, settings)}, sooner than another's, with {event_free:,.0f} of "
                f"{people:,.0f} people event-free when last seen"
            )
        case notices.WindowPastFollowUp(cohorts):
            return (
                f"the quiet window runs on after over {1 - MIN_FOLLOWED:.0%} of a cohort have "
                f"left follow-up, so consider {option('quiet')} with an earlier end (for "
                f"{_places(cohorts)})"
            )
        case notices.FewFollowed(cohorts):
            unit = f"; {option('at')} counts {step}s from 0" * str(settings.at).isdigit()
            return (
                f"{option('at', settings.at)} is after over {1 - MIN_FOLLOWED:.0%} of a cohort "
                "have left follow-up, so the result rests on few people (for "
                f"{_places(cohorts)}){unit}"
            )
        case notices.FewAtRisk(stratum, cohort, at_risk, enough, t):
            fault = (
                f"the result for {_cohort(cohort, stratum)} is read with only {at_risk:,.0f} at "
                "risk on one side, so a single event moves it far"
            )
            if t is None:
                return fault
            at = when(t, notice, settings)
            return (
                f"{fault}; consider {option('at', at)}, the last {step} with {enough} at risk on "
                "both"
            )
        case notices.ReadEarlier(cohorts):
            return (
                f"{option('at', settings.at)} is after the end of some curves, which are read "
                f"where they end: {_places(cohorts)}"
            )
        case notices.LeftOutOfPool(cohort, strata, t, share):
            size = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
            return (
                f"the pool of cohort {cohort} leaves out the strata that end before {step} "
                f"{when(t, notice, settings)}, which have {size} of its weight: {_some([*strata])}"
            )
        case notices.NoComparison(stratum, reference):
            return f"stratum {stratum} has no comparison: it needs cohort {reference} and another"
        case notices.FewEvents(cohorts):
            return (
                f"too few events in the quiet window (under {settings.thresholds.min_events}) "
                f"for a fit that can be trusted: {_places(cohorts, with_enrollment=True)}"
            )
        case notices.EmptyAnchor(cohorts):
            return (
                f"one side has no event within {option('anchor', settings.anchor)}, so there is "
                "no anchored KCOR (the change since the first weeks) for "
                f"{_places(cohorts, with_enrollment=True)}"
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


def foremost(result: Result) -> list[str]:
    """In brief, the warnings that put every ratio in doubt, and so come before any."""
    said = [one.brief for one in result.source.get("warnings", ()) if isinstance(one, Grave)]
    said += [
        f"cohort {one.cohort} seems to have immortal time, which would bias every ratio"
        for one in result.notices
        if isinstance(one, notices.ImmortalTime)
    ]
    return [f"Warning: {text}." for text in list(dict.fromkeys(said))[:NAMED_IN_A_WARNING]]
