"""One enrollment's calendar: its waves, its lag and its candidate windows, as users write them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from kcor.analysis.plan.blind import require_events
from kcor.analysis.plan.waves import Lumps, Survey, survey
from kcor.analysis.plan.windows import distinct, ranked_windows
from kcor.analysis.preparation.follow_up import row_edges
from kcor.core.columns import COUNTS
from kcor.core.settings import Settings, Window
from kcor.core.steps import (
    STEPS_PER_YEAR,
    StepName,
    step_of,
    time_label,
    to_t,
    to_window,
    window_label,
)
from kcor.core.weeks import enrollment_week
from kcor.method.estimator.hazards import Counts


@dataclass(frozen=True)
class Timeline:
    """`start` is the first t after the anchor."""

    label: str
    step: StepName
    survey: Survey
    start: int

    @classmethod
    def of(cls, table: pd.DataFrame, settings: Settings, rounded: int | None = None) -> Self:
        """`table` has one enrollment's counts. Its cohorts and strata are summed."""
        require_events(table)
        label, step = table.enrollment.iloc[0], step_of(table)
        enrolled, totals = enrollment_week(label), table.groupby("t")[COUNTS].sum()
        edges = row_edges(totals.index.to_numpy())
        if settings.end is not None:
            edges = edges[edges <= max(to_t(settings.end, enrolled, step) + 1, edges[1])]
        everyone = Counts(*np.ascontiguousarray(totals.to_numpy(float)[: len(edges) - 1].T))
        lumps = Lumps(rounded or 1, len(table) // len(totals))
        found = survey(everyone, edges, STEPS_PER_YEAR[step], enrolled is not None, lumps)
        return cls(label, step, found, max(settings.skip, int(edges[0])) + settings.anchor)

    @property
    def enrolled(self) -> int | None:
        return enrollment_week(self.label)

    def time(self, t: int) -> str:
        return time_label(t, self.enrolled, self.step)

    def text(self, window: Window) -> str:
        return window_label(window, self.enrolled, self.step)

    def window(self, text: str) -> Window:
        return to_window(text, self.enrolled, self.step)

    def rows_in(self, text: str) -> slice:
        (first, last), edges = self.window(text), self.survey.edges
        start, stop = np.searchsorted(edges, first), np.searchsorted(edges, last + 1, "right") - 1
        return slice(int(start), max(int(stop), 0))

    def suits(self, text: str) -> bool:
        """Whether a window, which may be another enrollment's, lies in a clear stretch."""
        first, last = self.window(text)
        is_inside = self.start <= first and last < self.survey.edges[-1]
        return bool(is_inside and self.survey.clear[self.rows_in(text)].all())

    @cached_property
    def ranked(self) -> list[Window]:
        return ranked_windows(self.survey, self.start)

    @property
    def windows(self) -> list[str]:
        """The best few, as `--quiet` takes them."""
        return [self.text(window) for window in distinct(self.ranked)]

    @property
    def waves(self) -> list[str]:
        return [self.text(span) for span in self.survey.spans(self.survey.wave)]

    @property
    def last_complete(self) -> str | None:
        """The time before a reporting lag, as `--end` takes it; None without a lag."""
        lags = self.survey.spans(self.survey.lag)
        return self.time(max(lags[0][0] - 1, 0)) if lags else None
