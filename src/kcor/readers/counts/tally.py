"""Count people into fixed cohorts, for all enrollments in one pass."""

from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.readers.counts.clock import Clock
from kcor.readers.counts.reasons import Reason
from kcor.readers.limits import MAX_COUNT_ROWS

UNBORN = 255
NEVER = np.iinfo(np.int32).max
BATCHES_BEFORE_COMPACTING = 8
CALENDAR_WEEKS = Clock()


class Series(NamedTuple):
    """The strata and cohort of each series that has members, and its counts by step."""

    labels: pl.DataFrame
    at_risk: NDArray[np.float64]
    events: NDArray[np.float64]
    entered: NDArray[np.float64]
    cause_events: NDArray[np.float64] | None


def stratum_key(name: str) -> str:
    """Keeps a user's column apart from the tally's own."""
    return f"stratum {name}"


def dose_names(people: pl.DataFrame) -> list[str]:
    count = sum(name.startswith("dose_") for name in people.columns)
    return [f"dose_{number}" for number in range(1, count + 1)]


def _earliest_doses(people: pl.DataFrame) -> NDArray[np.int32]:
    """Row k has the day of the earliest dose numbered over k, and the last row has none.

    The rows that fall before a day are then as many as the highest dose given by it.
    """
    names = dose_names(people)
    earliest = np.full((len(names) + 1, len(people)), NEVER, np.int32)
    for index in reversed(range(len(names))):
        days = people[names[index]].cast(pl.Int32).fill_null(NEVER).to_numpy()
        np.minimum(days, earliest[index + 1], out=earliest[index])
    return earliest


class Tally:
    """Takes batches of people with `event` and the `strata`, and perhaps `dose_1`, `dose_2`, …,
    `censor`, `born`, `entry` and `first_at_risk`, all as times of the `clock`, and `group`,
    `cause`, `weight` and `excluded`. Memory follows the distinct combinations, not the people."""

    def __init__(
        self,
        enrollments: list[str],
        strata: list[str],
        clock: Clock = CALENDAR_WEEKS,
        censor_at_next_dose: bool = False,
    ) -> None:
        self.enrollments, self.strata, self.clock = enrollments, strata, clock
        self.censor_at_next_dose = censor_at_next_dose
        self._parts: list[pl.DataFrame] = []

    def _of_enrollment(
        self, label: str, people: pl.DataFrame, earliest: NDArray[np.int32], leaves: pl.Expr
    ) -> dict[str, pl.Expr]:
        clock, origin, keys = self.clock, self.clock.origin(label), {}
        # The cohort is fixed by the doses up to the eve of a person's follow-up.
        eve: int | NDArray[np.int32] = origin - 1
        if "entry" in people:
            is_late = (people["entry"] > origin).fill_null(False)
            eve = np.where(is_late, people["entry"].fill_null(0).cast(pl.Int32), eve)
            first = clock.periods(pl.min_horizontal("first_at_risk", leaves))
            keys["entry"] = pl.when(is_late).then(first - clock.start(label)).otherwise(0)
        doses = (earliest[: 0 if "group" in people else -1] <= eve).sum(axis=0, dtype=np.uint8)
        if "born" in people:
            doses[people["born"].fill_null(0).to_numpy() > eve] = UNBORN
        keys["cohort"] = pl.lit(pl.Series(doses))
        if clock.step in ("month", "year"):  # These may begin before the enrollment does.
            keys["gone"] = leaves < origin
        if self.censor_at_next_dose:
            last_before = pl.lit(eve if isinstance(eve, int) else pl.Series(eve))
            later = (pl.when(pl.col(name) > last_before).then(name) for name in dose_names(people))
            dosed = pl.min_horizontal(later)
            keys["dosed"] = clock.periods(pl.when((dosed < leaves).fill_null(True)).then(dosed))
        return {f"{name} {label}": key for name, key in keys.items()}

    def add(self, people: pl.DataFrame) -> None:
        def optional(name: str) -> pl.Expr:
            return pl.col(name) if name in people else pl.lit(None, pl.Int32)

        earliest = _earliest_doses(people)
        event, censor = pl.col("event"), optional("censor")
        marked = optional("excluded").fill_null(0)
        died = (event <= censor).fill_null(event.is_not_null())
        leaves = pl.when(died).then(event).otherwise(censor)
        first_dose = pl.lit(pl.Series(earliest[0]))
        is_dosed_late = ((first_dose > event) & (first_dose != NEVER)).fill_null(False)
        keys = {
            "excluded": pl.when(marked > 0)
            .then(marked)
            .otherwise(is_dosed_late * Reason.FIRST_DOSE_AFTER_DEATH.value)
            .cast(pl.UInt8),
            "exit": self.clock.periods(leaves),
            # Null for an event that comes after censoring.
            "died": pl.when(died | event.is_null()).then(died),
            **{name: pl.col(name) for name in ("group", "cause", "weight") if name in people},
        }
        for label in self.enrollments:
            keys |= self._of_enrollment(label, people, earliest, leaves)
        rows = pl.len().cast(pl.Int64)
        combinations = people.lazy().select(*self.strata, **keys).group_by(pl.exclude("weight"))
        size = pl.col("weight").cast(pl.Int64).sum() if "weight" in people else rows
        self._parts.append(combinations.agg(rows=rows, people=size).collect())
        if len(self._parts) > BATCHES_BEFORE_COMPACTING:
            self._compact()

    def _compact(self) -> pl.DataFrame:
        if len(self._parts) > 1:
            groups = pl.concat(self._parts).group_by(pl.exclude("rows", "people"))
            self._parts = [groups.agg(pl.col("rows", "people").sum())]
        return self._parts[0]

    def exits(self, events_only: bool) -> dict[int, int]:
        """How many leave in each period, in order."""
        left = self._compact().filter(pl.col("died") | (not events_only), excluded=0)
        return dict(
            left.group_by("exit").agg(pl.col("people").sum()).drop_nulls().sort("exit").rows()
        )

    def _with_fates(self, enrollment: str, end: int) -> pl.DataFrame:
        """`fate` is why a person is left out, or null."""
        groups, start = self._compact(), self.clock.start(enrollment)

        def own(name: str, otherwise: pl.Expr) -> pl.Expr:
            key = f"{name} {enrollment}"
            return pl.col(key) if key in groups else otherwise

        gone, entry = own("gone", pl.col("exit") < start), own("entry", pl.lit(0))
        dosed = own("dosed", pl.lit(None, pl.Int32))
        texts = {reason.value: reason.text for reason in Reason}
        return groups.with_columns(
            entry=entry,
            exit=pl.when(dosed.is_null()).then("exit").otherwise(dosed.clip(start + entry)),
            died=pl.when(dosed.is_null() | ~pl.col("died")).then("died"),
            is_censored_at_dose=(dosed <= end).fill_null(False),
            fate=pl.coalesce(
                pl.col("excluded").replace_strict(texts, default=None, return_dtype=pl.String),
                pl.when(pl.col(f"cohort {enrollment}") == UNBORN)
                .then(pl.lit("born after enrollment"))
                .when(gone & pl.col("died"))
                .then(pl.lit("died before enrollment"))
                .when(gone)
                .then(pl.lit("censored before enrollment"))
                .when(entry > end - start)
                .then(pl.lit("entered after the end")),
            ),
        )

    def fates(self, enrollment: str, end: int, of: str = "rows") -> dict[str | None, int]:
        """How many rows or people are left out for each reason, and under None, are kept."""
        groups = self._with_fates(enrollment, end).group_by("fate").agg(pl.col(of).sum())
        return dict(groups.sort("fate").rows())

    def _kept(self, enrollment: str, end: int) -> pl.DataFrame:
        return self._with_fates(enrollment, end).filter(pl.col("fate").is_null())

    def event_fates(self, enrollment: str, end: int) -> dict[str, int]:
        """What became of the events of the people who are kept."""
        kept = self._kept(enrollment, end)
        fates = {
            "events counted": pl.col("died") & (pl.col("exit") <= end),
            "event after censoring": pl.col("died").is_null(),
            "event after the end": pl.col("died") & (pl.col("exit") > end),
        }
        return {fate: int(kept.filter(rows)["people"].sum()) for fate, rows in fates.items()}

    def censored_at_dose(self, enrollment: str, end: int) -> int:
        return int(self._kept(enrollment, end).filter("is_censored_at_dose")["people"].sum())

    def series(self, enrollment: str, end: int) -> Series:
        start, keys = self.clock.start(enrollment), [*self.strata, "cohort"]
        steps, kept = end - start + 1, self._kept(enrollment, end)
        members = kept.with_columns(
            pl.col("died").fill_null(False),
            cohort=pl.col("group" if "group" in kept else f"cohort {enrollment}"),
            exit=(pl.col("exit") - start).fill_null(steps).clip(upper_bound=steps),
        ).sort(keys)
        labels = members.select(keys).unique(maintain_order=True)
        if len(labels) * steps > MAX_COUNT_ROWS:
            raise InputError(
                f"{len(labels):,} series of {steps:,} {self.clock.step}s are over "
                f"{MAX_COUNT_ROWS:,} rows of counts; give fewer columns to {option('by')}, "
                f"or an earlier {option('end')}"
            )
        series = members.select(pl.struct(keys).rle_id()).to_series().to_numpy().astype(int)
        people = members["people"].to_numpy()

        def by_step(step: str, weight: NDArray[np.int64]) -> NDArray[np.float64]:
            cell = series * (steps + 1) + members[step].to_numpy()
            counts = np.bincount(cell, weight, len(labels) * (steps + 1)).astype(float)
            return counts.reshape(-1, steps + 1)[:, :-1]

        entered, exits = by_step("entry", people), by_step("exit", people)
        at_risk = np.cumsum(entered - exits, axis=1) + exits
        entered[:, 0] = 0
        dead, of_cause = people * members["died"].to_numpy(), None
        if "cause" in members:
            of_cause = by_step("exit", dead * members["cause"].fill_null(False).to_numpy())
        return Series(labels, at_risk, by_step("exit", dead), entered, of_cause)
