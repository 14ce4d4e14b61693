"""One cohort's rows of `fits` and `hazards`."""

from typing import Any

import numpy as np

from kcor.core.arrays import Floats, finite_or_nan, padded
from kcor.method.checks.interface import columns_of, plain
from kcor.method.comparison.cohort import LARGE_THETA, FittedCohort
from kcor.method.estimator.contrasts import restricted_mean
from kcor.method.estimator.hazards import Observed
from kcor.method.fits.interface import Fit

FIT_COLUMNS = [
    *("enrollment", "stratum", "cohort", "n", "events", "k", "theta", "rmse", "n_obs"),
    *("r_squared", "paper_gate", "identified", "calibrated_check", "calibrated_p"),
    *("fits_closely", "is_linear", "is_stable", "theta_on_boundary", "theta_large"),
    *("parameter_change", "autocorrelation"),
    *("k_first_half", "k_second_half", "theta_first_half", "theta_second_half"),
    *("theta_reset", "paper_gate_strict"),
]


def fit_row(cohort: FittedCohort, halves: tuple[Fit, ...]) -> dict[str, Any]:
    fit = cohort.fit
    row = columns_of(cohort.checks) | {
        "n_obs": fit.schedule.quiet.sum(),
        "identified": cohort.identified,
        "theta_on_boundary": fit.theta == 0,
        "theta_large": fit.theta > LARGE_THETA,
    }
    if cohort.is_fitted:
        for name, half in zip(("first", "second"), halves, strict=True):
            row |= {f"k_{name}_half": half.k, f"theta_{name}_half": half.theta}
    return plain(row)


def hazard_columns(cohort: FittedCohort, whole: Observed) -> dict[str, Floats]:
    """`whole` has every row, also those after the cohort has died out."""
    fit, rows = cohort.fit, whole.schedule.rows
    at_risk, events = whole.counts or np.full((2, rows), np.nan)
    columns = {
        "at_risk": at_risk,
        "events": events,
        "hazard": finite_or_nan(whole.hazard),
        "cumulative_hazard": whole.cumulative,
        "adjusted_cumulative_hazard": cohort.adjusted,
        "fitted_cumulative_hazard": fit.fitted_cumulative(),
        "adjusted_hazard": np.diff(cohort.adjusted, prepend=0),
        "adjusted_rmst": restricted_mean(cohort.adjusted, fit.schedule),
        "fitted_hazard": fit.fitted_hazard(),
    }
    return {name: padded(values, rows) for name, values in columns.items()}
