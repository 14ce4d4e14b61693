"""A pool's KCOR with each of its strata left out in turn. The others stay apart or joined."""

from collections.abc import Iterator

import numpy as np

from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.joining import Joined, as_cohorts, terms_of
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.estimates import LEVEL
from kcor.analysis.result.robustness import OtherSetting
from kcor.analysis.runner import StratumOutput
from kcor.core.arrays import Floats, padded
from kcor.method.estimator.contrasts import Pool, as_estimates
from kcor.method.fits import FITS


def omissions_in(stratum: Stratum) -> StratumOutput[dict[str, tuple[OtherSetting, ...]], Stratum]:
    """Only a pool has any."""
    return StratumOutput({}, dict.fromkeys(stratum.pool_rows, stratum))


class OmissionPool:
    def __init__(self, enrollment: Enrollment, cohort: str) -> None:
        self._cohort, self._row = cohort, enrollment.pools[cohort].row
        self._schedule, self._held = enrollment.follow_up.schedule, enrollment.held(cohort)
        self._names, self._pool = np.array([one.name for one in self._held], object), Pool()

    def _ratios(self, stratum: Stratum) -> Floats:
        curves = padded(stratum.curves[self._cohort], self._schedule.rows)
        return as_estimates(curves, self._schedule.anchor)[:, self._row]

    def _without_each(self, joined: Joined) -> Iterator[tuple[int, Floats]]:
        """Sums from either end spare a subtraction, whose dust would pass for people."""
        places = [i for i, one in enumerate(self._held) if one.name in joined.rates]
        terms = np.array(
            [terms_of(self._held[i], self._cohort, joined.rates[self._names[i]]) for i in places]
        )
        others = np.zeros_like(terms)
        others[1:] += terms[:-1].cumsum(axis=0)
        others[:-1] += terms[:0:-1].cumsum(axis=0)[::-1]
        for place, sums in zip(places, others, strict=True):
            cohorts = as_cohorts(sums, joined, self._cohort)
            yield place, self._ratios(Stratum(joined.follow_up, "", joined.reference, cohorts))

    def add(self, stratum: Stratum) -> None:
        """The pool has a row for each stratum that is left out."""
        ratios = np.tile(self._ratios(stratum), (len(self._held), 1))
        weights = stratum.weight * (self._names != stratum.name)
        if isinstance(stratum, Joined):
            for place, without in self._without_each(stratum):
                ratios[place] = without
                weights[place] = max(weights[place] - self._held[place].weight, 0)
        self._pool.add(ratios, weights)

    def result(self) -> tuple[OtherSetting, ...]:
        if len(self._held) < 2:
            return ()
        ratios = self._pool.curves()
        if not FITS[self._schedule.settings.fit].has_scale:
            ratios[:, LEVEL] = np.nan
        return tuple(
            OtherSetting(f"without stratum {name}", False, level, change, omits=name)
            for name, (level, change) in zip(self._names, ratios.tolist(), strict=True)
        )
