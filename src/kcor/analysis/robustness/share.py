"""The share check: is there anything beyond a constant ratio and depletion?

It is the paired fit's check, over every row from the skip to the read-out.
"""

import numpy as np
from scipy.special import betaincinv, chdtrc

from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.robustness import Course, ShareBlocks, ShareCheck
from kcor.analysis.runner import StratumOutput
from kcor.core.arrays import Floats, finite_or_nan, nan_means_failure
from kcor.method.estimator.hazards import Observed
from kcor.method.estimator.intervals import PERCENTILES
from kcor.method.estimator.poisson import poisson_terms
from kcor.method.fits.goodness import BlockTest
from kcor.method.fits.paired import Paired

SIGNIFICANCE = 0.05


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


def _course(p_value: float) -> Course:
    if np.isnan(p_value):
        return Course.FEW_EVENTS
    return Course.CHANGES if p_value < SIGNIFICANCE else Course.STEADY


@nan_means_failure
def share_blocks(check: BlockTest, cohort: Observed, reference: Observed) -> ShareBlocks:
    """The blocks that the check tested."""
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
    return ShareBlocks(first, last, events, others, expected, *map(as_ratio, shares))


def _result(check: BlockTest | None, cohort: Observed, reference: Observed) -> ShareCheck:
    if cohort.counts is None:
        return ShareCheck(course=Course.NO_COUNTS)
    if check is None or np.isnan(p_value := float(check.p_value)):
        return ShareCheck(course=Course.FEW_EVENTS)
    return ShareCheck(p_value, _course(p_value), share_blocks(check, cohort, reference))


def shares_in(stratum: Stratum) -> StratumOutput[dict[str, ShareCheck], BlockTest | None]:
    own, parts, observed = {}, {}, stratum.observed()
    for (label, read_out), cohort in zip(stratum.read_outs.items(), observed[1:], strict=True):
        check = share_check(cohort, observed[0], read_out.row)
        own[label] = _result(check, cohort, observed[0])
        if label in stratum.pool_rows:
            row = stratum.pool_rows[label]
            parts[label] = check if row == read_out.row else share_check(cohort, observed[0], row)
    return StratumOutput(own, parts)


class SharePool:
    """The statistics and the degrees of freedom add up, over the strata that can be tested."""

    def __init__(self, enrollment: Enrollment, cohort: str) -> None:
        self._tested: list[BlockTest] = []

    def add(self, check: BlockTest | None) -> None:
        if check is not None and not np.isnan(check.p_value):
            self._tested.append(check)

    def result(self) -> ShareCheck:
        freedom = sum(one.freedom for one in self._tested)
        statistic = sum(one.statistic for one in self._tested)
        p_value = float(chdtrc(freedom, statistic)) if self._tested else np.nan
        return ShareCheck(p_value, _course(p_value))
