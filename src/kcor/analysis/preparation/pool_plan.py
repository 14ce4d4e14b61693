"""Which strata a pool holds, and where it is read."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kcor.analysis.preparation.read_out import DUST
from kcor.core.arrays import Bools, Floats, nan_means_failure

MIN_WEIGHT = 0.95


class Candidate(NamedTuple):
    """A stratum's events in the anchor, its own read-out, and the rows in which it has a ratio."""

    weight: float
    read_out: int
    has_ratio: Bools


@nan_means_failure
def has_ratio(curves: Floats) -> Bools:
    """The rows in which KCOR, given by scale and row, has a logarithm on either scale."""
    return np.asarray(np.isfinite(np.log(curves)).any(axis=0))


@dataclass(frozen=True)
class PoolPlan:
    """It is read in `row`, and its curve has `rows` rows, after which a member's has ended.

    `weights` are the members'. `left_out` has the weights of strata with no KCOR to read in
    `row`. Any other stratum has no weight or no KCOR at all, so it adds only to the verdict.
    """

    row: int
    rows: int
    weights: dict[str, float]
    left_out: dict[str, float]


def plan_pool(strata: Mapping[str, Candidate]) -> PoolPlan:
    """It is read in the last row that strata with `MIN_WEIGHT` of the weight all reach."""
    weights = {
        name: one.weight for name, one in strata.items() if one.weight and one.has_ratio.any()
    }
    reach = {
        name: int(rows[-1])
        for name in weights
        if len(rows := np.flatnonzero(strata[name].has_ratio[: strata[name].read_out + 1]))
    }
    if not reach:
        longest = max(one.read_out for one in strata.values())
        row = min((strata[name].read_out for name in weights), default=longest)
        return PoolPlan(row, row + 1, {}, {})
    longest_first = sorted(reach, key=reach.__getitem__, reverse=True)
    held = np.cumsum([weights[name] for name in longest_first])
    row = reach[longest_first[np.searchsorted(held, (MIN_WEIGHT - DUST) * held[-1])]]
    members = [name for name in reach if reach[name] >= row and strata[name].has_ratio[row]]
    return PoolPlan(
        row,
        min(int(np.flatnonzero(strata[name].has_ratio)[-1]) for name in members) + 1,
        {name: weights[name] for name in members},
        {name: weight for name, weight in weights.items() if name not in members},
    )
