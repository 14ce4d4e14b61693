"""The bootstrap of a stratum. Every fit that is asked for sees the same resamples."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kcor.core.arrays import Floats, Ints, padded
from kcor.method.estimator.hazards import Observed, observe
from kcor.method.estimator.intervals import resample
from kcor.method.estimator.schedule import Schedule
from kcor.method.fits import FITS
from kcor.method.fits.interface import Fit

# Batches of about this many cells stay in the processor's cache.
BATCH_CELLS = 80_000


def resampled_strata(
    cohorts: Sequence[Observed], replicates: int, streams: Sequence[np.random.Generator]
) -> Iterator[list[Observed]]:
    """Resamples of all the cohorts, a batch at a time. Each cohort has its own stream."""
    batch = max(BATCH_CELLS // max(cohort.schedule.rows for cohort in cohorts), 1)
    for start in range(0, replicates, batch):
        size = min(batch, replicates - start)
        yield [
            observe(resample(cohort.counts, size, rng), cohort.schedule)
            for cohort, rng in zip(cohorts, streams, strict=True)
            if cohort.counts
        ]


class FitAtRows(NamedTuple):
    """What is wanted of each replicate: this fit's adjusted cumulative hazard in these rows."""

    fit: type[Fit]
    rows: Ints

    def adjusted(self, fit: Fit) -> Floats:
        """NaN in the rows after the cohort has died out."""
        if len(self.rows) == fit.schedule.rows == self.rows[-1] + 1:
            return fit.adjusted()
        return padded(fit.adjusted(self.rows[self.rows < fit.schedule.rows]), len(self.rows))


def essential_schedule(schedule: Schedule, *weeks: int) -> Schedule:
    """The fewest rows that give the same KCOR in these weeks from counts without censoring.

    Log hazards then telescope, so the weeks between the rows that a fit reads can be merged. A
    resample needs far fewer random draws.
    """
    if schedule.settings.hazard != "log":
        return schedule
    read = FITS[schedule.settings.fit].rows_read(schedule)
    marks = [0, schedule.skipped, schedule.anchor + 1, *(schedule.row_of(t) + 1 for t in weeks)]
    return replace(schedule, edges=schedule.edges[np.unique([*marks, *read, *(read + 1)])])
