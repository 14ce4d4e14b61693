"""Which strata a pool holds, which of them it joins, and where it is read.

The logarithm of a ratio of few events is biased, and averaging removes noise but not bias. So a
stratum is fitted apart only if it is large, and the rest are joined before any fit.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kcor.analysis.preparation.joining import Joined
from kcor.analysis.preparation.read_out import DUST, read_out, together
from kcor.analysis.preparation.stratum import Stratum
from kcor.core.arrays import Bools, Floats, nan_means_failure, padded

MIN_WEIGHT = 0.95
# Events that a stratum's smaller side must expect in the anchor. With e of them in each of k
# strata, the pool's bias is √(k/e)/2 of its standard error, so e must grow with k.
MIN_EXPECTED, EXPECTED_PER_STRATUM = 10, 4


@dataclass(frozen=True)
class PoolPlan:
    """It is read in `row`, and its curve has `rows` rows, after which a member's has ended.

    `weights` are those of the strata that it holds, whether fitted apart or `joined`. `left_out`
    has those of the strata that end before `row`.
    """

    row: int
    rows: int
    weights: dict[str, float]
    left_out: dict[str, float]
    joined: Joined | None

    def joins(self, stratum: str) -> bool:
        return self.joined is not None and stratum in self.joined.rates

    def fits_apart(self, stratum: str) -> bool:
        return stratum in self.weights and not self.joins(stratum)


def expected_events(stratum: Stratum, cohort: str) -> float:
    """Those that the smaller side would have in the anchor if both had one rate, so it does not
    matter which side had them. 0 if it would have too few in the quiet window to fit."""
    schedule = stratum.follow_up.schedule
    at_risk, events = np.swapaxes([one.on_rows for one in stratum.pair(cohort)], 0, 1)
    rate = events.sum(axis=0) / np.maximum(at_risk.sum(axis=0), DUST)
    in_anchor, in_window = (
        float((at_risk * rate)[:, rows].sum(axis=1).min())
        for rows in (schedule.anchor_rows, schedule.quiet_rows)
    )
    return in_anchor if in_window >= schedule.settings.thresholds.min_events else 0.0


@nan_means_failure
def _has_logarithm(stratum: Stratum, cohort: str) -> Bools:
    """By scale and row."""
    curves: Floats = padded(stratum.curves[cohort], stratum.follow_up.schedule.rows)
    return np.isfinite(np.log(curves))


def _reaches(strata: Sequence[Stratum], cohort: str, is_large: Mapping[str, bool]) -> list[int]:
    """The last row in which each stratum can be read.

    Where one side of a small stratum ends depends on who had the event. So it goes by both sides
    together, and by each side of all small strata together.
    """
    small = {one.name: one.pair(cohort) for one in strata if not is_large[one.name]}
    sides = [together(side) for side in zip(*small.values(), strict=True)]
    horizon = read_out(sides).horizon if sides else 0

    def reach(stratum: Stratum) -> int:
        if stratum.name not in small:
            return stratum.read_outs[cohort].row
        both = together(small[stratum.name])
        return min(horizon, both.well_followed if both.follow_up.at is None else both.last_followed)

    return list(map(reach, strata))


def _meets_window(stratum: Stratum, cohort: str) -> bool:
    rows = stratum.follow_up.schedule.quiet_rows
    return all(one.on_rows.at_risk[rows].any() for one in stratum.pair(cohort))


def _common_row(reaches: Sequence[int], weights: Sequence[float]) -> int:
    """The last that strata with `MIN_WEIGHT` of the weight all reach."""
    longest_first = np.argsort(reaches)[::-1]
    held = np.cumsum(np.array(weights)[longest_first])
    return reaches[longest_first[np.searchsorted(held, (MIN_WEIGHT - DUST) * held[-1])]]


def _split(
    held: Sequence[Stratum], cohort: str, expected: Mapping[str, float], row: int
) -> tuple[list[Stratum], Joined | None]:
    """Those that are fitted apart, and the others joined. No stratum is dropped for its events."""

    def bears(stratum: Stratum, events: float, among: int) -> bool:
        enough = events >= max(MIN_EXPECTED, EXPECTED_PER_STRATUM * among)
        return enough and bool(_has_logarithm(stratum, cohort)[:, row].all())

    apart: list[Stratum] = []
    for one in sorted(held, key=lambda one: -expected[one.name]):
        if len(held) == 1 or bears(one, expected[one.name], len(apart) + 1):
            apart.append(one)
    if len(apart) == len(held):
        return apart, None
    # What is joined must bear a fit too, so it takes in the smallest of the others until it does.
    while True:
        names = {one.name for one in apart}
        rest = [one for one in held if one.name not in names]
        joined = Joined.of_strata(rest, cohort, row)
        if not apart or (len(rest) > 1 and bears(joined, expected_events(joined, cohort), 1)):
            return apart, joined
        apart.pop()


def plan_pool(strata: Sequence[Stratum], cohort: str, until: int | None = None) -> PoolPlan:
    """Each stratum has the cohort and the reference. The pool is read by the row `until`."""
    expected = {one.name: expected_events(one, cohort) for one in strata}
    reaches = _reaches(strata, cohort, {name: expected[name] >= MIN_EXPECTED for name in expected})
    # A stratum that ends before the quiet window cannot be fitted, so it holds no other back.
    votes = [one.weight * _meets_window(one, cohort) for one in strata]
    row = _common_row(reaches, votes if any(votes) else [one.weight for one in strata])
    row = row if until is None else min(row, until)
    held = [one for one, reach in zip(strata, reaches, strict=True) if reach >= row]
    apart, joined = _split(held, cohort, expected, row)

    fitted = [*apart, joined] if joined else apart
    has_ratio = np.all([_has_logarithm(one, cohort).any(axis=0) for one in fitted], axis=0)
    if joined:
        ends = (
            together(one.pair(cohort)).last_followed for one in held if one.name in joined.rates
        )
        has_ratio[max(min(ends), row) + 1 :] = False
    if has_ratio[: row + 1].any():
        row = int(np.flatnonzero(has_ratio[: row + 1])[-1])
    weights = {one.name: one.weight for one in held}
    return PoolPlan(
        row,
        int(np.flatnonzero(has_ratio).max(initial=row)) + 1,
        weights,
        {one.name: one.weight for one in strata if one.name not in weights},
        joined and replace(joined, pool_rows={cohort: row}),
    )
