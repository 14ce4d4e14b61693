"""Notices about where the comparisons and pools of one enrollment are read."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from kcor.analysis.estimation.stratum import Stratum
from kcor.analysis.preparation.follow_up import FollowUp
from kcor.analysis.preparation.pool_plan import PoolPlan
from kcor.analysis.preparation.strata import POOLED
from kcor.analysis.result.notices import (
    FewAtRisk,
    FewFollowed,
    LeftOutOfPool,
    Notice,
    Place,
    ReadEarlier,
    WindowPastFollowUp,
)

MIN_AT_RISK = 10
OfPlaces = type[WindowPastFollowUp | FewFollowed | ReadEarlier]


def _few_at_risk(stratum: Stratum, cohort: str) -> Iterator[Notice]:
    """Where nearly all have had the event, one more moves the ratio far."""
    schedule, row = stratum.follow_up.schedule, stratum.read_outs[cohort].row
    tallies = [stratum.cohorts[label].tally for label in (cohort, stratum.reference)]
    if not all(one.events[row] >= schedule.settings.thresholds.min_events for one in tallies):
        return  # It fails the check on events, which says more.
    at_risk = np.minimum(*(one.at_risk[: row + 1] for one in tallies))
    enough = int(np.flatnonzero(at_risk >= MIN_AT_RISK).max(initial=-1))
    if enough < row:
        t = int(schedule.last[enough]) if enough >= schedule.anchor else None
        yield FewAtRisk(stratum.name, cohort, float(at_risk[row]), MIN_AT_RISK, t)


def cautions(
    follow_up: FollowUp, strata: Sequence[Stratum], pools: Mapping[str, PoolPlan]
) -> list[Notice]:
    at, schedule = follow_up.at, follow_up.schedule
    window_ends = np.flatnonzero(schedule.quiet)[-1]
    found: list[Notice] = []
    places: dict[OfPlaces, list[Place]] = defaultdict(list)
    for stratum in strata:
        for cohort, read_out in stratum.read_outs.items():
            place = Place(follow_up.label, stratum.name, cohort)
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
