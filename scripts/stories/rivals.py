"""One featured comparison, with every story fitted to it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from kcor.analysis.plan.timeline import Timeline
from kcor.core.arrays import Floats, nan_means_failure
from kcor.core.columns import BIRTH
from kcor.core.steps import step_of
from kcor.method.estimator.hazards import Counts
from scripts.job import Missing
from scripts.stories.featured import CAUSE, Featured
from scripts.stories.fit import Fitted, fit_story
from scripts.stories.model import SIZES, STORIES, Story
from scripts.stories.pair import BLOCK_WEEKS, Pair
from scripts.stories.simulate import World

MIN_BLOCKS = 12
MAX_WAVE_SHARE = 0.9


def _halves(table: pd.DataFrame) -> list[tuple[pd.DataFrame, pd.DataFrame]]:
    """Ways to split a cohort that no dose has a part in: by sex, and by half of a decade."""
    halves = []
    if "Sex" in table and table.Sex.nunique() > 1:
        first, second = sorted(table.groupby("Sex").events.sum().nlargest(2).index)
        halves.append((table[table.Sex == first], table[table.Sex == second]))
    if BIRTH in table:
        halves.append((table[table[BIRTH] % 10 >= 5], table[table[BIRTH] % 10 < 5]))
    return halves


@dataclass(frozen=True)
class Rivals:
    """Only strata with `min_deaths` in each cohort are modelled."""

    featured: Featured
    min_deaths: int

    @cached_property
    def strata(self) -> list[str]:
        featured = self.featured
        if step_of(featured.table) != "week" or "entered" in featured.table:
            raise Missing("The rival stories need weekly counts of cohorts that nobody joins.")
        if featured.schedule.rows - featured.schedule.skipped < MIN_BLOCKS * BLOCK_WEEKS:
            raise Missing(
                f"{featured.place} is too short for the rival stories, which "
                f"need {MIN_BLOCKS * BLOCK_WEEKS} weeks."
            )
        if not (strata := featured.with_deaths(self.min_deaths)):
            raise Missing(
                f"{featured.place} has no stratum with the {self.min_deaths:,} "
                f"deaths in each of the doses {' and '.join(featured.labels)} that the rival "
                "stories need."
            )
        return strata

    @cached_property
    def cause(self) -> Floats | None:
        return self.featured.column(CAUSE, self.strata) if CAUSE in self.featured.table else None

    def _wave_share(self, counts: Counts) -> Floats:
        """The cause's share of the reference's deaths; or without one, everyone's excess."""
        if self.cause is not None:
            share = self.cause[0].sum(axis=0) / np.maximum(counts.events[0].sum(axis=0), 1)
        else:
            survey = Timeline.of(self.featured.table, self.featured.settings).survey
            share = survey.wave * (1 - survey.expected / np.maximum(survey.events, 1))
        return np.clip(share[: self.featured.schedule.rows], 0, MAX_WAVE_SHARE)

    @cached_property
    def pair(self) -> Pair:
        featured, counts = self.featured, self.featured.counts(self.strata)
        everyone = [
            sum(one.events.sum() for one in featured.strata[s].values()) for s in self.strata
        ]
        dosed = counts.events[1].sum(axis=-1)
        return Pair(counts, featured.schedule, self._wave_share(counts), dosed / (everyone - dosed))

    @cached_property
    def stories(self) -> list[Story]:
        has_wave = self.pair.block_course.wave.any()
        return [story for story in STORIES if has_wave or "protection" not in story]

    @property
    def plantable(self) -> list[Story]:
        """Those with ageing and at most one of selection and harm; the fullest two come last."""
        return [s for s in self.stories if "ageing" in s and not {"selection", "harm"} <= set(s)]

    @cached_property
    def fits(self) -> dict[Story, Fitted]:
        return {story: fit_story(story, self.pair) for story in self.stories}

    def world(self, story: Story) -> World:
        return World(story, self.fits[story].values, self.pair)

    @cached_property
    def other_deaths(self) -> Pair | None:
        if self.cause is None:
            return None
        return replace(self.pair, fitted=self.pair.counts.events - self.cause)

    @nan_means_failure
    def recorded_protection(self) -> Floats | None:
        """By stratum, how much rarer the cause is among the dosed than their other deaths would
        have it: one less the Mantel–Haenszel odds ratio over blocks."""
        if self.cause is None or self.other_deaths is None:
            return None
        cause, other = self.pair.summed(self.cause), self.other_deaths.blocks.events
        deaths = np.maximum((cause + other).sum(axis=0), 1)
        mine, theirs = ((cause[i] * other[1 - i] / deaths).sum(axis=-1) for i in (1, 0))
        return np.nan_to_num(1 - mine / theirs, neginf=0.0)

    @cached_property
    def control_fits(self) -> list[Fitted]:
        """Ageing and depletion alone, fitted to halves of one cohort. They show how far from the
        model real counts fall where no dose differs."""
        featured, fits = self.featured, []
        for label in featured.labels:
            for halves in _halves(featured.table[featured.table.cohort == label]):
                sides = [featured.summed(half) for half in halves]
                strata = [
                    name
                    for name in self.strata
                    if all(
                        label in side.get(name, ())
                        and side[name][label].events.sum() >= self.min_deaths / 4
                        for side in sides
                    )
                ]
                if strata:
                    values = [
                        [side[name][label][["at_risk", "events"]] for name in strata]
                        for side in sides
                    ]
                    counts = Counts(*np.moveaxis(np.array(values, dtype=float), -1, 0))
                    control = Pair(counts, featured.schedule, self.pair.wave, np.zeros(len(strata)))
                    fits.append(fit_story(("ageing",), control))
        return fits

    def average(self, values: Floats) -> Floats:
        """Over the last axis, of strata, by their deaths."""
        return np.average(values, axis=-1, weights=self.pair.counts.events.sum(axis=(0, -1)))

    def size(self, ingredient: str, values: Floats) -> Floats:
        """Averaged over the strata. Selection and harm are put on one scale: how far the ratio
        of the hazards starts below the value that it tends to."""
        size, odds = values[..., SIZES[ingredient]], self.pair.odds
        gaps = {"selection": 1 - (1 - size) / (1 + odds * size), "harm": size / (1 + size)}
        return self.average(gaps.get(ingredient, size))

    @nan_means_failure
    def rate_ratio(self, counts: Counts) -> tuple[Floats, Floats]:
        """By block, dosed over reference at the same mix of strata; and the error of its log."""
        blocks = self.pair.with_counts(counts).blocks
        weight = self.pair.counts.at_risk[..., 0].sum(axis=0)[:, None] / blocks.exposure
        rate, variance = ((weight**power * blocks.events).sum(axis=-2) for power in (1, 2))
        return rate[1] / rate[0], np.sqrt((variance / rate**2).sum(axis=0))
