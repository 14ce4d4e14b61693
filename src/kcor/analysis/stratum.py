"""The analysis of one stratum, as rows of the result tables."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from kcor.analysis.bands import Resampled
from kcor.analysis.cohort_rows import fit_row, hazard_columns
from kcor.analysis.context import stratum_contexts
from kcor.analysis.contrast import Columns, Contrast, contrast_rows
from kcor.analysis.follow_up import FollowUp
from kcor.analysis.notices import CohortEnds, NoComparison, Notice
from kcor.analysis.verdict import verdict_of
from kcor.arrays import Floats
from kcor.comparison.bootstrap import Reading
from kcor.comparison.cohort import Cohort, fit_cohorts
from kcor.comparison.pair import Comparison
from kcor.diagnostics.gate import fit_halves
from kcor.estimator.hazards import Counts, Observed, on_schedule, usable_rows, while_followed
from kcor.fits import FITS
from kcor.streams import stream


@dataclass(frozen=True)
class Stratum:
    """Each cohort's counts, or its hazards where the input has no counts, on the input's rows."""

    follow_up: FollowUp
    name: str
    reference: str
    series: dict[str, Counts | Floats]
    sizes: dict[str, float]
    is_pooled: bool


@dataclass
class StratumResult:
    """`contrasts` and `weight` are what the pool needs."""

    rows: dict[str, list[Columns]] = field(default_factory=lambda: defaultdict(list))
    notices: list[Notice] = field(default_factory=list)
    contrasts: dict[str, Contrast] = field(default_factory=dict)
    weight: Floats = field(default_factory=lambda: np.ones(1))

    def record(self, key: Columns, contrast: Contrast, follow_up: FollowUp) -> None:
        for name, rows in contrast_rows(contrast, follow_up).items():
            self.rows[name] += [key | row for row in rows]


class _Analyst:
    def __init__(self, stratum: Stratum) -> None:
        self.stratum, self.follow_up, self.result = stratum, stratum.follow_up, StratumResult()
        self.schedule = self.follow_up.schedule
        self.whole = {
            label: on_schedule(data, self.follow_up.edges, self.schedule)
            for label, data in stratum.series.items()
        }
        self.observed = {label: while_followed(one) for label, one in self.whole.items()}
        self.cohorts: dict[str, Cohort] = {}
        self.curves: dict[str, dict[str, Floats]] = {}

    def key(self, cohort: str) -> Columns:
        return {"enrollment": self.follow_up.label, "stratum": self.stratum.name, "cohort": cohort}

    def fit(self, groups: list[list[str]]) -> None:
        """Each group is fitted together, its first cohort as the reference."""
        rows = {}
        for labels in groups:
            observed = [self.observed[label] for label in labels]
            fitted = zip(labels, fit_cohorts(observed), fit_halves(observed), strict=True)
            for label, cohort, halves in fitted:
                self.cohorts[label], rows[label] = cohort, fit_row(cohort, halves)
        for label, whole in self.whole.items():
            self.curves[label] = hazard_columns(self.cohorts[label], whole)
            totals = {
                "n": self.stratum.sizes[label],
                "events": self.curves[label]["events"].sum(),
            }
            self.result.rows["fits"].append(self.key(label) | rows[label] | totals)
            self.result.rows["findings"] += [
                self.key(label) | {"reference": ""} | check.finding()._asdict()
                for check in self.cohorts[label].checks
            ]
            hazards = self.key(label) | self.follow_up.times | self.curves[label]
            self.result.rows["hazards"].append(hazards)
            self._note_end(label, whole)

    def _note_end(self, label: str, whole: Observed) -> None:
        if (rows := usable_rows(whole)) < self.schedule.rows:
            refills = whole.counts is not None and bool(whole.counts.at_risk[rows + 1 :].any())
            t = int(self.schedule.first[rows])
            self.result.notices.append(CohortEnds(self.stratum.name, label, t, refills))

    def _readings(self, observed: list[Observed]) -> list[Reading]:
        fit, settings = FITS[self.schedule.settings.fit], self.schedule.settings
        readings = [Reading(fit, np.arange(self.schedule.rows))]
        has_intervals = settings.bootstrap or settings.interval == "delta"
        if fit.rival and has_intervals and observed[0].counts is not None:
            lasts = [cohort.schedule.rows - 1 for cohort in observed]
            readings.append(Reading(FITS[fit.rival], np.unique([self.schedule.anchor, *lasts])))
        return readings

    def compare(self, labels: list[str]) -> None:
        observed, seed = [self.observed[label] for label in labels], self.schedule.settings.seed
        streams = [stream(seed, self.follow_up.label, self.stratum.name, one) for one in labels]
        readings = self._readings(observed)
        resampled = Resampled(observed, readings, streams)
        pairs = [Comparison(self.cohorts[label], self.cohorts[labels[0]]) for label in labels[1:]]
        series = [self.stratum.series[label] for label in labels]
        contexts = stratum_contexts(pairs, series, self.follow_up)
        for index, (label, pair, context) in enumerate(
            zip(labels[1:], pairs, contexts, strict=True), start=1
        ):
            last, rival = pair.schedule.rows - 1, None
            if len(readings) > 1:
                rival = resampled.curves(1, index).at(int(np.searchsorted(readings[1].rows, last)))
            contrast = Contrast(
                curves=resampled.curves(0, index),
                rival=rival,
                last=last,
                verdict=verdict_of(pair),
                context=context,
                differences=self._differences(label, labels[0]),
            )
            self.result.record(self.key(label) | {"reference": labels[0]}, contrast, self.follow_up)
            if self.stratum.is_pooled:
                self.result.contrasts[label], self.result.weight = contrast, resampled.weight

    def _differences(self, cohort: str, reference: str) -> dict[str, Floats]:
        columns = {"difference": "adjusted_cumulative_hazard", "rmst_difference": "adjusted_rmst"}
        mine, theirs = self.curves[cohort], self.curves[reference]
        return {name: mine[column] - theirs[column] for name, column in columns.items()}


def analyse_stratum(stratum: Stratum) -> StratumResult:
    analyst, reference = _Analyst(stratum), stratum.reference
    others = [label for label in stratum.series if label != reference]
    if others and reference in stratum.series:
        analyst.fit([[reference, *others]])
        analyst.compare([reference, *others])
    elif stratum.series:
        analyst.fit([[label] for label in stratum.series])
        analyst.result.notices.append(NoComparison(stratum.name, reference))
    return analyst.result
