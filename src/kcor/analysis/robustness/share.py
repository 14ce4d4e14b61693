"""The share check: is there anything beyond a constant ratio and depletion?

It is the paired fit's check, over every row from the skip to the read-out.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betaincinv, chdtrc

from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.strata import POOLED
from kcor.analysis.robustness.tables import KEY, key_of, stacked
from kcor.core.arrays import Floats, finite_or_nan, nan_means_failure
from kcor.method.estimator.hazards import Observed
from kcor.method.estimator.intervals import PERCENTILES
from kcor.method.estimator.poisson import poisson_terms
from kcor.method.fits.goodness import BlockTest
from kcor.method.fits.paired import Paired

LEVEL = 0.05
STEADY, CHANGES, FEW_EVENTS, NO_COUNTS = "steady", "changes", "too few events", "no counts"
BLOCK_COLUMNS = [
    *("t", "t_last", "events", "reference_events", "expected"),
    *("ratio", "lower", "upper", "fitted_ratio"),
]


def share_check(
    cohort: Observed, reference: Observed, last_row: int | None = None
) -> BlockTest | None:
    """For any replicate axes. None without counts, or without rows after the skip."""
    if cohort.counts is None:
        return None
    rows = min(cohort.schedule.rows, reference.schedule.rows)
    rows = rows if last_row is None else min(rows, last_row + 1)
    everything = 0, int(cohort.schedule.last[rows - 1])
    pair = [one.head(rows).with_windows(everything) for one in (reference, cohort)]
    return Paired.of(pair)[1].check()


def pooled_p(checks: list[BlockTest | None]) -> float:
    """The statistics and the degrees of freedom add up, over the strata that can be tested."""
    tested = [one for one in checks if one is not None and not np.isnan(one.p_value)]
    if not tested:
        return np.nan
    return float(chdtrc(sum(one.freedom for one in tested), sum(one.statistic for one in tested)))


def course(p_value: float) -> str:
    return FEW_EVENTS if np.isnan(p_value) else CHANGES if p_value < LEVEL else STEADY


@nan_means_failure
def share_blocks(check: BlockTest, cohort: Observed, reference: Observed) -> dict[str, Any]:
    """The blocks that the check tested: the ratio of the cohorts' rates in each, with its exact
    interval, and the ratio that a level and depletion alone would give."""
    kept, schedule = np.flatnonzero(check.expected > 0), cohort.schedule
    # A thin block was merged into the next.
    first, last = check.first[np.append(0, kept[:-1] + 1)], check.last[kept]
    rows = np.arange(schedule.row_of(first[0]), schedule.row_of(last[-1]) + 1)
    starts = np.searchsorted(schedule.first[rows], first)
    (events, exposure), (others, their_exposure) = (
        [np.add.reduceat(values, starts) for values in poisson_terms(one, rows)[:2]]
        for one in (cohort, reference)
    )

    def as_ratio(share: Floats) -> Floats:
        return finite_or_nan(share / (1 - share) * their_exposure / exposure)

    expected, total = check.expected[kept], events + others
    lower = np.where(events > 0, betaincinv(events, others + 1, PERCENTILES[0]), 0)
    shares = events / total, lower, betaincinv(events + 1, others, PERCENTILES[1]), expected / total
    columns = first, last, events, others, expected, *map(as_ratio, shares)
    return dict(zip(BLOCK_COLUMNS, columns, strict=True))


def share_tables(enrollments: Sequence[Enrollment]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each comparison's `share_p` and `course`, and the blocks of those in a stratum."""
    results, blocks = [], []
    for enrollment in enrollments:
        pooled: dict[str, list[BlockTest | None]] = {cohort: [] for cohort in enrollment.pools}
        for stratum in (one for one in enrollment.strata if one.compared):
            reference, *others = stratum.observed()
            for (label, read_out), cohort in zip(stratum.read_outs.items(), others, strict=True):
                key = key_of(enrollment, stratum.name, label)
                check = share_check(cohort, reference, read_out.row)
                p_value = np.nan if check is None else float(check.p_value)
                verdict = NO_COUNTS if cohort.counts is None else course(p_value)
                results.append(key | {"share_p": p_value, "course": verdict})
                if check is not None and not np.isnan(p_value):
                    blocks.append(key | share_blocks(check, cohort, reference))
                if (pool := enrollment.pools.get(label)) and stratum.name in pool.weights:
                    same = pool.row == read_out.row
                    pooled[label].append(
                        check if same else share_check(cohort, reference, pool.row)
                    )
        for label, checks in pooled.items():
            p_value, key = pooled_p(checks), key_of(enrollment, POOLED, label)
            results.append(key | {"share_p": p_value, "course": course(p_value)})
    return pd.DataFrame(results), stacked(blocks, [*KEY, *BLOCK_COLUMNS])
