"""One enrollment: its strata, ready for analysis, and their results gathered and pooled."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pandas as pd

from kcor.analysis.delayed_entry import require_honoured
from kcor.analysis.follow_up import FollowUp, plan_follow_up, row_edges
from kcor.analysis.lag import reporting_lag
from kcor.analysis.notices import Notice
from kcor.analysis.pooled import PooledContrast
from kcor.analysis.strata import ALL, POOLED, sum_strata
from kcor.analysis.stratum import Stratum, StratumResult
from kcor.arrays import Floats
from kcor.columns import COUNTS, in_label_order
from kcor.comparison.choices import possible_choices
from kcor.errors import InputError
from kcor.estimator.hazards import Counts
from kcor.settings import Settings
from kcor.weeks import enrollment_week

MAX_REPLICATE_ROWS = 20_000_000


def _values(series: pd.DataFrame) -> Counts | Floats:
    # Contiguous, as they reach another process: NumPy's last digits depend on the layout.
    if "hazard" in series:
        return np.ascontiguousarray(series.hazard, float)
    return Counts(*(np.ascontiguousarray(series[name], float) for name in COUNTS))


def _size(series: pd.DataFrame) -> float:
    if "hazard" in series:
        return np.nan
    return float(series.at_risk.iloc[0] + (series.entered.sum() if "entered" in series else 0))


class TooShort(InputError):
    """The settings ask for weeks that an enrollment does not have."""


class Enrollment:
    def __init__(
        self, label: str, table: pd.DataFrame, settings: Settings, with_choices: bool
    ) -> None:
        self.notices: list[Notice] = []
        enrolled, edges = enrollment_week(label), row_edges(np.unique(table.t))
        try:
            unbinned = plan_follow_up(edges, enrolled, settings, self.notices)
        except InputError as error:
            raise TooShort(str(error)) from None
        schedule = unbinned.binned()
        if settings.bootstrap * schedule.rows > MAX_REPLICATE_ROWS:
            raise InputError(
                f"--bootstrap {settings.bootstrap} over {schedule.rows:,} intervals is past the "
                f"limit of {MAX_REPLICATE_ROWS:,} for their product; lower it, or give --bin"
            )
        choices = possible_choices(unbinned, "events" in table) if with_choices else {}
        self.follow_up = FollowUp(label, enrolled, edges, schedule, choices)
        if "events" in table:
            self.notices += reporting_lag(table, edges[edges <= schedule.edges[-1]])
        if settings.cohorts:
            table = table[table.cohort.isin([*settings.cohorts, settings.reference])]
        require_honoured(table, settings)
        strata = sum_strata(table, settings, self.notices) if len(table) else {}
        cohorts = in_label_order(cohort for series in strata.values() for cohort in series)
        self.reference = settings.reference or next(iter(cohorts), "")
        self.strata = [
            Stratum(
                self.follow_up,
                name,
                self.reference,
                {cohort: _values(one) for cohort, one in series.items()},
                {cohort: _size(one) for cohort, one in series.items()},
                # Hazard summaries have no `all`, and no events to weigh strata by.
                is_pooled=name != ALL and ALL in strata and len(strata) > 2,
            )
            for name, series in strata.items()
        ]

    def gather(self, results: Iterable[StratumResult]) -> StratumResult:
        """Takes one result for each of `strata`, and adds the pools."""
        whole = StratumResult(notices=self.notices)
        pools: dict[str, PooledContrast] = defaultdict(
            lambda: PooledContrast(self.follow_up.schedule)
        )
        for stratum, result in zip(self.strata, results, strict=False):
            whole.notices += result.notices
            for name, rows in result.rows.items():
                whole.rows[name] += rows
            for cohort, contrast in result.contrasts.items():
                pools[cohort].add(stratum.name, contrast, result.weight)
        for cohort in in_label_order(pools):
            key = {"enrollment": self.follow_up.label, "stratum": POOLED, "cohort": cohort}
            key["reference"] = self.reference
            whole.record(key, pools[cohort].result(), self.follow_up)
        return whole
