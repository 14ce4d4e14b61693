"""What stands beside a comparison at its read-out: people, other choices, standard estimates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kcor.analysis.preparation.read_out import Followed, ReadOut, read_out
from kcor.analysis.result.estimates import Estimate
from kcor.core.arrays import Floats, finite_or_nan, nan_means_failure, padded
from kcor.method.comparison.choices import Choice, compare_under
from kcor.method.comparison.pair import FittedPair
from kcor.method.cox import cox
from kcor.method.estimator.contrasts import Pool
from kcor.method.estimator.hazards import Counts


@dataclass(frozen=True, kw_only=True)
class Context:
    """`choices` and their `weights` in a pool follow `FollowUp.choices`, at the read-out.

    `unadjusted` has a value for each row, and `headcounts` the axes side, `Headcount` and row.
    `risk_sets` has both cohorts' counts from the skip to the horizon, the reference first.
    """

    choices: Floats
    weights: Floats
    paired_identified: bool
    unadjusted: Floats
    risk_sets: Counts | None
    headcounts: Floats

    def cox(self) -> Estimate:
        if self.risk_sets is None:
            return Estimate()
        return Estimate(*map(float, cox(self.risk_sets).with_interval()))


def _risk_sets(cohort: Followed, reference: Followed, horizon: int) -> Counts | None:
    if not isinstance(cohort.data, Counts):
        return None
    schedule, edges = cohort.follow_up.schedule, cohort.follow_up.edges
    first, stop = np.searchsorted(edges, schedule.edges[[schedule.skipped, horizon + 1]])
    return Counts(*np.swapaxes(np.array([reference.data, cohort.data]), 0, 1)[..., first:stop])


@nan_means_failure
def _unadjusted(pair: FittedPair, rows: int) -> Floats:
    mine, theirs = (padded(one.fit.observed.cumulative, rows) for one in pair.both)
    return finite_or_nan(mine / theirs)


def stratum_contexts(
    pairs: Sequence[FittedPair],
    cohorts: Sequence[Followed],
    wanted: Sequence[tuple[int, ReadOut]],
    weight_scale: float,
) -> list[Context]:
    """One for each index of a pair and read-out that is `wanted`.

    `cohorts` has the reference, and then each pair's cohort.
    """
    follow_up = cohorts[0].follow_up
    schedule, places = follow_up.schedule, {(index, one.row) for index, one in wanted}
    values = {place: np.empty(len(follow_up.choices)) for place in places}
    weights, paired = np.empty(len(follow_up.choices)), [False] * len(pairs)
    others = compare_under(follow_up.choices, [one.data for one in cohorts], follow_up.edges)
    for column, (choice, chosen) in enumerate(others):
        for index, row in places:
            values[index, row][column] = chosen[index].anchored_at(schedule.last[row])
        everyone = [chosen[0].reference, *(pair.cohort for pair in chosen)]
        anchor_rows = chosen[0].schedule.anchor_rows
        weights[column] = sum(one.fit.observed.events_in(anchor_rows) for one in everyone)
        if choice == Choice("paired", schedule.settings.skip):
            paired = [bool(pair.identified) for pair in chosen]
    return [
        Context(
            choices=values[index, one.row],
            weights=weight_scale * weights,
            paired_identified=paired[index],
            unadjusted=_unadjusted(pairs[index], schedule.rows),
            risk_sets=_risk_sets(cohorts[index + 1], cohorts[0], one.horizon),
            headcounts=np.array([cohorts[index + 1].headcount, cohorts[0].headcount]),
        )
        for index, one in wanted
    ]


def pooled_context(
    fitted: Sequence[tuple[Context, float]], pairs: Sequence[tuple[Followed, Followed]], row: int
) -> Context:
    """Ratios are pooled as KCOR is, over what was `fitted`, each with its weight.

    The people, and Cox's strata, are the `pairs` of all strata that the pool holds.
    """
    choices, unadjusted = Pool(), Pool()
    for context, weight in fitted:
        choices.add(context.choices[:, None], context.weights)
        unadjusted.add(context.unadjusted, np.array(weight))
    contexts = [context for context, _ in fitted]
    # As in a stratum, Cox's model runs on where only KCOR's curve has ended.
    followed = min(side.last_followed for pair in pairs for side in pair)
    horizon = max(row, min(followed, *(read_out(pair).horizon for pair in pairs)))
    risk_sets = (_risk_sets(cohort, reference, horizon) for reference, cohort in pairs)
    return Context(
        choices=choices.curves()[:, 0],
        weights=np.sum([context.weights for context in contexts], axis=0),
        paired_identified=all(context.paired_identified for context in contexts),
        unadjusted=unadjusted.curves(),
        risk_sets=Counts(*np.concatenate([one for one in risk_sets if one], axis=-1)),
        headcounts=np.sum([[one.headcount for one in pair[::-1]] for pair in pairs], axis=0),
    )
