"""Strata that are too small to be fitted alone, made into one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from kcor.analysis.preparation.read_out import Followed, ReadOut
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.place import POOLED
from kcor.core.arrays import Floats
from kcor.method.estimator.hazards import Counts
from kcor.method.estimator.standardise import standardised, stratum_terms


def _usual_rate(stratum: Stratum, cohort: str) -> float:
    """Half an event is added, so that no stratum is taken to be free of noise."""
    at_risk, events = np.sum([one.counts for one in stratum.pair(cohort)], axis=(0, 2))
    return float((events + 0.5) / at_risk)


def terms_of(stratum: Stratum, cohort: str, rate: float) -> Floats:
    sides = [
        one.counts if one.cause is None else (*one.counts, one.cause)
        for one in stratum.pair(cohort)
    ]
    return stratum_terms(np.swapaxes(np.array(sides), 0, 1), rate)


def as_cohorts(sums: Floats, like: Stratum, cohort: str) -> dict[str, Followed]:
    """The reference and the cohort that these sums of `terms_of` stand for."""
    sides = np.ascontiguousarray(np.swapaxes(standardised(sums), 0, 1))
    return {
        label: Followed(Counts(at_risk, events), np.zeros_like(events), like.follow_up, *cause)
        for label, (at_risk, events, *cause) in zip((like.reference, cohort), sides, strict=True)
    }


@dataclass(frozen=True, kw_only=True)
class Joined(Stratum):
    """It serves one cohort's pool, and is read where that is. Its counts are not whole people.

    `rates` has each of its strata, with the rate that `stratum_terms` takes.
    """

    rates: Mapping[str, float]

    @classmethod
    def of_strata(cls, strata: Sequence[Stratum], cohort: str, row: int) -> Self:
        first, rates = strata[0], {one.name: _usual_rate(one, cohort) for one in strata}
        sums = sum((terms_of(one, cohort, rates[one.name]) for one in strata), np.zeros(()))
        cohorts = as_cohorts(sums, first, cohort)
        own = sum(one.anchor_events for one in cohorts.values())
        # It weighs as much as its strata would have.
        scale = sum(one.weight for one in strata) / own if own else 1.0
        return cls(
            first.follow_up, POOLED, first.reference, cohorts, {cohort: row}, scale, rates=rates
        )

    @cached_property
    def read_outs(self) -> dict[str, ReadOut]:
        return {cohort: ReadOut(row, row) for cohort, row in self.pool_rows.items()}
