"""Estimate every stratum and pool, and finish each comparison."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from kcor.analysis.estimation.cautions import cautions, sparse_cohorts
from kcor.analysis.estimation.contrast import Contrast, ContrastPool
from kcor.analysis.estimation.in_stratum import StratumResult, analyse_stratum
from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.follow_up import FollowUp
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.cohort import CohortResult
from kcor.analysis.result.comparison import Comparison, OtherChoice, Side
from kcor.analysis.result.notices import Notice
from kcor.analysis.result.place import JOINED, POOLED, Place, Role
from kcor.analysis.result.robustness import Robustness
from kcor.analysis.runner import Runner
from kcor.core.arrays import Floats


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


def _summed_sides(headcounts: Floats, strata: Sequence[Comparison]) -> Iterator[Side]:
    for index, (people, events, at_risk) in enumerate(headcounts.tolist()):
        cohorts = tuple(cohort for one in strata for cohort in one.sides[index].strata)
        yield Side(strata[0].sides[index].label, people, events, at_risk, cohorts)


@dataclass(frozen=True)
class Finisher:
    """Makes the comparisons of one enrollment."""

    enrollment: Enrollment
    robustness: Mapping[Place, Robustness]

    def _finished(
        self,
        stratum: str,
        contrast: Contrast,
        sides: Sequence[Side],
        role: Role,
        *,
        parts: tuple[Comparison, ...] = (),
        joined: Comparison | None = None,
    ) -> Comparison:
        (cohort, reference), context, follow_up = sides, contrast.context, self.enrollment.follow_up
        label, plan = follow_up.label, self.enrollment.pools.get(cohort.label)
        return Comparison(
            enrollment=label,
            stratum=stratum,
            cohort=cohort,
            reference=reference,
            role=role,
            schedule=follow_up.schedule,
            row=contrast.row,
            band=contrast.band,
            differences=contrast.differences,
            verdict=contrast.verdict,
            fits_disagree=contrast.fits_disagree,
            paired_passes=context.paired_identified,
            unadjusted=float(context.unadjusted[contrast.row]),
            cox=context.cox(),
            choices=tuple(_choices(contrast, follow_up)),
            robustness=self.robustness.get(Place(label, stratum, cohort.label), Robustness()),
            parts=parts,
            joined=joined,
            pool_weight=plan.weights.get(stratum) if plan else None,
            is_joined=plan is not None and plan.joins(stratum),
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
        return self._finished(stratum.name, contrast, sides, role)

    def _joined(self, result: StratumResult | None, cohort: str) -> Comparison | None:
        stratum = self.enrollment.pools[cohort].joined
        if stratum is None or result is None:
            return None
        one = self.in_stratum(stratum, result, cohort, Role.PART)
        return replace(one, stratum=JOINED, pool_weight=stratum.weight, robustness=Robustness())

    def pooled(
        self,
        contrast: Contrast,
        cohort: str,
        single: Sequence[Comparison],
        of_joined: StratumResult | None,
    ) -> Comparison:
        parts = tuple(one for one in single if (one.role, one.cohort.label) == (Role.PART, cohort))
        held = [one for one in parts if one.in_pool]
        sides = list(_summed_sides(contrast.context.headcounts[..., contrast.row], held))
        joined = self._joined(of_joined, cohort)
        return self._finished(POOLED, contrast, sides, Role.HEAD, parts=parts, joined=joined)


def estimate(
    enrollments: Sequence[Enrollment],
    robustness: Mapping[Place, Robustness],
    runner: Runner,
    with_supplement: bool,
) -> Estimated:
    cohorts, comparisons, notices = list[CohortResult](), list[Comparison](), list[Notice]()
    for enrollment, owns, pools in runner.by_enrollment(
        enrollments, partial(analyse_stratum, with_supplement=with_supplement), ContrastPool
    ):
        finisher = Finisher(enrollment, robustness)
        results, of_joined = owns[: len(enrollment.strata)], owns[len(enrollment.strata) :]
        joined = {cohort: result for result in of_joined for cohort in result.contrasts}
        single = [
            finisher.in_stratum(stratum, result, cohort, enrollment.role_of(stratum, cohort))
            for stratum, result in zip(enrollment.strata, results, strict=True)
            for cohort in result.contrasts
        ]
        cohorts += [one for result in results for one in result.cohorts.values()]
        comparisons += single
        comparisons += [finisher.pooled(pools[one], one, single, joined.get(one)) for one in pools]
        notices += enrollment.dated([*enrollment.notices, *cautions(enrollment)])
    notices += sparse_cohorts(cohorts, comparisons)
    return Estimated(tuple(cohorts), tuple(comparisons), tuple(notices))
