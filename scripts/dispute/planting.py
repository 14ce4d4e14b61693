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
# Rounds that bring each cohort to its observed deaths after selection, and the share of the deaths
# among those left behind that selection may account for in them.
ROUNDS, MOST_MOVED = 12, 0.9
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
    def _people(self, factors: Floats, moved: Floats) -> Floats:
        """`factors` multiply the course, by cohort, replicate and week. Before selection, the dosed
        hold the `moved` of each replicate and stratum, who will die among those left behind."""
        at_risk, events = np.stack(list(self._strata.values()), axis=2)
        course = np.nan_to_num(events.sum(axis=0) / at_risk.sum(axis=0))
        deaths = events.sum(axis=-1)[:, None]
        moved = np.minimum(moved, MOST_MOVED * deaths[1])
        shift = np.stack([0 * moved, -moved, moved])
        sizes = (at_risk.max(axis=-1)[:, None] + shift)[..., None]
        risks = (deaths + shift)[..., None] / (sizes + 0.5)
        shapes = np.cumsum(factors[:, :, None] * course, axis=-1)
        alive = (1 - risks) ** np.nan_to_num(shapes / shapes[..., -1:])
        return -sizes * np.diff(alive, prepend=1, append=0)

    def expected(self, half_life: float, strengths: dict[str, Floats]) -> Floats:
        """A strength has one value, or one for each replicate.

        Under selection, some of those who would soon die skip the dose and stay behind.
        """
        fading = 0.5 ** (self.sides[DOSED].schedule.first / half_life)
        selection, harm, reference = np.broadcast_arrays(
            *(np.outer(strengths.get(one, 0), fading) for one in (SELECTION, HARM, REFERENCE))
        )
        factors = np.stack([1 / (1 - reference), np.ones_like(harm), 1 - harm])
        skipping = np.pad(selection, ((0, 0), (0, 1)))[:, None]
        moved = np.zeros((len(harm), len(self._strata), 1))
        for _ in range(ROUNDS):
            people = self._people(factors, moved.sum(axis=-1))
            moved = people[2] * skipping
        return people + np.stack([0 * moved, moved, -moved])

    def _counts(self, people: Floats, name: str) -> Counts:
        strata = [list(self._strata).index(one) for one in self.sides[name].strata]
        pair = np.stack([people[0], people[MEMBERS[name]].sum(axis=0)])[:, :, strata]
        return Counts.from_exits(pair.sum(axis=-1), pair[..., :-1])

    def changes(self, people: Floats, names: tuple[str, ...] = tuple(MEMBERS)) -> dict[str, Floats]:
        """Each side's pooled change at the end, by the analyst's code."""
        return {
            name: side.pooled(list(side.strata), self._counts(people, name))[1, :, -1]
            for name, side in self.sides.items()
            if name in names
        }

    def left_uncorrected(self, people: Floats) -> float:
        """The share of the deaths among those left behind that lie in strata with a θ of 0."""
        counts = self._counts(people, LEFT)
        deaths = counts.events[1].sum(axis=-1)
        return deaths[self.sides[LEFT].compared(counts).cohort.fit.theta == 0].sum() / deaths.sum()

    def sized(self, story: str, half_life: float, targets: dict[str, float]) -> Floats:
        """The expected people of a story, at the strength that gives the dose its target change.

        With both selections, that in the reference first gives the rejoined theirs.
        """
        steps = {NOTHING: {}, BOTH: {REFERENCE: REJOINED, SELECTION: DOSED}}
        strengths: dict[str, Floats] = {}
        for cause, side in steps.get(story, {story: DOSED}).items():
            tried = self.expected(half_life, strengths | {cause: STRENGTHS})
            reached = np.maximum.accumulate(np.nan_to_num(self.changes(tried, (side,))[side]))
            strengths[cause] = np.interp([targets[side]], reached, STRENGTHS)
        return self.expected(half_life, strengths)


def drawn(expected: Floats, datasets: int, rng: np.random.Generator) -> Floats:
    sizes = expected.sum(axis=-1, keepdims=True)
    chances = expected / np.maximum(sizes, 1e-9)
    people = np.rint(sizes[..., 0]).astype(int).repeat(datasets, axis=1)
    return rng.multinomial(people, chances).astype(float)
