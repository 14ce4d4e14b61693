"""The stricter reading of Kirsch's rule on the RMSE: no larger than in simulated nulls."""

import numpy as np

from kcor.arrays import Bools, Floats, nan_means_failure, row_dot
from kcor.estimator.gamma import deplete
from kcor.estimator.least_squares import fit_least_squares
from kcor.estimator.schedule import Schedule
from kcor.streams import stream

# A cohort passes if at least 10 of 199 nulls fit no better: that is their 95th percentile.
# Most cohorts reach the 10 within the first batches.
BATCHES, NEEDED = (19, 30, 50, 100), 10


def _rmse(nulls: Floats, baseline: Floats) -> Floats:
    k, theta = fit_least_squares(nulls, baseline)
    nulls -= deplete(k[..., None] * baseline, theta)
    return np.sqrt(row_dot(nulls, nulls) / len(baseline))


@nan_means_failure
def are_like_nulls(rmse: Floats, fitted: Floats, at_risk: Floats, schedule: Schedule) -> Bools:
    """Each series' nulls follow its own fitted cumulative hazard, with its own risk sets.

    Their noise is normal, with the variance of the estimated hazard.
    """
    rows, skipped = schedule.quiet_rows, schedule.skipped
    steps = np.expm1(np.diff(fitted, prepend=0)) / at_risk
    steps[:, :skipped] = 0
    spread = np.sqrt(np.diff(np.cumsum(steps, axis=1)[:, rows], prepend=0))
    # Named by the data, so that cohorts share no noise and the order of work changes nothing.
    names = at_risk[:, skipped:].sum(axis=1)
    streams = [stream(schedule.settings.seed, "nulls", round(name)) for name in names]
    worse = np.zeros(len(rmse), dtype=int)
    for size in BATCHES:
        (open_,) = np.nonzero(worse < NEEDED)
        if not len(open_):
            break
        noise = np.array([streams[one].standard_normal((size, spread.shape[1])) for one in open_])
        noise *= spread[open_, None]
        nulls = np.cumsum(noise, axis=-1, out=noise) + fitted[open_][:, None, rows]
        worse[open_] += (_rmse(nulls, schedule.baseline[rows]) >= rmse[open_, None]).sum(axis=1)
    return worse >= NEEDED
