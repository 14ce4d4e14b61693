"""Candidate quiet windows: no wave, no lag, and long enough to fit."""

from collections.abc import Iterator

import numpy as np

from kcor.analysis.plan.waves import Survey, runs
from kcor.core.arrays import nan_means_failure
from kcor.core.settings import Window
from kcor.method.estimator.least_squares import MIN_POINTS

CANDIDATES = 5
# A window spans half a year, or in a short study this share of the follow-up.
SHORTEST_YEARS, SHORTEST_SHARE = 0.5, 1 / 3
# Each half of a window must allow a fit of its own.
MIN_ROWS = 2 * MIN_POINTS
MIN_EVENTS = 40
# Two candidates share at most this much of the longer one.
OVERLAP = 0.8
# A drift within two standard errors and 1% is too small to choose by.
DRIFT_ERRORS, NEGLIGIBLE_DRIFT = 2, 0.01


def shortest_window(survey: Survey) -> int:
    """In steps."""
    followed = np.diff(survey.edges)[~(survey.thin | survey.lag)].sum()
    least = min(SHORTEST_YEARS * survey.steps_per_year, SHORTEST_SHARE * followed)
    return max(int(np.ceil(least)), MIN_ROWS)


def _spans(survey: Survey, start: int) -> Iterator[slice]:
    """Each clear stretch, and each whole year inside one."""
    edges, year = survey.edges, round(survey.steps_per_year)
    for first, stop in runs(survey.clear & (edges[:-1] >= start)):
        yield slice(first, stop)
        for row in range(first, stop):
            if (end := int(np.searchsorted(edges, edges[row] + year))) <= stop:
                yield slice(row, end)


@nan_means_failure
def _drift(survey: Survey, rows: slice) -> float:
    """By how much the rate departs from its trend between the window's ends, beyond chance. A fit
    would take that, such as a season that rises or falls through the window, for depletion."""
    trend, position = survey.trend[rows], np.linspace(0, 1, rows.stop - rows.start)
    position = position - position @ trend / trend.sum()
    events = survey.events[rows]
    information = position**2 @ trend / trend.sum() * events.sum()
    return float(abs(position @ events) / information - DRIFT_ERRORS / np.sqrt(information))


def _overlaps(one: Window, other: Window) -> bool:
    shared = min(one[1], other[1]) - max(one[0], other[0]) + 1
    return shared > OVERLAP * (max(one[1] - one[0], other[1] - other[0]) + 1)


def ranked_windows(survey: Survey, start: int = 0) -> list[Window]:
    """Every window that qualifies from t = `start` on, as its first and last t, the best first.

    Those of a year or more lead, as they hold every season; shorter ones follow by length. Among
    equals the least drift wins, and then the most events.
    """
    ranks, shortest = {}, shortest_window(survey)
    for rows in _spans(survey, start):
        first, stop = int(survey.edges[rows.start]), int(survey.edges[rows.stop])
        events = survey.events[rows].sum()
        if stop - first >= shortest and rows.stop - rows.start >= MIN_ROWS and events >= MIN_EVENTS:
            length = min(stop - first, round(survey.steps_per_year))
            drift = max(_drift(survey, rows), NEGLIGIBLE_DRIFT)
            ranks[first, stop - 1] = -length, drift, -events
    return sorted(ranks, key=ranks.__getitem__)


def distinct(windows: list[Window]) -> list[Window]:
    """The first few that are not near copies of an earlier one."""
    kept: list[Window] = []
    for window in windows:
        if len(kept) < CANDIDATES and not any(_overlaps(window, other) for other in kept):
            kept.append(window)
    return kept
