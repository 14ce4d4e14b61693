"""Notices about where the comparisons are read, and about those with too few events."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from kcor.analysis.estimation.endings import endings
from kcor.analysis.estimation.immortal import immortal_time
from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.cohort import CohortResult
from kcor.analysis.result.comparison import MIN_AT_RISK, Comparison
from kcor.analysis.result.notices import (
    EmptyAnchor,
    FewAtRisk,
    FewEvents,
    FewFollowed,
    LeftOutOfPool,
    NoComparison,
    Notice,
    ReadEarlier,
    WindowPastFollowUp,
)
from kcor.analysis.result.place import POOLED, Place

OfPlaces = type[WindowPastFollowUp | FewFollowed | ReadEarlier]


def _few_at_risk(stratum: Stratum, cohort: str) -> Iterator[Notice]:
    """Where nearly all have had the event, one more moves the ratio far."""
    schedule, row = stratum.follow_up.schedule, stratum.read_outs[cohort].row
    sides = [stratum.cohorts[label].headcount for label in (cohort, stratum.reference)]
    if not all(one.events[row] >= schedule.settings.thresholds.min_events for one in sides):
        return  # It fails the check on events, which says more.
    at_risk = np.minimum(*(one.at_risk[: row + 1] for one in sides))
    enough = int(np.flatnonzero(at_risk >= MIN_AT_RISK).max(initial=-1))
    if enough < row:
        t = int(schedule.last[enough]) if enough >= schedule.anchor else None
        yield FewAtRisk(stratum.name, cohort, float(at_risk[row]), MIN_AT_RISK, t)


def _of_read_outs(enrollment: Enrollment) -> list[Notice]:
    follow_up, strata, pools = enrollment.follow_up, enrollment.strata, enrollment.pools
    at, schedule = follow_up.at, follow_up.schedule
    window_ends = np.flatnonzero(schedule.quiet)[-1]
    found: list[Notice] = []
    places: dict[OfPlaces, list[Place]] = defaultdict(list)
    for stratum in strata:
        for cohort, read_out in stratum.read_outs.items():
            place = stratum.place(cohort)
            followed = min(
                stratum.cohorts[one].well_followed for one in (cohort, stratum.reference)
            )
            if followed < window_ends:
                places[WindowPastFollowUp].append(place)
            if at is not None and read_out.row < at:
                places[ReadEarlier].append(place)
            if followed < read_out.row:
                places[FewFollowed].append(place)
            elif not pools:  # A small stratum is no reason to read its pool earlier.
                found += _few_at_risk(stratum, cohort)
    for cohort, plan in pools.items():
        if at is not None and plan.row < at:
            places[ReadEarlier].append(Place(follow_up.label, POOLED, cohort))
        if lost := sum(plan.left_out.values()):
            t, share = int(schedule.last[plan.row]), lost / (lost + sum(plan.weights.values()))
            found.append(LeftOutOfPool(cohort, tuple(plan.left_out), t, share))
    return [*(kind(tuple(where)) for kind, where in places.items()), *found]


def cautions(enrollment: Enrollment) -> Iterator[Notice]:
    yield from immortal_time(enrollment.table, enrollment.follow_up)
    for stratum in enrollment.strata:
        yield from endings(stratum)
        if stratum.cohorts and not stratum.compared:
            yield NoComparison(stratum.name, stratum.reference)
    yield from _of_read_outs(enrollment)


def sparse_cohorts(
    cohorts: Sequence[CohortResult], comparisons: Sequence[Comparison]
) -> Iterator[Notice]:
    if few := tuple(one.place for one in cohorts if one.has_few_events):
        yield FewEvents(few)
    single = (one for one in comparisons if not one.is_pool)
    if places := tuple(
        one.place for one in single if one.level.is_known and not one.change.is_known
    ):
        yield EmptyAnchor(places)
