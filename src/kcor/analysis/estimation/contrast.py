"""One comparison as it is estimated, in a stratum or pooled, before its cohorts stand beside it."""

from collections import defaultdict
from dataclasses import dataclass

from kcor.analysis.estimation.context import Context, pooled_context
from kcor.analysis.estimation.differences import Gaps, pooled_gaps
from kcor.analysis.estimation.resampling import Curves, PooledCurves
from kcor.analysis.estimation.verdict import Judged, pooled_verdict
from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.read_out import ReadOut
from kcor.analysis.result.comparison import Differences
from kcor.analysis.result.estimates import Band
from kcor.analysis.result.place import POOLED
from kcor.analysis.result.verdict import Verdict
from kcor.core.arrays import Floats
from kcor.method.fits import FITS


@dataclass(frozen=True, kw_only=True)
class Contrast:
    """`rival` is the other gamma fit, at the anchor and at the read-out."""

    band: Band
    rival: Band | None
    read_out: ReadOut
    verdict: Verdict
    context: Context
    differences: Differences | None

    @property
    def row(self) -> int:
        """Where it is reported: its last KCOR up to the read-out, or with none, the horizon."""
        defined = self.band.defined_rows()
        defined = defined[defined <= self.read_out.row]
        return int(defined[-1]) if len(defined) else self.read_out.horizon

    @property
    def fits_disagree(self) -> bool:
        """Whether the two fits' intervals fail to overlap, on either scale."""
        one, other, row = self.band, self.rival, self.row
        if other is None or row != self.read_out.row:
            return False
        above, below = one.lower[:, row] > other.upper[:, 1], other.lower[:, 1] > one.upper[:, row]
        return bool((above | below).any())


@dataclass(frozen=True, kw_only=True)
class ContrastPart:
    """A stratum as read in its pool's row, with its replicates and its weight in each."""

    curves: Curves
    rival: Curves | None
    weight: Floats
    judged: Judged
    context: Context
    gaps: Gaps | None


class ContrastPool:
    def __init__(self, enrollment: Enrollment, cohort: str) -> None:
        self._plan, self._schedule = enrollment.pools[cohort], enrollment.follow_up.schedule
        self._curves = PooledCurves()
        self._rival: PooledCurves | None = None
        self._pairs = [one.pair(cohort) for one in enrollment.held(cohort)]
        self._verdicts: list[Judged] = []
        self._gaps: dict[str, Gaps] = {}
        self._people: dict[str, float] = defaultdict(float)
        for one, pair in zip(enrollment.held(cohort), self._pairs, strict=True):
            name = POOLED if self._plan.joins(one.name) else one.name
            self._people[name] += sum(side.size for side in pair)
        self._contexts: list[tuple[Context, float]] = []

    def add(self, part: ContrastPart) -> None:
        self._curves.add(part.curves, part.weight)
        self._contexts.append((part.context, part.weight[0]))
        if part.rival is not None:
            self._rival = self._rival or PooledCurves()
            self._rival.add(part.rival, part.weight)
        self._verdicts.append(part.judged)
        if part.gaps:
            self._gaps[part.judged.name] = part.gaps

    def _differences(self) -> Differences | None:
        if not self._gaps:
            return None
        gaps = pooled_gaps(list(self._gaps.values()), [self._people[one] for one in self._gaps])
        return gaps.finished(self._plan.row, self._plan.rows)

    def result(self) -> Contrast:
        plan, schedule = self._plan, self._schedule
        curves = self._curves.curves().until(plan.rows)
        return Contrast(
            band=curves.reported(FITS[schedule.settings.fit]),
            rival=self._rival.curves().band() if self._rival else None,
            read_out=ReadOut(plan.row, plan.row),
            verdict=pooled_verdict(self._verdicts, curves.values[0, 0], schedule.head(plan.rows)),
            context=pooled_context(self._contexts, self._pairs, plan.row),
            differences=self._differences(),
        )
