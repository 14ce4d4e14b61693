"""One cohort in one stratum: its counts, its hazards and its fit."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kcor.analysis.result.place import Place
from kcor.core.arrays import Floats
from kcor.method.checks.interface import Finding, Values
from kcor.method.estimator.schedule import Schedule


class Hazards(NamedTuple):
    """Each has a value for every row of the schedule. The counts are NaN if the input has none."""

    at_risk: Floats
    events: Floats
    hazard: Floats
    cumulative_hazard: Floats
    adjusted_cumulative_hazard: Floats
    fitted_cumulative_hazard: Floats
    adjusted_hazard: Floats
    adjusted_rmst: Floats
    fitted_hazard: Floats
    risk: Floats

    @property
    def residual(self) -> Floats:
        """The observed cumulative hazard less the fitted, in the rows that the fit models."""
        residual = self.cumulative_hazard - self.fitted_cumulative_hazard
        return np.where(np.isnan(self.fitted_hazard), np.nan, residual)


class FitSummary(NamedTuple):
    """The fields are the columns of fits.csv, which docs/output.md explains."""

    n: float
    events: float
    k: float
    theta: float
    rmse: float
    n_obs: int
    r_squared: float
    paper_gate: bool
    identified: bool
    calibrated_check: bool
    calibrated_p: float
    fits_closely: bool
    is_linear: bool
    is_stable: bool
    theta_on_boundary: bool
    theta_large: bool
    parameter_change: float
    autocorrelation: float
    k_first_half: float
    k_second_half: float
    theta_first_half: float
    theta_second_half: float
    theta_reset: bool
    paper_gate_strict: bool | None
    split_window: bool
    split_p: float
    split_r_squared: float


@dataclass(frozen=True, kw_only=True, eq=False)
class CohortResult:
    """`more_columns` are those of any check that `fit` has no field for."""

    place: Place
    schedule: Schedule
    hazards: Hazards
    fit: FitSummary
    has_few_events: bool
    failures: tuple[Finding, ...]
    more_columns: Values
