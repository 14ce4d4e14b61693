"""One comparison, pooled over strata."""

from dataclasses import replace

from kcor.analysis.estimation.bands import PooledCurves
from kcor.analysis.estimation.context import Context, pooled_context
from kcor.analysis.estimation.contrast import Contrast
from kcor.analysis.estimation.verdict import Verdict, pooled_verdict
from kcor.analysis.preparation.pool_plan import PoolPlan
from kcor.core.arrays import Floats
from kcor.method.estimator.schedule import Schedule


class PooledContrast:
    """Takes each stratum that the plan does not leave out, as read in the pool's row."""

    def __init__(self, plan: PoolPlan, schedule: Schedule) -> None:
        self._plan, self._schedule = plan, schedule
        self._curves = PooledCurves()
        self._rival: PooledCurves | None = None
        self._verdicts: dict[str, tuple[Verdict, float]] = {}
        self._contexts: list[tuple[Context, float]] = []

    def add(self, stratum: str, contrast: Contrast, weight: Floats) -> None:
        self._curves.add(contrast.curves, weight)
        context = contrast.context
        if stratum not in self._plan.weights:
            context = replace(context, tallies=0 * context.tallies, strata=0)
        self._contexts.append((context, weight[0]))
        if contrast.rival is not None:
            self._rival = self._rival or PooledCurves()
            self._rival.add(contrast.rival, weight)
        self._verdicts[stratum] = contrast.verdict, weight[0]

    def result(self) -> Contrast:
        curves, schedule = self._curves.curves().until(self._plan.rows), self._schedule
        return Contrast(
            curves=curves,
            rival=self._rival.curves() if self._rival else None,
            read_out=self._plan.row,
            horizon=self._plan.row,
            verdict=pooled_verdict(
                self._verdicts, curves.values[0, 0], schedule.head(self._plan.rows)
            ),
            context=pooled_context(self._contexts),
        )
