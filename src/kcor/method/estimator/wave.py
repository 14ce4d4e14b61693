"""Kirsch's correction for a wave that strikes the frail more than in proportion."""

import numpy as np
import scipy  # It loads `special` on first use, which spares the planning of a build.

from kcor.core.arrays import Floats, nan_means_failure
from kcor.method.estimator.schedule import Schedule

# Below this the survivors' frailty is as good as constant.
NO_VARIANCE = 1e-12


@nan_means_failure
def without_amplification(
    adjusted: Floats, baseline: Floats, theta: Floats, schedule: Schedule
) -> Floats:
    """Shrink the wave's excess over the weekly `baseline` by the mean of frailty^alpha."""
    assert schedule.wave is not None
    (rows,) = np.nonzero((schedule.first >= schedule.wave[0]) & (schedule.last <= schedule.wave[1]))
    if not len(rows):
        return adjusted
    inside, alpha = adjusted[..., rows], schedule.settings.alpha
    gains = np.cumsum(baseline[..., rows], axis=-1) - baseline[..., rows[:1]]
    path = inside[..., :1] + gains
    variance = theta[..., None] / (1 + theta[..., None] * inside)
    factor = np.where(
        variance > NO_VARIANCE, variance**alpha * scipy.special.poch(1 / variance, alpha), 1.0
    )
    shrunk = np.where(inside > path, path + (inside - path) / factor, inside)

    corrected = adjusted.copy()
    corrected[..., rows] = np.maximum.accumulate(shrunk, axis=-1)
    corrected[..., rows[-1] + 1 :] += corrected[..., rows[-1:]] - inside[..., -1:]
    return corrected
