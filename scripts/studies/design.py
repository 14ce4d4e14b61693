"""What a Monte Carlo study does with one scenario."""

from collections.abc import Callable
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field, NonNegativeInt

from kcor.core.errors import InputError
from kcor.core.settings import Schema, Settings, Window
from kcor.method.estimator.hazards import Counts
from kcor.simulation.scenario import Scenario
from scripts.studies.comparator import models

# Data sets are drawn a block at a time, and fitted a batch of blocks at a time.
BLOCK, BLOCKS_AT_ONCE = 50, 10
# A simulator returns counts of shape (data sets, cohorts, weeks).
Simulator = Callable[[Scenario, int, np.random.Generator], Counts]


def _has_a_file(model: str) -> str:
    if model not in models():
        raise InputError(
            f"{model!r} has no file in scripts/comparators/; there are {', '.join(models())}"
        )
    return model


class ComparatorUse(Schema):
    """A standard method, fitted on `weeks`: by default all, or those that KCOR accumulates."""

    model: Annotated[str, AfterValidator(_has_a_file)]
    weeks: tuple[NonNegativeInt, NonNegativeInt] | Literal["accumulated"] | None = None


class Procedure(Schema):
    """What is measured, and on how many data sets. `choices` adds the range over choices."""

    name: str
    analyses: dict[str, Settings]
    datasets: int = Field(ge=2)
    resamples: int = Field(ge=0)
    seed: int
    delta: bool = False
    choices: bool = False
    flat_weeks: Window = (20, 100)

    def runs_of(self, block: int) -> range:
        return range(block * BLOCK, min((block + 1) * BLOCK, self.datasets))


class StudyDesign(Procedure):
    scenario: Scenario
    comparators: dict[str, ComparatorUse] = Field(default_factory=dict)

    def weeks_of(self, use: ComparatorUse) -> slice:
        if use.weeks == "accumulated":
            first, last = next(iter(self.analyses.values())).skip, self.scenario.read_out
        else:
            first, last = use.weeks or (0, self.scenario.weeks - 1)
        return slice(first, last + 1)
