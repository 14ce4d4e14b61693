"""What a Monte Carlo study does with one scenario."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from pydantic import Field, NonNegativeInt

from kcor.core.settings import Schema, Settings, Window
from kcor.method.estimator.hazards import Counts
from kcor.simulation.scenario import Scenario

# Data sets are drawn a block at a time, and fitted a batch of blocks at a time.
BLOCK, BLOCKS_AT_ONCE = 50, 10


class Comparator(Schema):
    """A standard method, fitted on `weeks`: by default all, or those that KCOR accumulates."""

    model: Literal["cox", "frailty-cox", "rmst", "aalen", "royston-parmar"]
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
    comparators: dict[str, Comparator] = Field(default_factory=dict)


# A simulator returns counts of shape (data sets, cohorts, weeks).
Simulator = Callable[[Scenario, int, np.random.Generator], Counts]
