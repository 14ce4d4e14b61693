"""What every fit provides."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar

import numpy as np

from kcor.core.arrays import Bools, Floats, Ints
from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.settings import FitName, Settings
from kcor.method.estimator.gamma import invert
from kcor.method.estimator.hazards import Observed
from kcor.method.estimator.least_squares import MIN_POINTS
from kcor.method.estimator.schedule import Schedule
from kcor.method.fits.goodness import BlockTest

Rows = slice | Ints
EVERY_ROW = slice(None)


class Misfit(StrEnum):
    """Where the counts depart from a fit."""

    IN_WINDOW = "in the window"
    BEFORE_WINDOW = "before the window"
    BETWEEN_COHORTS = "between the cohorts"
    BETWEEN_ANCHOR_AND_WINDOWS = "between the anchor and the windows"


@dataclass(frozen=True)
class Fit(ABC):
    """One cohort's fit, for any number of replicates. k is NaN where it failed."""

    observed: Observed
    k: Floats
    theta: Floats

    needs_counts: ClassVar[bool] = True
    needs_weekly_rows: ClassVar[bool] = False
    # Otherwise one list of windows may serve enrollments that reach only some of them.
    needs_every_window: ClassVar[bool] = True
    # Whether the paper's gate has a say in the verdict.
    gate_counts: ClassVar[bool] = True
    # Without a scale, only anchored KCOR has a meaning.
    has_scale: ClassVar[bool] = True
    # The fit whose interval this one's is held against.
    rival: ClassVar[FitName | None] = None

    @classmethod
    @abstractmethod
    def of(cls, cohorts: Sequence[Observed]) -> list["Fit"]:
        """Fit the cohorts of one stratum, the reference first."""

    @abstractmethod
    def fitted_cumulative(self) -> Floats:
        """The model's H. Weeks that the model says nothing about keep their observed hazard."""

    @abstractmethod
    def check(self) -> BlockTest | None:
        """Hold the event counts against the model; None if the fit assumes nothing of them."""

    def adjusted(self, rows: Rows = EVERY_ROW) -> Floats:
        """The cumulative hazard without what the fit attributes to selection."""
        return invert(self.observed.cumulative[..., rows], self.theta)

    def fitted_hazard(self) -> Floats:
        """The model's hazard, in the rows that it says something about."""
        steps = np.diff(self.fitted_cumulative(), axis=-1, prepend=0)
        return np.where(self.modelled_rows, steps, np.nan)

    @property
    def modelled_rows(self) -> Bools:
        return self.schedule.quiet

    def fits_like_nulls(self, rmse: Floats, among: Bools) -> Bools | None:
        """Of the series `among`, those whose RMSE is usual under the model; None if the fit does
        not minimise the RMSE, so that Kirsch's rule on it has no stricter reading."""
        return None

    def misfit(self) -> Misfit:
        """Where the fault lies when the check of a single series fails."""
        return Misfit.IN_WINDOW

    @property
    def gave_up(self) -> Bools:
        """Where the fit went on with a θ that it had not estimated."""
        return np.zeros(self.k.shape, dtype=bool)

    def why_it_gave_up(self) -> str:
        """The name of the cause, for a single series."""
        return ""

    @classmethod
    def check_settings(cls, settings: Settings) -> None:
        """Raise `InputError` for a setting that the fit cannot honour."""
        if settings.wave:
            raise InputError(
                f"{option('wave')} belongs to {option('fit', 'v7')}, and the fit is {settings.fit}"
            )

    @classmethod
    def check_rows(cls, schedule: Schedule) -> None:
        """Raise `InputError` if the fit cannot use rows like the input's."""
        if cls.needs_weekly_rows and schedule.settings.step != "week":
            raise InputError(
                f"{option('fit', schedule.settings.fit)} needs {option('step', 'week')}"
            )
        if cls.needs_weekly_rows and (schedule.width > 1).any():
            raise InputError(
                f"{option('fit', schedule.settings.fit)} needs a row for each week, and the "
                "input's rows are longer"
            )

    @classmethod
    def rows_read(cls, schedule: Schedule) -> Ints:
        """The rows whose own counts matter. Of the others, only H at their end does."""
        return np.flatnonzero(schedule.quiet)

    @property
    def schedule(self) -> Schedule:
        return self.observed.schedule


def can_be_fitted(schedule: Schedule) -> bool:
    return bool(schedule.quiet.sum() >= MIN_POINTS)
