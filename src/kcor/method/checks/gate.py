"""Kirsch's diagnostics of a cohort: fit, linearity and stability."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kcor.core.arrays import Bools, Floats, centred, nan_means_failure, row_dot
from kcor.method.checks.interface import Advice, CohortCheck, Values
from kcor.method.estimator.hazards import Observed
from kcor.method.fits import fit_stratum
from kcor.method.fits.interface import Fit


class Gate(NamedTuple):
    rmse: Floats
    r_squared: Floats
    parameter_change: Floats
    autocorrelation: Floats
    fits_closely: Bools
    is_linear: Bools
    is_stable: Bools

    @property
    def passed(self) -> Bools:
        return self.fits_closely & self.is_linear & self.is_stable


def _shifted(cohort: Observed) -> Iterator[Observed]:
    schedule = cohort.schedule
    shift, windows = schedule.steps_in(schedule.settings.thresholds.window_shift), schedule.windows
    for index, (start, end) in enumerate(windows):
        start, end = max(start, schedule.settings.skip), min(end, int(schedule.last[-1]))
        for early, late in ((-shift, 0), (shift, 0), (0, -shift), (0, shift)):
            moved = (start + early, end + late)
            yield cohort.with_windows(*windows[:index], moved, *windows[index + 1 :])


def shifted_fits(cohorts: Sequence[Observed]) -> list[list[Fit]]:
    """The stratum fitted again for each move of one end of one window."""
    return [fit_stratum(moved) for moved in zip(*map(_shifted, cohorts), strict=True)]


def _largest_change(fit: Fit, refits: Sequence[Fit]) -> Floats:
    """The largest relative change of k or θ."""
    negligible = fit.schedule.settings.thresholds.negligible_theta
    changes = [np.abs(refit.k / fit.k - 1) for refit in refits]
    for refit in refits if fit.has_scale else ():
        stays_small = np.maximum(np.abs(refit.theta), np.abs(fit.theta)) < negligible
        changes.append(np.where(stays_small, 0.0, np.abs(refit.theta / fit.theta - 1)))
    return np.max(changes, axis=0)


@nan_means_failure
def cohort_gate(fit: Fit, refits: Sequence[Fit]) -> Gate:
    """A failed fit passes no check."""
    schedule, missing = fit.schedule, fit.observed.missing()
    if np.isnan(fit.k).all():
        return Gate(missing, missing, missing, missing, missing > 0, missing > 0, missing > 0)
    rows, limits = schedule.quiet_rows, schedule.settings.thresholds
    residual = (fit.observed.cumulative - fit.fitted_cumulative())[..., rows]
    rmse = np.sqrt(np.mean(residual**2, axis=-1))
    noise = centred(residual)
    autocorrelation = row_dot(noise[..., 1:], noise[..., :-1]) / row_dot(noise, noise)

    time = centred(schedule.clock[rows])
    adjusted = fit.adjusted(rows)
    adjusted = centred(adjusted / adjusted[..., -1:])
    r_squared = row_dot(adjusted, time) ** 2 / (row_dot(adjusted, adjusted) * (time @ time))

    change = _largest_change(fit, refits)
    return Gate(
        rmse,
        r_squared,
        change,
        autocorrelation,
        fits_closely=rmse <= limits.max_rmse,
        is_linear=r_squared >= limits.min_r_squared,
        is_stable=change < limits.max_change,
    )


class KirschGate(CohortCheck):
    name = "gate"
    tests = "Kirsch's diagnostics: the fit is close, linear once adjusted, and stable"
    refusal = "gate"
    advice = Advice.OTHER_WINDOW

    @cached_property
    def gate(self) -> Gate:
        return cohort_gate(self.fit, self.refits())

    @property
    def passed(self) -> Bools:
        return self.gate.passed

    @property
    def has_a_say(self) -> bool:
        return self.fit.gate_counts

    def values(self) -> Values:
        return self.gate._asdict()

    def columns(self) -> Values:
        strict = self.fit.fits_like_nulls(self.gate.rmse, self.passed)
        return self.values() | {"paper_gate": self.passed, "paper_gate_strict": strict}


def _halves(cohort: Observed) -> tuple[Observed, Observed]:
    schedule = cohort.schedule
    starts = schedule.first[schedule.quiet]
    middle = int(starts[len(starts) // 2]) if len(starts) else 0
    early = [(start, min(end, middle - 1)) for start, end in schedule.windows]
    late = [(max(start, middle), end) for start, end in schedule.windows]
    return cohort.with_windows(*early), cohort.with_windows(*late)


def fit_halves(cohorts: Sequence[Observed]) -> list[tuple[Fit, ...]]:
    """For each cohort, the earlier and the later half of the quiet rows, fitted apart."""
    halves = zip(*map(_halves, cohorts), strict=True)
    return list(zip(*map(fit_stratum, halves), strict=True))
