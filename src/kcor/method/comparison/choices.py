"""The range over choices: anchored KCOR under other reasonable fits and skips."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from kcor.core.arrays import Floats, Ints
from kcor.core.settings import FitName
from kcor.method.comparison.cohort import fit_cohorts
from kcor.method.comparison.pair import FittedPair
from kcor.method.estimator.hazards import Counts, on_schedule, while_followed
from kcor.method.estimator.schedule import Schedule
from kcor.method.fits import FITS
from kcor.method.fits.interface import can_be_fitted

CHOSEN_FITS: tuple[FitName, ...] = ("least-squares", "likelihood", "paired")
SKIPS = (4, 8, 13)  # In weeks.


class Choice(NamedTuple):
    fit: FitName
    skip: int


def possible_choices(unbinned: Schedule, has_counts: bool) -> dict[Choice, Schedule]:
    """The choices that the input can support, the given one among them."""
    given = Choice(unbinned.settings.fit, unbinned.settings.skip)
    skips = sorted({given.skip, *map(unbinned.steps_in, SKIPS)})
    schedules = {}
    for choice in dict.fromkeys([*(Choice(f, skip) for f in CHOSEN_FITS for skip in skips), given]):
        schedule = unbinned.changed(**choice._asdict())
        if schedule.reaches_anchor and (has_counts or not FITS[choice.fit].needs_counts):
            schedules[choice] = schedule.binned()
    return {choice: schedule for choice, schedule in schedules.items() if can_be_fitted(schedule)}


def compare_under(
    schedules: dict[Choice, Schedule], cohorts: Sequence[Counts | Floats], edges: Ints
) -> Iterator[tuple[Choice, list[FittedPair]]]:
    """For each choice, every cohort against the first. The data's rows are `edges`."""
    observed = {}
    for choice, schedule in schedules.items():
        if choice.skip not in observed:
            observed[choice.skip] = [on_schedule(data, edges, schedule) for data in cohorts]
        reference, *others = fit_cohorts(
            [while_followed(one._replace(schedule=schedule)) for one in observed[choice.skip]]
        )
        yield choice, [FittedPair(cohort, reference) for cohort in others]


def value_range(values: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest along the first axis, of those that are defined."""
    return np.fmin.reduce(values), np.fmax.reduce(values)
