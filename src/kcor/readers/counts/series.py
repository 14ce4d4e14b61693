"""Check that the series of one enrollment are whole, and put them on the same times."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from kcor.core.columns import COUNTS, stratifiers, value_columns
from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.steps import step_of, time_label
from kcor.core.weeks import enrollment_week
from kcor.readers.counts.totals import are_totals
from kcor.readers.limits import MAX_COUNT_ROWS, MAX_INTERVALS
from kcor.readers.options import Totals

# Fractional counts are usually rounded for print, so their sums need not be exact.
FRACTIONAL_SLACK = 0.2
# No stratifier can have this name, since headers are trimmed.
SERIES = " series"
OWN_TIMES = (
    ". The cohorts list different times, as in a Kaplan–Meier table. Give each cohort a row for "
    "every t from 0 to the last: where it has none, put 0 events and the people then at risk"
)


class Series:
    """`may_jump` says whether a row may cover all intervals up to the next."""

    def __init__(self, frame: pd.DataFrame, name: str, may_jump: bool) -> None:
        self.name, self.may_jump = name, may_jump
        self.enrolled = enrollment_week(frame.enrollment.iloc[0])
        self.step = step_of(frame)
        self.keys = ["enrollment", "cohort", *stratifiers(frame)]
        self.values = value_columns(frame)
        self.has_counts = "events" in frame
        self.warnings: list[str] = []
        series = frame.groupby(self.keys, dropna=False).ngroup()
        self.frame = frame.assign(**{SERIES: series}).sort_values([SERIES, "t"], kind="stable")
        self.rows_of_series = series.value_counts()
        fractional = self.has_counts and (frame[self.values] % 1 != 0).any(axis=None)
        self.slack = FRACTIONAL_SLACK if fractional else 0.0

    @property
    def groups(self) -> Any:
        return self.frame.groupby(SERIES)

    def when(self, t: int) -> str:
        label = time_label(t, self.enrolled, self.step)
        return f"t = {t}" if self.enrolled is None else f"{self.step} {label}"

    def where(self, row: pd.Series) -> str:
        others = "".join(f", {key} {row[key]}" for key in self.keys[2:])
        return f"cohort {row.cohort}{others}"

    def refuse(self, bad: pd.Series, cause: Callable[[pd.Series], str]) -> None:
        """Raise for the first bad row, if any; `cause` puts that row into words."""
        if bad.any():
            row = self.frame[bad].iloc[0]
            place = f", row {row['row']}" if "row" in row else ""
            raise InputError(f"{self.name}{place} ({self.where(row)}): {cause(row)}")

    def check_rows(self) -> None:
        frame = self.frame
        self.refuse(
            frame.t >= MAX_INTERVALS,
            lambda row: (
                f"{self.when(row.t)} makes a span of over {MAX_INTERVALS:,} intervals; "
                "is a year mistyped?"
            ),
        )
        if self.has_counts:
            self.refuse(
                frame.events > frame.at_risk,
                lambda row: (
                    f"{row.events:.10g} events are more than the {row.at_risk:.10g} "
                    f"people at risk in {self.when(row.t)}"
                ),
            )
        if "cause_events" in self.values:
            self.refuse(
                frame.cause_events > frame.events + self.slack,
                lambda row: (
                    f"{row.cause_events:.10g} events of the {option('cause')} are more than all "
                    f"{row.events:.10g} events in {self.when(row.t)}; it must count some of them"
                ),
            )

    def sum_repeats(self) -> None:
        """Rows that repeat equally often in every week are parts whose column was dropped."""
        frame, cell = self.frame, [SERIES, "t"]
        repeats = frame.groupby(cell).t.transform("size")
        if repeats.max() == 1:
            return
        usual = repeats.groupby(frame[SERIES]).transform("median")
        later = frame.duplicated(cell)
        # Small parts can be equal by chance; a table pasted twice is equal throughout.
        copies = frame.duplicated([*cell, *self.values])[later & (frame[self.values[0]] > 0)]
        pasted = len(copies) > 0 and bool(copies.all())
        self.refuse(
            later & ((repeats > usual) | pasted | (not self.has_counts)),
            lambda row: f"{self.when(row.t)} is repeated",
        )
        self.refuse(
            repeats < usual, lambda row: f"one of the rows of {self.when(row.t)} is missing"
        )
        parts = frame.groupby(cell)[COUNTS]
        is_total = (2 * parts.transform("max") == parts.transform("sum")).all(axis=1)
        has_totals = is_total[repeats > 2].all() and frame.events[repeats > 2].any()
        self.refuse(
            (repeats > 2) & has_totals,
            lambda row: (
                f"one of the rows of {self.when(row.t)} is the total of the others, as in every "
                "week; remove the totals, or add the column that tells them apart"
            ),
        )
        summed = [name for name in frame if name in (*self.values, "censored")]
        self.frame = frame.assign(**frame.groupby(cell)[summed].transform("sum"))[~later]
        self.warnings.append(
            f"{self.name}: some series have several rows in every week; they are summed"
        )

    def carried_over(self) -> pd.Series:
        """The people of the next row who did not enter in it."""
        following = self.groups.at_risk.shift(-1)
        return following - self.groups.entered.shift(-1) if "entered" in self.frame else following

    def _unexplained_loss(self) -> pd.Series:
        """People who are missing from the next row, beyond events and stated censoring."""
        frame = self.frame
        stated = frame.censored.fillna(0) if "censored" in frame else 0
        return frame.at_risk - frame.events - stated - self.carried_over().fillna(0)

    def _gaps_in_counts(self, following: pd.Series) -> pd.Series:
        """A merged row holds all its events. Where people vanish only at a jump, a row was lost."""
        frame, lost = self.frame, self._unexplained_loss() > self.slack
        jumps = following > frame.t + 1
        if not self.may_jump:
            jumps &= frame.at_risk > frame.events
        else:
            usual_step = (following - frame.t).min()
            censors_elsewhere = lost[following == frame.t + usual_step].any()
            jumps &= lost & (not censors_elsewhere)
        return jumps | (following.isna() & (frame.t < frame.t.max()) & lost)

    def check_times(self) -> None:
        frame, times = self.frame, np.unique(self.frame.t)
        start = times[0] if self.may_jump else 0
        hint = ""
        if self.may_jump and (self.groups.t.diff().dropna().nunique() > 2):
            is_shared = (self.groups.t.size() == len(times)).all()
            hint = "" if is_shared or not self.has_counts else OWN_TIMES
        self.refuse(
            self.groups.t.shift().isna() & (frame.t > start),
            lambda _: f"{self.when(start)} is missing{hint}",
        )
        following = self.groups.t.shift(-1)
        if self.has_counts:
            gaps = self._gaps_in_counts(following)
        else:
            due = np.append(times[1:], np.inf)[np.searchsorted(times, frame.t)]
            gaps = (following.fillna(np.inf) > due) & np.isfinite(frame.hazard)
        step = np.diff(times).min() if self.may_jump and len(times) > 1 else 1
        self.refuse(gaps, lambda row: f"{self.when(row.t + step)} is missing after this row{hint}")

    def leave_out_totals(self, rule: Totals | None) -> int:
        """Returns the number of rows that they had."""
        common = self.on_common_times()[0]
        times = common.t.nunique()
        values = common[COUNTS].to_numpy().reshape(-1, times, 2).transpose(0, 2, 1)
        keys = common[self.keys[1:]].iloc[::times]
        found = are_totals(keys, values, self.slack, self.name, self.warnings, totals=rule)
        totals = np.flatnonzero(found)
        kept = self.frame[~self.frame[SERIES].isin(totals)]
        self.frame = kept.assign(**{SERIES: kept.groupby(SERIES).ngroup()})
        return int(self.rows_of_series[totals].sum())

    def on_common_times(self) -> tuple[pd.DataFrame, bool]:
        """Merge rows to the times that all series share, and say whether any were merged.

        A series that has ended shares any time.
        """
        frame, times = self.frame, np.unique(self.frame.t)
        last = self.groups.t.max().to_numpy()
        rows_at = frame.t.value_counts().loc[times].to_numpy()
        common = times
        if self.may_jump:
            common = times[rows_at == (last >= times[:, None]).sum(axis=1)]
        if len(last) * len(common) > MAX_COUNT_ROWS:
            raise InputError(
                f"{self.name}: {len(last):,} series of {len(common):,} intervals are over "
                f"{MAX_COUNT_ROWS:,} rows of counts; sum them over a stratifier first"
            )
        slot = np.searchsorted(common, frame.t, "right") - 1
        result = self.groups[self.keys].first().iloc[np.repeat(np.arange(len(last)), len(common))]
        cell = frame[SERIES].to_numpy() * len(common) + slot
        columns = {"t": np.tile(common, len(last))}
        for name in self.values:
            kept = (name != "at_risk") | (frame.t.to_numpy() == common[slot])
            columns[name] = np.bincount(cell[kept], frame[name][kept], len(result))
        return result.assign(**columns).reset_index(drop=True), len(common) < len(times)
