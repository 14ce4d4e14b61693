"""Estimate every stratum and pool, and finish each comparison."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kcor.analysis.estimation.cautions import cautions, sparse_cohorts
from kcor.analysis.estimation.contrast import Contrast, ContrastPool
from kcor.analysis.estimation.in_stratum import StratumResult, analyse_stratum
from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.follow_up import FollowUp
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.cohort import CohortResult
from kcor.analysis.result.comparison import Comparison, Differences, OtherChoice, Side
from kcor.analysis.result.notices import Notice
from kcor.analysis.result.place import POOLED, Place, Role
from kcor.analysis.result.robustness import Robustness
from kcor.analysis.runner import Runner
from kcor.method.fits import FITS


class Estimated(NamedTuple):
    cohorts: tuple[CohortResult, ...]
    comparisons: tuple[Comparison, ...]
    notices: tuple[Notice, ...]


def _choices(contrast: Contrast, follow_up: FollowUp) -> Iterator[OtherChoice]:
    schedule = follow_up.schedule
    t_last, given = int(schedule.last[contrast.read_out.row]), schedule.settings
    for choice, change in zip(follow_up.choices, contrast.context.choices.tolist(), strict=True):
        if not np.isnan(change):
            yield OtherChoice(t_last, *choice, choice == (given.fit, given.skip), change)


def _differences(cohort: CohortResult, reference: CohortResult) -> Differences | None:
    if not FITS[cohort.schedule.settings.fit].has_scale:
        return None
    mine, theirs = cohort.hazards, reference.hazards
    return Differences(
        mine.adjusted_cumulative_hazard - theirs.adjusted_cumulative_hazard,
        mine.adjusted_rmst - theirs.adjusted_rmst,
    )


def _pooled_sides(contrast: Contrast, parts: Sequence[Comparison]) -> Iterator[Side]:
    members = [one for one in parts if one.in_pool]
    for index, headcount in enumerate(contrast.context.headcounts[..., contrast.row]):
        if not members:  # It still stands for cohorts that have people.
            offered = (one.sides[index] for one in parts)
            headcount = np.sum([(one.people, one.events, one.at_risk) for one in offered], axis=0)
        people, events, at_risk = headcount.tolist()
        strata = tuple(cohort for one in members for cohort in one.sides[index].strata)
        yield Side(parts[0].sides[index].label, people, events, at_risk, strata)


@dataclass(frozen=True)
class Finisher:
    """Makes the comparisons of one enrollment."""

    follow_up: FollowUp
    robustness: Mapping[Place, Robustness]

    def _finished(
        self,
        stratum: str,
        contrast: Contrast,
        sides: Sequence[Side],
        role: Role,
        *,
        differences: Differences | None = None,
        parts: tuple[Comparison, ...] = (),
        pool_weight: float | None = None,
    ) -> Comparison:
        (cohort, reference), label, context = sides, self.follow_up.label, contrast.context
        return Comparison(
            enrollment=label,
            stratum=stratum,
            cohort=cohort,
            reference=reference,
            role=role,
            schedule=self.follow_up.schedule,
            row=contrast.row,
            band=contrast.band,
            differences=differences,
            verdict=contrast.verdict,
            fits_disagree=contrast.fits_disagree,
            paired_passes=context.paired_identified,
            unadjusted=float(context.unadjusted[contrast.row]),
            cox=context.cox(),
            choices=tuple(_choices(contrast, self.follow_up)),
            robustness=self.robustness.get(Place(label, stratum, cohort.label), Robustness()),
            parts=parts,
            pool_weight=pool_weight,
        )

    def in_stratum(
        self, stratum: Stratum, result: StratumResult, cohort: str, role: Role
    ) -> Comparison:
        contrast, labels = result.contrasts[cohort], (cohort, stratum.reference)
        headcounts = contrast.context.headcounts[..., contrast.row].tolist()
        sides = [
            Side(label, people, events, at_risk, (result.cohorts[label],))
            for label, (people, events, at_risk) in zip(labels, headcounts, strict=True)
        ]
        return self._finished(
            stratum.name,
            contrast,
            sides,
            role,
            differences=_differences(result.cohorts[cohort], result.cohorts[stratum.reference]),
            pool_weight=stratum.pool_weights.get(cohort),
        )

    def pooled(self, contrast: Contrast, cohort: str, single: Sequence[Comparison]) -> Comparison:
        parts = tuple(one for one in single if (one.role, one.cohort.label) == (Role.PART, cohort))
        sides = list(_pooled_sides(contrast, parts))
        return self._finished(POOLED, contrast, sides, Role.HEAD, parts=parts)


def estimate(
    enrollments: Sequence[Enrollment], robustness: Mapping[Place, Robustness], runner: Runner
) -> Estimated:
    cohorts, comparisons, notices = list[CohortResult](), list[Comparison](), list[Notice]()
    for enrollment, results, pools in runner.by_enrollment(
        enrollments, analyse_stratum, ContrastPool
    ):
        finisher = Finisher(enrollment.follow_up, robustness)
        single = [
            finisher.in_stratum(stratum, result, cohort, enrollment.role_of(stratum, cohort))
            for stratum, result in zip(enrollment.strata, results, strict=True)
            for cohort in result.contrasts
        ]
        cohorts += [one for result in results for one in result.cohorts.values()]
        comparisons += single
        comparisons += [finisher.pooled(pools[cohort], cohort, single) for cohort in pools]
        notices += enrollment.dated([*enrollment.notices, *cautions(enrollment)])
    notices += sparse_cohorts(cohorts, comparisons)
    return Estimated(tuple(cohorts), tuple(comparisons), tuple(notices))
