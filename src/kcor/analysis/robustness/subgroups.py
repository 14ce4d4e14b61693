"""A pool within each value of each stratifying column, and whether those pools agree."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
from scipy.special import chdtrc

from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.comparison import Comparison
from kcor.analysis.result.estimates import CHANGE, LEVEL, Estimate
from kcor.analysis.result.place import POOLED, Place
from kcor.analysis.result.supplement import Subgroup, Subgroups
from kcor.analysis.robustness.at_read_out import RatioPool, Ratios, ratios_in
from kcor.analysis.runner import Runner
from kcor.core.columns import in_label_order
from kcor.method.estimator.calibration import log_errors


def agreement(estimates: Sequence[Estimate], sigma: float = 0.0) -> float:
    """The p-value of Cochran's Q, over those with an interval. `sigma` is a further error."""
    values, errors = log_errors(estimates)
    if len(values) < 2:
        return np.nan
    weights = 1 / (errors**2 + sigma**2)
    statistic = (weights * (values - np.average(values, weights=weights)) ** 2).sum()
    return float(chdtrc(len(values) - 1, statistic))


def _subgroup(
    value: str, strata: Sequence[Stratum], cohort: str, row: int, ratios: Ratios
) -> Subgroup:
    theirs, mine = np.sum(
        [[side.headcount[:2] for side in one.pair(cohort)] for one in strata], axis=0
    )[..., row].tolist()
    t_last = int(strata[0].follow_up.schedule.last[row])
    return Subgroup(value, len(strata), t_last, (*mine, *theirs), *ratios)


def _tested(column: str, groups: Sequence[Subgroup], pool: Comparison) -> Subgroups:
    """A ratio of a few events is far from normal, so it takes no part."""
    least = pool.schedule.settings.thresholds.min_events
    large = [one for one in groups if min(one.counts[1::2]) >= least]
    sigma = float(np.nan_to_num(pool.robustness.sigma))
    levels, changes = [one.level for one in large], [one.change for one in large]
    return Subgroups(column, tuple(groups), agreement(levels), agreement(changes, sigma))


class Subgrouping:
    """Of one enrollment. A subgroup is read where its cohort's whole pool is, or sooner."""

    def __init__(self, enrollment: Enrollment) -> None:
        self._enrollment = enrollment
        self._groups: dict[tuple[str, str], list[Stratum]] = {}
        for index, column in enumerate(enrollment.stratified_by if enrollment.pools else ()):
            by_value = defaultdict(list)
            for one in enrollment.strata:
                if one.name in enrollment.values and one.compared:
                    by_value[enrollment.values[one.name][index]].append(one)
            if len(by_value) > 1:
                self._groups |= {(column, one): by_value[one] for one in in_label_order(by_value)}
        until = {cohort: plan.row for cohort, plan in enrollment.pools.items()}
        # A subgroup of one stratum has been estimated already.
        self._pooled = {
            key: enrollment.regrouped(strata, [], until)
            for key, strata in self._groups.items()
            if len(strata) > 1
        }
        self.tasks = sum(one.tasks for one in self._pooled.values())

    def _alone(
        self, value: str, stratum: Stratum, found: Mapping[Place, Comparison]
    ) -> Iterator[tuple[str, Subgroup]]:
        for cohort in stratum.read_outs:
            one = found[stratum.place(cohort)]
            row = min(one.row, self._enrollment.pools[cohort].row)
            ratios = one.band.at(LEVEL, row), one.band.at(CHANGE, row)
            yield cohort, _subgroup(value, [stratum], cohort, row, ratios)

    def run(
        self, runner: Runner, found: Mapping[Place, Comparison]
    ) -> dict[Place, tuple[Subgroups, ...]]:
        measured = runner.by_enrollment(
            list(self._pooled.values()), partial(ratios_in, rows={}), RatioPool
        )
        pools = dict(zip(self._pooled, list(measured), strict=True))
        groups: dict[str, dict[str, list[Subgroup]]] = defaultdict(lambda: defaultdict(list))
        for (column, value), strata in self._groups.items():
            if (column, value) in pools:
                within, _, ratios = pools[column, value]
                for cohort, plan in within.pools.items():
                    one = _subgroup(value, within.held(cohort), cohort, plan.row, ratios[cohort])
                    groups[cohort][column].append(one)
            else:
                for cohort, one in self._alone(value, strata[0], found):
                    groups[cohort][column].append(one)
        places = {cohort: Place(self._enrollment.label, POOLED, cohort) for cohort in groups}
        return {
            place: tuple(_tested(*one, found[place]) for one in groups[cohort].items())
            for cohort, place in places.items()
        }
