"""What stands beside a comparison: other choices, and standard estimates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from kcor.analysis.follow_up import FollowUp
from kcor.arrays import Floats, finite_or_nan, nan_means_failure, padded
from kcor.comparators.cox import cox
from kcor.comparison.choices import Choice, compare_under, value_range
from kcor.comparison.pair import Comparison
from kcor.estimator.contrasts import Pool
from kcor.estimator.hazards import Counts


@dataclass(frozen=True)
class Context:
    """`choices` and their `weights` in a pool follow `FollowUp.choices`, at the last week followed.

    `risk_sets` has both cohorts' counts after the skip, the reference first.
    """

    choices: Floats
    weights: Floats
    paired_identified: bool
    unadjusted: Floats
    risk_sets: Counts | None

    def columns(self, row: int) -> dict[str, Any]:
        low, high = value_range(np.append(self.choices, np.nan))
        ratio = (np.nan,) * 3 if self.risk_sets is None else cox(self.risk_sets).with_interval()
        return {
            "range_low": float(low),
            "range_high": float(high),
            "paired_identified": self.paired_identified,
            "unadjusted_ratio": float(self.unadjusted[row]),
        } | dict(zip(("cox_hr", "cox_lower", "cox_upper"), map(float, ratio), strict=True))


def _risk_sets(pair: Sequence[Counts | Floats], follow_up: FollowUp) -> Counts | None:
    if not isinstance(pair[0], Counts):
        return None
    schedule = follow_up.schedule
    first, stop = np.searchsorted(follow_up.edges, schedule.edges[[schedule.skipped, -1]])
    return Counts(*np.swapaxes(np.array(pair), 0, 1)[..., first:stop])


@nan_means_failure
def _unadjusted(pair: Comparison, rows: int) -> Floats:
    mine, theirs = (padded(one.fit.observed.cumulative, rows) for one in pair.both)
    return finite_or_nan(mine / theirs)


def stratum_contexts(
    pairs: Sequence[Comparison], series: Sequence[Counts | Floats], follow_up: FollowUp
) -> list[Context]:
    """`series` has the reference's data, and then those of each pair's cohort."""
    values = np.empty((len(pairs), len(follow_up.choices)))
    weights, paired = np.empty(len(follow_up.choices)), [False] * len(pairs)
    others = compare_under(follow_up.choices, series, follow_up.edges)
    for column, (choice, chosen) in enumerate(others):
        for row, (given, other) in enumerate(zip(pairs, chosen, strict=True)):
            values[row, column] = other.anchored_at(given.schedule.last[-1])
        everyone = [chosen[0].reference, *(pair.cohort for pair in chosen)]
        anchor_rows = chosen[0].schedule.anchor_rows
        weights[column] = sum(one.fit.observed.events_in(anchor_rows) for one in everyone)
        if choice == Choice("paired", follow_up.schedule.settings.skip):
            paired = [bool(pair.identified) for pair in chosen]
    return [
        Context(
            values[row],
            weights,
            paired[row],
            _unadjusted(pair, follow_up.schedule.rows),
            _risk_sets((series[0], series[row + 1]), follow_up),
        )
        for row, pair in enumerate(pairs)
    ]


def pooled_context(strata: Sequence[tuple[Context, float, bool]]) -> Context:
    """Each stratum comes with its weight, and whether it is followed to the last week.

    Ratios are pooled as KCOR is. Cox's model is stratified.
    """
    choices, unadjusted = Pool(), Pool()
    for context, weight, reaches_end in strata:
        choices.add(context.choices[:, None], context.weights * reaches_end)
        unadjusted.add(context.unadjusted, np.array(weight))
    contexts = [context for context, *_ in strata]
    risk_sets = np.concatenate([one.risk_sets for one in contexts if one.risk_sets], axis=-1)
    return Context(
        choices.curves()[:, 0],
        np.sum([context.weights for context in contexts], axis=0),
        all(context.paired_identified for context in contexts),
        unadjusted.curves(),
        Counts(*risk_sets),
    )
