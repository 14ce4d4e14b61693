"""The weeks before enrollment, in which selection into a dose can be seen as it happens."""

import numpy as np
import pandas as pd

from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.names import in_cohort_order
from kcor.analysis.preparation.stratify import sum_strata
from kcor.analysis.result.place import ALL, Place
from kcor.analysis.result.supplement import Rollout, RolloutSeries
from kcor.core.arrays import Floats, Ints, nan_means_failure
from kcor.core.columns import COUNTS, stratifiers

# Weeks are drawn in blocks that hold about this many events, and of a quarter at most.
BLOCK_EVENTS, LONGEST_BLOCK = 200, 13
# A cohort's rate is not drawn where it expects fewer.
MIN_EXPECTED = 5


@nan_means_failure
def standardised_rates(at_risk: Floats, events: Floats, people: Floats) -> Floats:
    """Everyone's rate and then each cohort's, from the axes stratum, cohort and time.

    Everyone's weighs the strata by `people`. Early in a rollout a cohort is missing from most
    strata, so its rate is everyone's times its events over those that its strata would give it.
    """
    time = at_risk.sum(axis=1)
    usual = np.where(time > 0, events.sum(axis=1) / time, 0.0)
    weights = people[:, None] * (time > 0)
    everyone = (weights * usual).sum(axis=0) / weights.sum(axis=0)
    expected = (at_risk * usual[:, None]).sum(axis=0)
    ratios = np.where(expected >= MIN_EXPECTED, events.sum(axis=0) / expected, np.nan)
    return np.vstack([everyone, everyone * ratios])


def _block_starts(t: Ints, events: float) -> Ints:
    """No block spans the enrollment."""
    width = int(np.clip(np.ceil(BLOCK_EVENTS * len(t) / max(events, 1)), 1, LONGEST_BLOCK))
    return np.flatnonzero(np.diff(t // width, prepend=t[0] // width - 1))


def rollout_of(enrollment: Enrollment, before: pd.DataFrame, counts: pd.DataFrame) -> Rollout:
    """Both tables are this enrollment's, with every cohort under the input's label."""
    schedule = enrollment.follow_up.schedule
    values = [*COUNTS, *["cause_events"] * ("cause_events" in before)]
    columns = ["cohort", *stratifiers(counts), "t", *values]
    table = pd.concat([before[columns], counts[columns]], ignore_index=True)
    names = {label: name for name, labels in schedule.settings.names.items() for label in labels}
    sums = sum_strata(table.replace({"cohort": names}), schedule.settings, []).sums

    t = np.arange(before.t.min(), schedule.edges[-1])
    cohorts, weeks = in_cohort_order(sums[ALL], schedule.settings), int(-t[0])
    cube, series = np.zeros((len(values), len(sums), len(cohorts), len(t))), []
    for index, (stratum, by_cohort) in enumerate(sums.items()):
        for cohort, rows in by_cohort.items():
            own = rows.reindex(t, fill_value=0)[values].to_numpy(float).T
            cube[:, index, cohorts.index(cohort)] = own
            at_risk, events, *cause = own[:, :weeks]
            if at_risk.any():
                place = Place(enrollment.label, stratum, cohort)
                series.append(RolloutSeries(place, at_risk, events, next(iter(cause), None)))

    cube = cube[:, :-1] if len(sums) > 1 else cube
    people, starts = cube[0, ..., weeks].sum(axis=1), _block_starts(t, cube[1].sum())
    at_risk, events, *cause = np.add.reduceat(cube, starts, axis=-1)
    kinds = [events, *(events - one for one in cause)]
    return Rollout(
        enrollment=enrollment.label,
        t=t[:weeks],
        series=tuple(series),
        cohorts=tuple(cohorts),
        first=t[starts],
        last=np.append(t[starts[1:]] - 1, t[-1]),
        rates=np.array([standardised_rates(at_risk, one, people) for one in kinds]),
    )
