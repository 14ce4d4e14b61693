"""KCOR with its interval in one row only, for the groupings that need no curve and no verdict."""

from collections.abc import Mapping

from kcor.analysis.estimation.resampling import Curves, PooledCurves, ReadInRows
from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.estimates import CHANGE, LEVEL, Estimate
from kcor.analysis.result.place import Place
from kcor.analysis.runner import StratumOutput
from kcor.core.arrays import Floats
from kcor.core.settings import Settings
from kcor.method.fits import FITS

# The level and the change.
Ratios = tuple[Estimate, Estimate]


def _ratios(curves: Curves, settings: Settings) -> Ratios:
    band = curves.reported(FITS[settings.fit])
    return band.at(LEVEL, 1), band.at(CHANGE, 1)


def ratios_in(
    stratum: Stratum, rows: Mapping[Place, int]
) -> StratumOutput[dict[str, Ratios], tuple[Curves, Floats]]:
    """A stratum's own are wanted only where `rows` has its place."""
    own = {one: rows[place] for one in stratum.read_outs if (place := stratum.place(one)) in rows}
    if not (wanted := [*own.values(), *stratum.pool_rows.values()]):
        return StratumOutput({}, {})
    read, settings = ReadInRows(stratum, wanted), stratum.follow_up.schedule.settings
    return StratumOutput(
        {one: _ratios(read.curves(one, row), settings) for one, row in own.items()},
        {one: (read.curves(one, row), read.weight) for one, row in stratum.pool_rows.items()},
    )


class RatioPool:
    def __init__(self, enrollment: Enrollment, cohort: str) -> None:
        self._curves, self._settings = PooledCurves(), enrollment.follow_up.schedule.settings

    def add(self, part: tuple[Curves, Floats]) -> None:
        self._curves.add(*part)

    def result(self) -> Ratios:
        return _ratios(self._curves.curves(), self._settings)
