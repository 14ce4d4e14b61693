"""One enrollment: its strata, ready for analysis, and their results gathered and pooled."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from kcor.analysis.estimation.cautions import cautions
from kcor.analysis.estimation.pooled import PooledContrast
from kcor.analysis.estimation.stratum import Stratum, StratumResult
from kcor.analysis.preparation.delayed_entry import require_people_from_the_start
from kcor.analysis.preparation.follow_up import FollowUp, row_edges
from kcor.analysis.preparation.lag import reporting_lag
from kcor.analysis.preparation.names import in_cohort_order
from kcor.analysis.preparation.pool_plan import Candidate, PoolPlan, plan_pool
from kcor.analysis.preparation.strata import ALL, POOLED, sum_strata
from kcor.analysis.result.notices import Notice
from kcor.core.errors import InputError, marked
from kcor.core.messages import option
from kcor.core.settings import Settings

MAX_REPLICATE_ROWS = 20_000_000


class TooShort(InputError):
    """The settings ask for weeks that an enrollment does not have."""


def _plan_pools(strata: Iterable[Stratum], settings: Settings) -> dict[str, PoolPlan]:
    candidates: dict[str, dict[str, Candidate]] = defaultdict(dict)
    for stratum in strata:
        for cohort, candidate in stratum.candidates().items():
            candidates[cohort][stratum.name] = candidate
    return {name: plan_pool(candidates[name]) for name in in_cohort_order(candidates, settings)}


class Enrollment:
    """`table` has its rows for the chosen cohorts, and `pools` a plan for each cohort's pool."""

    def __init__(
        self, label: str, table: pd.DataFrame, settings: Settings, with_choices: bool
    ) -> None:
        self.notices: list[Notice] = []
        try:
            self.follow_up = FollowUp.of(
                label, row_edges(np.unique(table.t)), settings, self.notices
            )
        except InputError as error:
            raise TooShort(marked(error)) from None
        if settings.bootstrap * (rows := self.follow_up.schedule.rows) > MAX_REPLICATE_ROWS:
            raise InputError(
                f"{option('bootstrap', settings.bootstrap)} over {rows:,} intervals is past the "
                f"limit of {MAX_REPLICATE_ROWS:,} for their product; lower it, or give "
                f"{option('bin')}"
            )
        if with_choices:
            self.follow_up = self.follow_up.with_choices(has_counts="events" in table)
        self.notices += reporting_lag(table, self.follow_up)
        if settings.cohorts:
            table = table[table.cohort.isin([*settings.cohorts, settings.reference])]
        self.table = table
        require_people_from_the_start(table, settings)
        sums = sum_strata(table, settings, self.notices) if len(table) else {}
        cohorts = in_cohort_order((one for series in sums.values() for one in series), settings)
        self.reference = settings.reference or next(iter(cohorts), "")
        strata = [Stratum.of(self.follow_up, name, self.reference, sums[name]) for name in sums]
        # Hazard summaries have no `all`, and no events to weigh strata by.
        pooled = strata[:-1] if ALL in sums and len(sums) > 2 else []
        self.pools = _plan_pools(pooled, settings)
        self.strata = [*map(self._in_its_pools, pooled), *strata[len(pooled) :]]

    def _in_its_pools(self, stratum: Stratum) -> Stratum:
        plans = ((cohort, self.pools[cohort]) for cohort in stratum.read_outs)
        rows = {cohort: plan.row for cohort, plan in plans if stratum.name not in plan.left_out}
        return replace(stratum, pool_rows=rows)

    def gather(self, results: Iterable[StratumResult]) -> StratumResult:
        """Takes one result for each of `strata`, and adds the pools."""
        whole, label = StratumResult(notices=list(self.notices)), self.follow_up.label
        schedule = self.follow_up.schedule
        pools = {cohort: PooledContrast(plan, schedule) for cohort, plan in self.pools.items()}
        for stratum, result in zip(self.strata, results, strict=False):
            whole.notices += result.notices
            for name, rows in result.rows.items():
                whole.rows[name] += rows
            for cohort, contrast in result.contrasts.items():
                pools[cohort].add(stratum.name, contrast, result.weight)
        for cohort, plan in self.pools.items():
            key = {"enrollment": label, "stratum": POOLED, "cohort": cohort}
            whole.record(
                key | {"reference": self.reference}, pools[cohort].result(), self.follow_up
            )
            whole.rows["pools"] += [
                key | {"stratum": name, "weight": weight} for name, weight in plan.weights.items()
            ]
        for row in whole.rows["comparisons"]:
            pool = self.pools.get(row["cohort"])
            row["in_pool"] = pool is not None and row["stratum"] in pool.weights
        whole.notices += cautions(self.follow_up, self.strata, self.pools)
        return whole
