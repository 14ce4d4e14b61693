"""The stricter reading of Kirsch's rule on the RMSE: no larger than in simulated nulls."""

import numpy as np

from kcor.core.arrays import Bools, Floats, nan_means_failure
from kcor.core.streams import stream
from kcor.method.estimator.least_squares import least_rmse
from kcor.method.estimator.schedule import Schedule

# A cohort passes if at least 10 of 199 nulls fit no better: that is their 95th percentile.
# Most cohorts reach the 10 within the first batches.
BATCHES, NEEDED = (19, 30, 50, 100), 10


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
        noise = np.empty((len(open_), size, spread.shape[1]))
        for one, own in zip(open_, noise, strict=True):
            streams[one].standard_normal(out=own)
        noise *= spread[open_, None]
        nulls = np.cumsum(noise, axis=-1, out=noise)
        nulls += fitted[open_][:, None, rows]
        worse[open_] += (least_rmse(nulls, schedule.baseline[rows]) >= rmse[open_, None]).sum(
            axis=1
        )
    return worse >= NEEDED
