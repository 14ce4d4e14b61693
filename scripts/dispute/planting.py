"""Selection and harm, planted in cohorts with a registry's own sizes, death rates and calendar."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kcor.core.arrays import Floats, nan_means_failure
from kcor.method.estimator.hazards import Counts
from scripts.dispute.sides import DOSED, LEFT, REJOINED
from scripts.job import Missing
from scripts.stories.featured import Featured

NOTHING, SELECTION, HARM, REFERENCE, BOTH = "nothing", "selection", "harm", "reference", "both"
# A strength is the share by which the dose's ratio to the reference starts below its later value.
STRENGTHS = np.linspace(0, 0.9, 19)
# Of the reference, the left behind and the dosed, those that make up each side.
MEMBERS = {DOSED: [2], LEFT: [1], REJOINED: [1, 2]}


@dataclass(frozen=True)
class Planting:
    """With nothing planted, the cohorts of a stratum share one weekly course of the hazard, each at
    the level that gives its observed deaths. No cohort depletes faster than another.

    People have the axes cohort, replicate, stratum and week of death, with the survivors last.
    """

    sides: dict[str, Featured]

    def __post_init__(self) -> None:
        if len({side.schedule.rows for side in self.sides.values()}) > 1:
            raise Missing(f"{self.sides[DOSED].place} follows its doses for unequal times.")

    @cached_property
    def _strata(self) -> dict[str, Floats]:
        """Those at risk and the deaths, by cohort and week. A cohort that is absent has none."""
        dosed = self.sides[DOSED]
        labels = dosed.reference, self.sides[LEFT].cohort, dosed.cohort
        nobody = np.zeros((2, dosed.schedule.rows))
        return {
            name: np.stack(
                [
                    cohorts[one][["at_risk", "events"]].to_numpy().T if one in cohorts else nobody
                    for one in labels
                ],
                axis=1,
            )
            for name, cohorts in dosed.summed(dosed.table).items()
        }

    @nan_means_failure
    def _people(self, factors: Floats) -> Floats:
        """`factors` multiply the course, by cohort, replicate and week."""
        at_risk, events = np.stack(list(self._strata.values()), axis=2)
        course = np.nan_to_num(events.sum(axis=0) / at_risk.sum(axis=0))
        sizes = at_risk.max(axis=-1, keepdims=True)[:, None]
        risks = np.nan_to_num(events.sum(axis=-1, keepdims=True)[:, None] / (sizes + 0.5))
        shapes = np.cumsum(factors[:, :, None] * course, axis=-1)
        alive = (1 - risks) ** np.nan_to_num(shapes / shapes[..., -1:])
        return -sizes * np.diff(alive, prepend=1, append=0)

    def expected(
        self, half_life: float, selection: Floats, harm: Floats, reference: Floats
    ) -> Floats:
        """The strengths have a value for each replicate.

        Under `selection`, some of those who would soon die skip the dose and stay behind. Under
        `reference`, the reference starts with an excess of deaths that fades.
        """
        fading = 0.5 ** (self.sides[DOSED].schedule.first / half_life)
        falling, rising = 1 - reference[:, None] * fading, 1 - harm[:, None] * fading
        people = self._people(np.stack([1 / falling, np.ones_like(rising), rising]))
        moved = people[2] * selection[:, None, None] * np.append(fading, 0)
        return people + np.stack([0 * moved, moved, -moved])

    def changes(self, people: Floats, names: tuple[str, ...] = tuple(MEMBERS)) -> dict[str, Floats]:
        """Each side's pooled change at the end, by the analyst's code."""
        found = {}
        for name in names:
            side = self.sides[name]
            strata = [list(self._strata).index(one) for one in side.strata]
            pair = np.stack([people[0], people[MEMBERS[name]].sum(axis=0)])[:, :, strata]
            counts = Counts.from_exits(pair.sum(axis=-1), pair[..., :-1])
            found[name] = side.pooled(list(side.strata), counts)[1, :, -1]
        return found

    def sized(self, story: str, half_life: float, target: float) -> Floats:
        """The expected people of a story, at the strength that gives the dose this change."""

        def world(strength: Floats) -> Floats:
            present = story in (SELECTION, BOTH), story == HARM, story in (REFERENCE, BOTH)
            return self.expected(half_life, *(strength * one for one in present))

        changes = self.changes(world(STRENGTHS), (DOSED,))[DOSED]
        reached = np.maximum.accumulate(np.nan_to_num(changes))
        return world(np.interp([target], reached, STRENGTHS))


def drawn(expected: Floats, datasets: int, rng: np.random.Generator) -> Floats:
    sizes = expected.sum(axis=-1, keepdims=True)
    chances = expected / np.maximum(sizes, 1e-9)
    people = np.rint(sizes[..., 0]).astype(int).repeat(datasets, axis=1)
    return rng.multinomial(people, chances).astype(float)
