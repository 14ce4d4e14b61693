"""One comparison, pooled over strata."""

from kcor.analysis.bands import PooledCurves
from kcor.analysis.context import Context, pooled_context
from kcor.analysis.contrast import Contrast
from kcor.analysis.verdict import Verdict, pooled_verdict
from kcor.arrays import Floats
from kcor.estimator.schedule import Schedule


class PooledContrast:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._curves = PooledCurves()
        self._rival: PooledCurves | None = None
        self._verdicts: dict[str, tuple[Verdict, float]] = {}
        self._contexts: list[tuple[Context, float, bool]] = []

    def add(self, stratum: str, contrast: Contrast, weight: Floats) -> None:
        self._curves.add(contrast.curves, weight)
        reaches_end = contrast.last == self._schedule.rows - 1
        self._contexts.append((contrast.context, weight[0], reaches_end))
        if contrast.rival is not None and reaches_end:
            self._rival = self._rival or PooledCurves()
            self._rival.add(contrast.rival, weight)
        self._verdicts[stratum] = contrast.verdict, weight[0]

    def result(self) -> Contrast:
        curves = self._curves.curves()
        return Contrast(
            curves=curves,
            rival=self._rival.curves() if self._rival else None,
            last=self._schedule.rows - 1,
            verdict=pooled_verdict(self._verdicts, curves.values[0, 0], self._schedule),
            context=pooled_context(self._contexts),
        )
