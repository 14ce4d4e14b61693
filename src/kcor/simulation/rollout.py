"""A rollout simulated person by person: records first, then the aggregation that real ones get."""

import numpy as np
import polars as pl
from scipy.special import gammaincinv

from kcor.core.arrays import Ints
from kcor.core.errors import InputError
from kcor.core.weeks import parse_week, week_label
from kcor.method.estimator.hazards import Counts
from kcor.readers.counts.tally import Tally
from kcor.simulation.scenario import Scenario
from kcor.simulation.survival import baseline_hazard

ENROLLED = parse_week("2021-24")


def _records(death_week: Ints, dose_week: Ints, before: int, weeks: int) -> pl.DataFrame:
    """One weighted record for all who share their weeks of death and dose."""
    people = np.bincount(death_week * (before + 1) + dose_week + before * (before + 2))
    (kinds,) = np.nonzero(people)
    died, dosed = np.divmod(kinds, before + 1)
    table = pl.DataFrame({"died": died - before, "dosed": dosed - before, "weight": people[kinds]})
    monday = 7 * ENROLLED + 1
    return table.select(
        "weight",
        event=pl.when(pl.col("died") < weeks).then(monday + 7 * pl.col("died")),
        dose_1=pl.when(pl.col("dosed") < 0).then(monday + 7 * pl.col("dosed")),
    )


def _people(scenario: Scenario, rng: np.random.Generator) -> pl.DataFrame:
    """The population is as large as both cohorts, and has the first one's frailty and hazard."""
    rollout, population = scenario.rollout, next(iter(scenario.cohorts.values()))
    assert rollout is not None
    theta, size, groups = population.frailty.theta, 2 * scenario.size, len(rollout.uptake)
    if not theta or population.frailty.family != "gamma":
        raise InputError("a rollout needs a first cohort with a gamma frailty and a positive theta")
    frailty = rng.gamma(1 / theta, theta, size)
    limits = theta * gammaincinv(1 / theta, np.arange(1, groups) / groups)
    group = sum((frailty > limit for limit in limits), np.zeros(size, dtype=np.int16))
    willing = rng.random(size) < np.take(rollout.uptake, group)
    dose_week = rng.integers(-rollout.weeks, 0, size)

    before = np.full(rollout.weeks, population.baseline or scenario.baseline)
    cumulative = np.cumsum(np.append(before, baseline_hazard(scenario, population)))
    threshold = rng.standard_exponential(size)
    (dies,) = np.nonzero(threshold < frailty * cumulative[-1])
    death_week = np.full(size, scenario.weeks)
    death_week[dies] = np.searchsorted(cumulative, threshold[dies] / frailty[dies]) - rollout.weeks
    # Doses precede enrollment, so week 0 can stand for none.
    dose_week *= willing & (dose_week <= death_week)
    return _records(death_week, dose_week, rollout.weeks, scenario.weeks)


def draw_rollout(scenario: Scenario, datasets: int, rng: np.random.Generator) -> Counts:
    """The data sets are tallied together as strata, since a tally costs more than its rows."""
    people = (_people(scenario, rng).with_columns(dataset=one) for one in range(datasets))
    tally = Tally([week_label(ENROLLED)], strata=["dataset"])
    tally.add(pl.concat(people))
    series = tally.series(week_label(ENROLLED), ENROLLED + scenario.weeks - 1)
    if len(series.labels) != 2 * datasets:
        raise InputError("the rollout leaves a cohort empty; give it more people or another uptake")
    return Counts(*(one.reshape(datasets, 2, -1) for one in (series.at_risk, series.events)))
