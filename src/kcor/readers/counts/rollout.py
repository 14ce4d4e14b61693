"""Count dated records in the weeks before enrollment, by the doses held as each week began."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import polars as pl

from kcor.core.columns import BIRTH
from kcor.readers.counts.clock import Clock
from kcor.readers.counts.tally import BATCHES_BEFORE_COMPACTING, dose_names, stratum_key
from kcor.readers.limits import MAX_COUNT_ROWS

# A mistyped year must not add decades of empty weeks.
MOST_WEEKS = 156
FLOWS = ["joining", "events", "cause_events"]


class RolloutTally:
    """Takes the batches that `Tally` does. It keeps the flows into each dose, week by week."""

    def __init__(self, enrollments: Sequence[str], strata: Sequence[str]) -> None:
        self._strata, self._clock = list(strata), Clock()
        starts = list(map(self._clock.start, enrollments))
        self._first, self._stop = min(starts) - MOST_WEEKS, max(starts)
        self._keys = [*map(stratum_key, strata), "dose", "week"]
        self._parts: list[pl.DataFrame] = []
        self._has_cause = False

    def _people(self, people: pl.DataFrame) -> pl.LazyFrame:
        """Each person's `first` and `last` week at risk, and the week `from_k` of k doses."""

        def optional(name: str, otherwise: object = None) -> pl.Expr:
            return pl.col(name) if name in people else pl.lit(otherwise, pl.Int32)

        week, doses = self._clock.periods, dose_names(people)
        event, censor = pl.col("event"), optional("censor")
        died = (event <= censor).fill_null(event.is_not_null())
        leaves = pl.when(died).then(event).otherwise(censor)
        enters = pl.min_horizontal(optional("first_at_risk"), leaves)
        enters = week(pl.when(optional("entry").is_not_null()).then(enters))
        first = pl.max_horizontal(enters, week(optional("born")) + 1, self._first)
        is_dosed_late = (pl.min_horizontal(doses) > event).fill_null(False)
        held = {
            f"from_{k + 1}": (week(pl.min_horizontal(doses[k:])) + 1).clip(first)
            for k in range(len(doses))
        }
        return (
            people.lazy()
            .filter(optional("excluded").fill_null(0) == 0, ~is_dosed_late)
            .select(
                *self._keys[:-2],
                first=first,
                last=week(leaves).fill_null(self._stop).clip(upper_bound=self._stop),
                people=optional("weight", 1).cast(pl.Int64),
                died=died,
                cause=optional("cause").cast(pl.Boolean).fill_null(False),
                **held,
            )
            .filter(pl.col("first") <= pl.col("last"))
        )

    def add(self, people: pl.DataFrame) -> None:
        self._has_cause |= "cause" in people
        doses, kept = range(1, len(dose_names(people)) + 1), self._people(people).collect().lazy()
        strata, size, last = self._keys[:-2], pl.col("people"), pl.col("last")

        def flow(
            counted: pl.LazyFrame, dose: object, week: pl.Expr, **flows: pl.Expr
        ) -> pl.LazyFrame:
            values = {name: flows.get(name, pl.lit(0)).cast(pl.Int64) for name in FLOWS}
            dose = dose if isinstance(dose, pl.Expr) else pl.lit(dose)
            return counted.select(
                *strata, dose=dose.cast(pl.Int32), week=week.cast(pl.Int32), **values
            )

        def by_week(rows: pl.LazyFrame, name: str) -> pl.LazyFrame:
            return rows.group_by(*strata, week=name).agg(size.sum())

        flows = [flow(by_week(kept, "first"), 0, pl.col("week"), joining=size)]
        for dose in doses:
            moved = by_week(kept.filter(pl.col(f"from_{dose}") <= last), f"from_{dose}")
            flows.append(flow(moved, dose, pl.col("week"), joining=size))
            flows.append(flow(moved, dose - 1, pl.col("week"), joining=-size))
        gone, dead = kept.filter(last < self._stop), size * pl.col("died")
        held = pl.sum_horizontal(pl.col(f"from_{dose}") <= last for dose in doses)
        flows.append(flow(gone, held, last, events=dead, cause_events=dead * pl.col("cause")))
        flows.append(flow(gone, held, last + 1, joining=-size))
        self._parts.append(pl.concat(flows).group_by(self._keys).sum().collect())
        if len(self._parts) > BATCHES_BEFORE_COMPACTING:
            self._parts = [self._flows()]

    def _flows(self) -> pl.DataFrame:
        return pl.concat(self._parts).group_by(self._keys).sum()

    def counts(self, enrollment: str) -> pd.DataFrame | None:
        """From the first dose or event. None if the records have no event before enrollment."""
        start, keys = self._clock.start(enrollment), self._keys[:-1]
        flows = self._flows().filter(pl.col("week") < start).sort(keys)
        if not flows.filter(pl.col("week") >= start - MOST_WEEKS)["events"].sum():
            return None
        shown = flows.filter((pl.col("events") > 0) | (pl.col("dose") > 0))["week"].to_numpy()
        first, labels = (
            max(int(shown.min()), start - MOST_WEEKS),
            flows.select(keys).unique(maintain_order=True),
        )
        weeks = start - first
        if len(labels) * weeks > MAX_COUNT_ROWS:
            return None
        series = flows.select(pl.struct(keys).rle_id()).to_series().to_numpy().astype(int)
        column = flows["week"].to_numpy() - first
        cell, size = series * weeks + column.clip(0), len(labels) * weeks
        joining = np.bincount(cell, flows["joining"].to_numpy(), size)
        values = {"at_risk": joining.reshape(-1, weeks).cumsum(axis=1).ravel()}
        for name in FLOWS[1 : 2 + self._has_cause]:
            values[name] = np.bincount(cell, flows[name].to_numpy() * (column >= 0), size)

        labels = labels.with_columns(pl.exclude(stratum_key(BIRTH)).cast(pl.String))
        names = {"cohort": "dose"} | {name: stratum_key(name) for name in self._strata}
        table = pd.DataFrame(
            {"enrollment": enrollment}
            | {name: labels[key].to_list() for name, key in names.items()}
        )
        t = np.tile(np.arange(-weeks, 0), len(table))
        table = table.loc[table.index.repeat(weeks)].assign(t=t, **values)
        return table[table.at_risk > 0]
