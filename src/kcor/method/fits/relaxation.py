"""The relaxation fit of Kirsch's earlier draft: the log hazard relaxes toward a line."""

import numpy as np

from kcor.core.arrays import Floats, nan_means_failure, row_dot
from kcor.method.fits.log_hazard import LogHazardFit

PARAMETERS = 4
TAU_GRID = 24
TAU_REFINEMENTS = 14


@nan_means_failure
def fit_relaxation(log_hazard: Floats, s: Floats, everywhere: Floats) -> tuple[Floats, Floats]:
    """Least squares over the weeks with events. The model is linear once τ is fixed."""
    used = np.isfinite(log_hazard).astype(float)
    points = used.sum(axis=-1)
    mean_time = used @ s / points
    time = used * (s - mean_time[..., None])

    def line(values: Floats) -> tuple[Floats, Floats]:
        slope = row_dot(values, time) / row_dot(time, time)
        return row_dot(values, used) / points - slope * mean_time, slope

    def off_line(values: Floats) -> Floats:
        intercept, slope = line(values)
        return used * (values - intercept[..., None] - slope[..., None] * s)

    def transient(log_tau: Floats, times: Floats) -> Floats:
        return -np.expm1(-times / np.exp(log_tau)[..., None])

    response = np.where(used > 0, log_hazard, 0.0)
    residual = off_line(response)

    def gain(log_tau: Floats) -> Floats:
        basis = off_line(transient(log_tau, s))
        return row_dot(residual, basis) ** 2 / row_dot(basis, basis)

    # A shorter τ would extrapolate a transient that has died away before the window starts.
    grid = np.linspace(np.log(max(1, s[0] / 3)), np.log(10 * s[-1]), TAU_GRID)
    log_tau = grid[np.argmax([gain(np.full(points.shape, value)) for value in grid], axis=0)]
    step = grid[1] - grid[0]
    for _ in range(TAU_REFINEMENTS):
        step /= 2
        nearby = np.clip([log_tau - step, log_tau, log_tau + step], grid[0], grid[-1])
        log_tau = np.choose(np.argmax([gain(value) for value in nearby], axis=0), nearby)

    basis = off_line(transient(log_tau, s))
    size = row_dot(residual, basis) / row_dot(basis, basis)
    size = np.where(points > PARAMETERS, size, np.nan)[..., None]
    intercept, slope = line(response - size * transient(log_tau, s))
    return intercept, slope[..., None] * everywhere + size * transient(log_tau, everywhere)


class Relaxation(LogHazardFit):
    parameters = PARAMETERS
    solve = staticmethod(fit_relaxation)
