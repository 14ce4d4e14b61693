"""A dose's cohort together with those whom it left behind.

Whoever takes dose d leaves the cohort of dose d − 1. Among everyone with d − 1 doses or more,
sorting into dose d therefore cancels, while events that it adds remain.
"""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import pandas as pd

from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.names import input_labels
from kcor.analysis.preparation.read_out import Followed, together
from kcor.analysis.preparation.stratify import sum_strata
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.comparison import Comparison
from kcor.analysis.result.estimates import CHANGE
from kcor.analysis.result.place import POOLED, Place
from kcor.analysis.result.supplement import Rejoined
from kcor.analysis.robustness.at_read_out import RatioPool, ratios_in
from kcor.analysis.robustness.causes import CausePool, causes_in
from kcor.analysis.runner import Runner


def _fewest_doses(enrollment: Enrollment, labels: list[str]) -> dict[str, int]:
    """For each cohort that can be rejoined, d − 1. Without that cohort, nobody is known to have
    been left behind."""
    if not all(label.isascii() and label.isdecimal() for label in labels):
        return {}
    settings, present = enrollment.follow_up.schedule.settings, set(map(int, labels))

    def doses(cohort: str) -> list[int]:
        return [int(label) for label in input_labels(cohort, settings) if label in labels]

    cohorts = dict.fromkeys(cohort for one in enrollment.strata for cohort in one.read_outs)
    fewest = {cohort: min(doses(cohort)) - 1 for cohort in cohorts}
    return {
        cohort: least
        for cohort, least in fewest.items()
        if least in present and max(doses(enrollment.reference)) < least
    }


class Rejoining:
    """Of one enrollment. `counts` are its own, with every cohort under the input's label.

    A rejoined cohort goes by the name of the cohort that it is for, so it has the same places.
    """

    def __init__(self, enrollment: Enrollment, counts: pd.DataFrame) -> None:
        self._enrollment, follow_up = enrollment, enrollment.follow_up
        self._doses = _fewest_doses(enrollment, list(counts.cohort.unique()))
        sums = sum_strata(counts, follow_up.schedule.settings, []).sums if self._doses else {}
        self._by_dose = {
            name: [(int(label), Followed.of(rows, follow_up)) for label, rows in series.items()]
            for name, series in sums.items()
        }
        self._rejoined = {cohort: self._regrouped(cohort) for cohort in self._doses}
        self._by_cause = "cause_events" in counts
        self.tasks = (1 + self._by_cause) * sum(one.tasks for one in self._rejoined.values())

    def _strata(self, cohort: str) -> Iterator[Stratum]:
        for one in self._enrollment.strata:
            dosed = [
                side
                for doses, side in self._by_dose.get(one.name, ())
                if doses >= self._doses[cohort]
            ]
            if dosed and one.reference in one.cohorts:
                pair = {one.reference: one.cohorts[one.reference], cohort: together(dosed)}
                yield Stratum(one.follow_up, one.name, one.reference, pair)

    def _regrouped(self, cohort: str) -> Enrollment:
        strata, plan = list(self._strata(cohort)), self._enrollment.pools.get(cohort)
        if plan is None:
            return self._enrollment.regrouped([], strata, {})
        return self._enrollment.regrouped(strata[:-1], strata[-1:], {cohort: plan.row})

    def _share(self, one: Comparison) -> float:
        """In the strata that the rejoined comparison holds."""
        cohort, rejoined = one.cohort.label, self._rejoined[one.cohort.label]
        names = rejoined.pools[cohort].weights if one.is_pool else [one.stratum]
        own, everyone = (
            sum(
                float(stratum.cohorts[cohort].headcount.events[one.row])
                for stratum in enrollment.strata
                if stratum.name in names and cohort in stratum.cohorts
            )
            for enrollment in (self._enrollment, rejoined)
        )
        return own / everyone if everyone else np.nan

    def run(self, runner: Runner, found: Mapping[Place, Comparison]) -> dict[Place, Rejoined]:
        enrollments = list(self._rejoined.values())
        rows = {place: one.row for place, one in found.items() if not one.is_pool}
        ratios = runner.by_comparison(enrollments, partial(ratios_in, rows=rows), RatioPool)
        causes = runner.by_comparison(enrollments, causes_in, CausePool) if self._by_cause else {}
        results = {}
        for place in ratios:
            one, pools = found[place], self._rejoined[place.cohort].pools
            # A pool that ends sooner would answer another question.
            if place.stratum != POOLED or pools[place.cohort].row == one.row:
                bands = tuple(cause.band for cause in causes.get(place, ()))
                doses, change = self._doses[place.cohort], ratios[place][CHANGE]
                results[place] = Rejoined(doses, change, self._share(one), bands)
        return results
