"""The result of one cohort in one stratum."""

import numpy as np

from kcor.analysis.estimation.verdict import worth_telling
from kcor.analysis.preparation.read_out import Followed
from kcor.analysis.result.cohort import CohortResult, FitSummary, Hazards
from kcor.analysis.result.place import Place
from kcor.core.arrays import finite_or_nan, padded
from kcor.method.checks.interface import columns_of, plain
from kcor.method.comparison.cohort import LARGE_THETA, FittedCohort
from kcor.method.estimator.contrasts import restricted_mean
from kcor.method.fits.interface import Fit


def _hazards(cohort: FittedCohort, followed: Followed) -> Hazards:
    """In every row, also those after the cohort has died out."""
    whole = followed.observed()
    fit, rows = cohort.fit, whole.schedule.rows
    _, events = whole.counts or np.full((2, rows), np.nan)
    hazards = Hazards(
        at_risk=followed.headcount.at_risk,
        events=events,
        hazard=finite_or_nan(whole.hazard),
        cumulative_hazard=whole.cumulative,
        adjusted_cumulative_hazard=cohort.adjusted,
        fitted_cumulative_hazard=fit.fitted_cumulative(),
        adjusted_hazard=np.diff(cohort.adjusted, prepend=0),
        adjusted_rmst=restricted_mean(cohort.adjusted, fit.schedule),
        fitted_hazard=fit.fitted_hazard(),
        risk=followed.risk[0],
    )
    return Hazards(*(padded(values, rows) for values in hazards))


def cohort_result(
    place: Place, followed: Followed, cohort: FittedCohort, halves: tuple[Fit, ...]
) -> CohortResult:
    fit, hazards = cohort.fit, _hazards(cohort, followed)
    values = columns_of(cohort.checks) | {
        "n": followed.size,
        "events": hazards.events.sum(),
        "n_obs": fit.schedule.quiet.sum(),
        "identified": cohort.identified,
        "theta_on_boundary": fit.theta == 0,
        "theta_large": fit.theta > LARGE_THETA,
    }
    for name, half in zip(("first", "second"), halves, strict=True):
        k, theta = (half.k, half.theta) if cohort.is_fitted else (np.nan, np.nan)
        values |= {f"k_{name}_half": k, f"theta_{name}_half": theta}
    values = plain(values)
    return CohortResult(
        place=place,
        schedule=followed.follow_up.schedule,
        hazards=hazards,
        fit=FitSummary(*map(values.pop, FitSummary._fields)),
        has_few_events=not cohort.has_enough_events,
        failures=worth_telling(cohort.checks),
        more_columns=values,
    )
