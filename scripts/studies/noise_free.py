"""Calculations on a scenario's expected counts."""

import numpy as np

from kcor.core.settings import Settings
from kcor.method.checks.drift import yearly_drift
from kcor.method.estimator.hazards import observe
from kcor.method.estimator.schedule import Schedule
from kcor.method.fits import fit_stratum
from kcor.simulation.scenario import Scenario
from kcor.simulation.survival import effect_factor, survival
from scripts.studies.truth import expected_counts, true_kcor


def uncorrected_ratio(scenario: Scenario, anchor_week: int) -> float:
    """The noise-free ratio at `read_out` with no skip and no frailty correction, and with the
    effects applied to each cohort's hazard instead of its members'."""
    cumulative = []
    for cohort in [*scenario.cohorts.values()][:2]:
        hazard = -np.diff(np.log(survival(scenario, cohort.model_copy(update={"effects": ()}))))
        cumulative.append(np.cumsum(hazard * effect_factor(cohort.effects, scenario.weeks)))
    ratio = cumulative[1] / cumulative[0]
    return float(ratio[scenario.read_out] / ratio[anchor_week])


def relaxation_error(scenario: Scenario, settings: Settings) -> float:
    """The RMS error of the relaxation fit to the first cohort's log hazard, in the quiet window."""
    schedule = Schedule.weekly(scenario.weeks, settings.changed(fit="relaxation"))
    observed = observe(expected_counts(scenario).take(0), schedule)
    (fit,) = fit_stratum([observed])
    error = np.log(observed.hazard / fit.fitted_hazard())[schedule.quiet]
    return float(np.sqrt(np.mean(error**2)))


def drift_of_truth(scenario: Scenario, settings: Settings) -> float:
    """What the gate's rule on drift would measure if KCOR were estimated without error."""
    truth = true_kcor(scenario, [*scenario.cohorts.values()][1], settings.skip, settings.anchor)
    return float(yearly_drift(truth[0], Schedule.weekly(scenario.weeks, settings)))
