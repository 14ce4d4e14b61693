"""Fit and compare the cohorts of one stratum. This is the work that the cores share."""

from collections import ChainMap
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kcor.analysis.estimation.cohorts import cohort_result
from kcor.analysis.estimation.context import stratum_contexts
from kcor.analysis.estimation.contrast import Contrast, ContrastPart
from kcor.analysis.estimation.differences import GapErrors, Gaps, gaps_of
from kcor.analysis.estimation.resampling import Curves, Resampled
from kcor.analysis.estimation.verdict import Judged, verdict_of
from kcor.analysis.preparation.joining import Joined
from kcor.analysis.preparation.read_out import ReadOut
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.cohort import CohortResult
from kcor.analysis.runner import StratumOutput
from kcor.method.checks.gate import fit_halves
from kcor.method.comparison.bootstrap import FitAtRows
from kcor.method.comparison.cohort import FittedCohort, fit_cohorts
from kcor.method.comparison.pair import FittedPair
from kcor.method.estimator.hazards import Observed, while_followed
from kcor.method.estimator.schedule import Schedule
from kcor.method.fits import FITS


@dataclass(frozen=True)
class StratumResult:
    """Both are by cohort."""

    cohorts: dict[str, CohortResult]
    contrasts: dict[str, Contrast]


def _fitted(
    stratum: Stratum, observed: dict[str, Observed]
) -> Iterator[tuple[str, FittedCohort, CohortResult]]:
    """Those that are compared are fitted together, and any others each alone."""
    for labels in [stratum.compared] if stratum.compared else [[one] for one in observed]:
        group = [observed[label] for label in labels]
        for label, fit, halves in zip(labels, fit_cohorts(group), fit_halves(group), strict=True):
            yield (
                label,
                fit,
                cohort_result(stratum.place(label), stratum.cohorts[label], fit, halves),
            )


def _readings(schedule: Schedule, has_counts: bool, rows: list[int]) -> list[FitAtRows]:
    """The given fit in every row, and then any rival in these."""
    fit, settings = FITS[schedule.settings.fit], schedule.settings
    readings = [FitAtRows(fit, np.arange(schedule.rows))]
    if fit.rival and has_counts and (settings.bootstrap or settings.interval == "delta"):
        readings.append(FitAtRows(FITS[fit.rival], np.unique([schedule.anchor, *rows])))
    return readings


def _analyse_turn(
    stratum: Stratum, with_supplement: bool
) -> StratumOutput[StratumResult, ContrastPart]:
    observed = {label: while_followed(one.observed()) for label, one in stratum.cohorts.items()}
    fitted = list(_fitted(stratum, observed))
    fits = {label: fit for label, fit, _ in fitted}
    results = {label: result for label, _, result in fitted}
    own = StratumResult({label: results[label] for label in stratum.cohorts}, {})
    if not stratum.compared:
        return StratumOutput(own, {})

    reference, *labels = stratum.compared
    # Each pair is read at its own read-out, and then at its pool's.
    wanted = list(enumerate(stratum.read_outs.values()))
    wanted += [(labels.index(one), ReadOut(row, row)) for one, row in stratum.pool_rows.items()]
    has_counts = observed[reference].counts is not None
    readings = _readings(stratum.follow_up.schedule, has_counts, [one.row for _, one in wanted])
    resampled = Resampled([observed[one] for one in stratum.compared], readings, stratum.streams())
    pairs = [FittedPair(fits[label], fits[reference]) for label in labels]
    followed = [stratum.cohorts[one] for one in stratum.compared]
    contexts = stratum_contexts(pairs, followed, wanted, stratum.weight_scale)
    pool_contexts = dict(zip(stratum.pool_rows, contexts[len(pairs) :], strict=True))

    def rival_at(row: int, index: int) -> Curves | None:
        if len(readings) == 1:
            return None
        return resampled.curves(1, index + 1).at(int(np.searchsorted(readings[1].rows, row)))

    errors = GapErrors(resampled, schedule := stratum.follow_up.schedule)

    def gaps_at(row: int, index: int) -> Gaps | None:
        gaps = gaps_of(results[labels[index]], results[reference])
        return errors.added_to(gaps, index + 1, row) if gaps and with_supplement else gaps

    parts, strata = {}, len(stratum.rates) if isinstance(stratum, Joined) else 1
    for index, (label, read_out) in enumerate(stratum.read_outs.items()):
        curves, rival = resampled.curves(0, index + 1), rival_at(read_out.row, index)
        verdict = verdict_of(pairs[index], results[label], results[reference])
        gaps = gaps_at(read_out.row, index)
        own.contrasts[label] = Contrast(
            band=curves.reported(readings[0].fit),
            rival=rival.band() if rival else None,
            read_out=read_out,
            verdict=verdict,
            context=contexts[index],
            differences=gaps and gaps.finished(read_out.row, schedule.rows),
        )
        if label in stratum.pool_rows:
            parts[label] = ContrastPart(
                curves=curves,
                rival=rival_at(stratum.pool_rows[label], index),
                weight=stratum.weight_scale * resampled.weight,
                judged=Judged(stratum.name, strata, verdict, stratum.weight),
                context=pool_contexts[label],
                gaps=gaps_at(stratum.pool_rows[label], index),
            )
    return StratumOutput(own, parts)


def analyse_stratum(
    stratum: Stratum, with_supplement: bool = False
) -> StratumOutput[StratumResult, ContrastPart]:
    turns = stratum.in_turns(stratum.follow_up.schedule.settings.bootstrap)
    outputs = [_analyse_turn(turn, with_supplement) for turn in turns]
    cohorts = ChainMap(*(one.own.cohorts for one in outputs))
    contrasts = {label: one for own, _ in outputs for label, one in own.contrasts.items()}
    own = StratumResult({label: cohorts[label] for label in stratum.cohorts}, contrasts)
    return StratumOutput(own, outputs[0].for_pools)
