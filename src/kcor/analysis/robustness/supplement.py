"""Add to each finished comparison what a referee asks for, and look at the rollout."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from kcor.analysis.estimation.periods import PeriodPool, periods_in
from kcor.analysis.estimation.risks import RiskPool, risks_in
from kcor.analysis.preparation.enrollment import Prepared
from kcor.analysis.preparation.stratify import summed_over_the_rest
from kcor.analysis.result.comparison import Comparison
from kcor.analysis.result.place import Place
from kcor.analysis.result.supplement import Rejoined, Rollout, Subgroups, Supplement
from kcor.analysis.robustness.omission import OmissionPool, omissions_in
from kcor.analysis.robustness.rejoining import Rejoining
from kcor.analysis.robustness.rollout import rollout_of
from kcor.analysis.robustness.subgroups import Subgrouping
from kcor.analysis.runner import Runner


class Supplementing:
    """`counts` are as they were given, and have events. It knows its `tasks` before it is run."""

    def __init__(self, prepared: Prepared, counts: pd.DataFrame, may_be_doses: bool) -> None:
        self._enrollments, self._settings = prepared.enrollments, prepared.settings
        self._counts = self._by_enrollment(counts)
        self._subgroupings = list(map(Subgrouping, self._enrollments))
        self._rejoinings = [
            Rejoining(one, self._counts[one.label]) for one in self._enrollments if may_be_doses
        ]
        self.tasks = sum(one.tasks for one in self._subgroupings)
        self.tasks += sum(one.tasks for one in self._rejoinings)

    def _by_enrollment(self, table: pd.DataFrame) -> dict[str, pd.DataFrame]:
        groups = summed_over_the_rest(table, self._settings).groupby("enrollment")
        return {str(label): rows for label, rows in groups}

    def rollouts(self, before: pd.DataFrame) -> tuple[Rollout, ...]:
        tables = self._by_enrollment(before)
        return tuple(
            rollout_of(one, tables[one.label], self._counts[one.label])
            for one in self._enrollments
            if one.label in tables and any(stratum.compared for stratum in one.strata)
        )

    def run(self, runner: Runner, comparisons: Sequence[Comparison]) -> tuple[Comparison, ...]:
        found, enrollments = {one.place: one for one in comparisons}, self._enrollments
        rows = {place: one.row for place, one in found.items()}
        # These take less time than sending a stratum to another process would.
        here = Runner()
        risks = here.by_comparison(enrollments, partial(risks_in, rows=rows), RiskPool, joins=False)
        periods = here.by_comparison(
            enrollments, partial(periods_in, rows=rows), PeriodPool, joins=False
        )
        omissions = here.by_comparison(enrollments, omissions_in, OmissionPool)
        subgroups, rejoined = dict[Place, tuple[Subgroups, ...]](), dict[Place, Rejoined]()
        for subgrouping in self._subgroupings:
            subgroups |= subgrouping.run(runner, found)
        for rejoining in self._rejoinings:
            rejoined |= rejoining.run(runner, found)

        # A pool comes after its parts.
        for place, one in found.items():
            settings = (*one.robustness.settings, *omissions.get(place, ()))
            found[place] = replace(
                one,
                supplement=Supplement(
                    risks[place], periods[place], subgroups.get(place, ()), rejoined.get(place)
                ),
                robustness=replace(one.robustness, settings=settings),
                parts=tuple(found[part.place] for part in one.parts),
            )
        return tuple(found.values())
