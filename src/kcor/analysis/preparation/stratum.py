"""One stratum's cohorts, ready for analysis."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from kcor.analysis.preparation.follow_up import FollowUp
from kcor.analysis.preparation.names import input_labels
from kcor.analysis.preparation.read_out import Followed, ReadOut, read_out
from kcor.analysis.result.place import Place
from kcor.core.arrays import Floats
from kcor.core.streams import stream
from kcor.method.comparison.cohort import fit_cohorts
from kcor.method.comparison.pair import FittedPair
from kcor.method.estimator.hazards import Observed, while_followed

# Of resamples × rows × cohorts, and of cohorts.
CELLS_A_TURN, COHORTS_A_TURN = 20_000_000, 30


@dataclass(frozen=True)
class Stratum:
    """`pool_rows` has the read-out of each cohort's pool that takes this stratum's own curve.

    Its weight there is its events in the anchor, times `weight_scale`.
    """

    follow_up: FollowUp
    name: str
    reference: str
    cohorts: dict[str, Followed]
    pool_rows: dict[str, int] = field(default_factory=dict)
    weight_scale: float = 1.0

    @classmethod
    def of(
        cls, follow_up: FollowUp, name: str, reference: str, series: Mapping[str, pd.DataFrame]
    ) -> Self:
        """`series` has each cohort's values, with a row for each t."""
        cohorts = {label: Followed.of(rows, follow_up) for label, rows in series.items()}
        return cls(follow_up, name, reference, cohorts)

    @cached_property
    def read_outs(self) -> dict[str, ReadOut]:
        """Of each cohort that is compared with the reference."""
        if self.reference not in self.cohorts:
            return {}
        others = (label for label in self.cohorts if label != self.reference)
        return {one: read_out((self.cohorts[one], self.cohorts[self.reference])) for one in others}

    @property
    def compared(self) -> list[str]:
        """The reference and then the others, or none if it has no comparison."""
        return [self.reference, *self.read_outs] if self.read_outs else []

    def in_turns(self, resamples: int, copies: int = 1) -> list[Self]:
        """Parts whose resamples fit into memory, each with the reference and some of the others.

        Each cohort has its own stream, so no result depends on them. A pool's weights need all
        the cohorts at once.
        """
        others, cells = list(self.read_outs), copies * resamples * self.follow_up.schedule.rows
        size = min(max(CELLS_A_TURN // max(cells, 1), 1), COHORTS_A_TURN)
        if self.pool_rows or len(others) <= size:
            return [self]
        turns = ([self.reference, *others[at : at + size]] for at in range(0, len(others), size))
        return [replace(self, cohorts={one: self.cohorts[one] for one in turn}) for turn in turns]

    def pair(self, cohort: str) -> tuple[Followed, Followed]:
        """The reference first."""
        return self.cohorts[self.reference], self.cohorts[cohort]

    def place(self, cohort: str) -> Place:
        return Place(self.follow_up.label, self.name, cohort)

    def observed(self) -> list[Observed]:
        """Those `compared`, each for as long as it has a hazard."""
        return [while_followed(self.cohorts[label].observed()) for label in self.compared]

    def streams(self) -> list[np.random.Generator]:
        """For the resamples of those `compared`. A cohort's name does not change them."""
        settings = self.follow_up.schedule.settings
        return [
            stream(settings.seed, self.follow_up.label, self.name, *input_labels(label, settings))
            for label in self.compared
        ]

    @cached_property
    def weight(self) -> float:
        return self.weight_scale * sum(self.cohorts[one].anchor_events for one in self.compared)

    @cached_property
    def curves(self) -> dict[str, Floats]:
        """Each cohort's KCOR by scale and row, with no resampling."""
        reference, *others = fit_cohorts(self.observed())
        pairs = (FittedPair(cohort, reference) for cohort in others)
        return {label: pair.curves for label, pair in zip(self.read_outs, pairs, strict=True)}
