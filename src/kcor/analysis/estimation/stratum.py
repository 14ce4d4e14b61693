"""The analysis of one stratum, as rows of the result tables."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from kcor.analysis.estimation.bands import Resampled
from kcor.analysis.estimation.cohort_rows import fit_row, hazard_columns
from kcor.analysis.estimation.context import stratum_contexts
from kcor.analysis.estimation.contrast import Columns, Contrast, contrast_rows
from kcor.analysis.estimation.endings import endings
from kcor.analysis.estimation.verdict import verdict_of
from kcor.analysis.preparation.follow_up import FollowUp
from kcor.analysis.preparation.names import input_labels
from kcor.analysis.preparation.pool_plan import Candidate, has_ratio
from kcor.analysis.preparation.read_out import Followed, ReadOut, read_out
from kcor.analysis.result.notices import NoComparison, Notice
from kcor.core.arrays import Floats
from kcor.core.streams import stream
from kcor.method.checks.gate import fit_halves
from kcor.method.comparison.bootstrap import FitAtRows
from kcor.method.comparison.cohort import FittedCohort, fit_cohorts
from kcor.method.comparison.pair import FittedPair
from kcor.method.estimator.hazards import Observed, while_followed
from kcor.method.fits import FITS


@dataclass(frozen=True)
class Stratum:
    """`pool_rows` has the read-out of each cohort's pool that takes this stratum."""

    follow_up: FollowUp
    name: str
    reference: str
    cohorts: dict[str, Followed]
    pool_rows: dict[str, int] = field(default_factory=dict)

    @classmethod
    def of(
        cls, follow_up: FollowUp, name: str, reference: str, series: Mapping[str, pd.DataFrame]
    ) -> Self:
        """`series` has each cohort's values, with a row for each t."""
        cohorts = {label: Followed.of(rows, follow_up) for label, rows in series.items()}
        return cls(follow_up, name, reference, cohorts)

    @cached_property
    def read_outs(self) -> dict[str, ReadOut]:
        """Of each cohort that is compared with the reference."""
        if self.reference not in self.cohorts:
            return {}
        others = (label for label in self.cohorts if label != self.reference)
        return {one: read_out((self.cohorts[one], self.cohorts[self.reference])) for one in others}

    @property
    def compared(self) -> list[str]:
        """The reference and then the others, or none if it has no comparison."""
        return [self.reference, *self.read_outs] if self.read_outs else []

    def observed(self) -> list[Observed]:
        """Those `compared`, each for as long as it has a hazard."""
        return [while_followed(self.cohorts[label].observed()) for label in self.compared]

    def streams(self) -> list[np.random.Generator]:
        """For the resamples of those `compared`. A cohort's name does not change them."""
        settings = self.follow_up.schedule.settings
        return [
            stream(settings.seed, self.follow_up.label, self.name, *input_labels(label, settings))
            for label in self.compared
        ]

    def candidates(self) -> dict[str, Candidate]:
        """What each cohort's pool needs to know of this stratum."""
        if not (observed := self.observed()):
            return {}
        weight = float(sum(one.events_in(one.schedule.anchor_rows) for one in observed))
        reference, *others = fit_cohorts(observed)
        return {
            label: Candidate(weight, one.row, has_ratio(FittedPair(cohort, reference).curves))
            for (label, one), cohort in zip(self.read_outs.items(), others, strict=True)
        }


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
        self.whole = {label: one.observed() for label, one in stratum.cohorts.items()}
        self.observed = {label: while_followed(one) for label, one in self.whole.items()}
        self.cohorts: dict[str, FittedCohort] = {}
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
                "n": self.stratum.cohorts[label].size,
                "events": self.curves[label]["events"].sum(),
            }
            self.result.rows["fits"].append(self.key(label) | rows[label] | totals)
            self.result.rows["findings"] += [
                self.key(label) | {"reference": ""} | check.finding()._asdict()
                for check in self.cohorts[label].checks
            ]
            hazards = self.key(label) | self.follow_up.times | self.curves[label]
            self.result.rows["hazards"].append(hazards)
        self.result.notices += endings(self.stratum.name, self.stratum.cohorts, self.whole)

    def _readings(self, has_counts: bool, rows: list[int]) -> list[FitAtRows]:
        fit, settings = FITS[self.schedule.settings.fit], self.schedule.settings
        readings = [FitAtRows(fit, np.arange(self.schedule.rows))]
        if fit.rival and has_counts and (settings.bootstrap or settings.interval == "delta"):
            readings.append(FitAtRows(FITS[fit.rival], np.unique([self.schedule.anchor, *rows])))
        return readings

    def compare(self) -> None:
        stratum, (reference, *labels) = self.stratum, self.stratum.compared
        # Each pair is read at its own read-out, and then at its pool's.
        wanted = list(enumerate(stratum.read_outs.values()))
        wanted += [(labels.index(one), ReadOut(row, row)) for one, row in stratum.pool_rows.items()]
        observed = [self.observed[label] for label in stratum.compared]
        readings = self._readings(observed[0].counts is not None, [one.row for _, one in wanted])
        resampled = Resampled(observed, readings, stratum.streams())
        pairs = [FittedPair(self.cohorts[label], self.cohorts[reference]) for label in labels]
        verdicts = list(map(verdict_of, pairs))
        curves = [resampled.curves(0, index + 1) for index in range(len(pairs))]
        contexts = stratum_contexts(
            pairs, [stratum.cohorts[one] for one in stratum.compared], wanted
        )
        for number, ((index, read), context) in enumerate(zip(wanted, contexts, strict=True)):
            label, rival = labels[index], None
            if len(readings) > 1:
                row = int(np.searchsorted(readings[1].rows, read.row))
                rival = resampled.curves(1, index + 1).at(row)
            contrast = Contrast(
                curves=curves[index],
                rival=rival,
                read_out=read.row,
                horizon=read.horizon,
                verdict=verdicts[index],
                context=context,
                differences=self._differences(label, reference),
            )
            if number < len(pairs):
                key = self.key(label) | {"reference": reference}
                self.result.record(key, contrast, self.follow_up)
            else:
                self.result.contrasts[label], self.result.weight = contrast, resampled.weight

    def _differences(self, cohort: str, reference: str) -> dict[str, Floats]:
        columns = {"difference": "adjusted_cumulative_hazard", "rmst_difference": "adjusted_rmst"}
        mine, theirs = self.curves[cohort], self.curves[reference]
        return {name: mine[column] - theirs[column] for name, column in columns.items()}


def analyse_stratum(stratum: Stratum) -> StratumResult:
    analyst = _Analyst(stratum)
    if stratum.compared:
        analyst.fit([stratum.compared])
        analyst.compare()
    elif stratum.cohorts:
        analyst.fit([[label] for label in stratum.cohorts])
        analyst.result.notices.append(NoComparison(stratum.name, stratum.reference))
    return analyst.result
