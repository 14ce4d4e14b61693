"""The registry's featured comparisons as arrays, and the frame of a job that studies them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from kcor.analysis.preparation.enrollment import Enrollment, prepare
from kcor.analysis.preparation.stratify import sum_strata
from kcor.analysis.result.place import ALL, POOLED
from kcor.core.arrays import Floats
from kcor.core.errors import InputError
from kcor.core.settings import Settings
from kcor.core.steps import first_day, step_of
from kcor.core.weeks import enrollment_week
from kcor.method.comparison.cohort import fit_cohorts
from kcor.method.comparison.pair import FittedPair
from kcor.method.estimator.contrasts import Pool, kcor_curves
from kcor.method.estimator.hazards import Counts, on_schedule
from kcor.method.estimator.schedule import Schedule
from kcor.method.estimator.standardise import standardised, stratum_terms
from scripts.job import Job, Missing, select
from scripts.registry_design import design_of

TableRows = Iterator[dict[str, object]]
CAUSE = "cause_events"
# Rates are per so many people.
PER = 100_000
# The values of the column `cause` in the tables.
ALL_CAUSES, NAMED, OTHER = "all", "named", "other"


@dataclass(frozen=True)
class Featured:
    """`table` is the enrollment's counts, of all cohorts."""

    role: str
    reference: str
    cohort: str
    table: pd.DataFrame
    settings: Settings

    @property
    def enrollment(self) -> str:
        return str(self.table.enrollment.iloc[0])

    @property
    def place(self) -> str:
        """To start a sentence with."""
        return f"The enrollment {self.enrollment}" if self.enrollment else "The registry"

    @property
    def labels(self) -> list[str]:
        return [self.reference, self.cohort]

    @property
    def key(self) -> dict[str, str]:
        names = ("role", "enrollment", "cohort", "reference")
        return {name: getattr(self, name) for name in names}

    def days(self, times: Iterable[int]) -> list[str]:
        """The date on which each starts; empty without a calendar."""
        enrolled, step = enrollment_week(self.enrollment), step_of(self.table)
        return ["" if enrolled is None else str(first_day(t, enrolled, step)) for t in times]

    @cached_property
    def _analysed(self) -> Enrollment:
        present = [label for label in self.settings.cohorts if (self.table.cohort == label).any()]
        return prepare(
            self.table, self.settings.changed(cohorts=present, reference=self.reference)
        ).enrollments[0]

    @property
    def whole(self) -> str:
        """The stratum that stands for all."""
        return POOLED if self.cohort in self._analysed.pools else ALL

    @cached_property
    def schedule(self) -> Schedule:
        """Before any binning, and up to where the analysis reads the comparison."""
        analysed = self._analysed
        read = analysed.pools.get(self.cohort) or analysed.strata[-1].read_outs[self.cohort]
        unbinned = analysed.follow_up.unbinned
        return unbinned.head(unbinned.row_of(analysed.follow_up.schedule.last[read.row]) + 1)

    def summed(self, table: pd.DataFrame) -> dict[str, dict[str, pd.DataFrame]]:
        """Some of the rows as the analysis sums them; `all` only if there is no other stratum."""
        strata = sum_strata(table, self.settings, []).sums if len(table) else {}
        return {
            name: {
                label: rows.reindex(self.schedule.first, fill_value=0)
                for label, rows in cohorts.items()
            }
            for name, cohorts in strata.items()
            if (name == ALL) == (self.whole == ALL)
        }

    @cached_property
    def strata(self) -> dict[str, dict[str, pd.DataFrame]]:
        """Those that have both cohorts."""
        strata = self.summed(self.table)
        return {name: one for name, one in strata.items() if set(self.labels) <= set(one)}

    def column(self, name: str, strata: list[str], labels: list[str] | None = None) -> Floats:
        """With the axes cohort, stratum and row."""
        series = [[self.strata[one][label] for one in strata] for label in labels or self.labels]
        return np.array([[rows[name] for rows in cohort] for cohort in series], dtype=float)

    def counts(self, strata: list[str], labels: list[str] | None = None) -> Counts:
        return Counts(*(self.column(name, strata, labels) for name in ("at_risk", "events")))

    def with_deaths(self, least: float, labels: list[str] | None = None) -> list[str]:
        """The strata in which each cohort has so many deaths after the skip."""
        after, labels = self.schedule.skipped, labels or self.labels
        return [
            name
            for name, cohorts in self.strata.items()
            if all(
                one in cohorts and cohorts[one].events.iloc[after:].sum() >= least for one in labels
            )
        ]

    def compared(self, counts: Counts) -> FittedPair:
        """By the analyst's own code. The first axis of `counts` has the reference and a cohort."""
        edges, schedule = self.schedule.edges, self.schedule.binned()
        reference, cohort = fit_cohorts(
            [on_schedule(counts.take(i), edges, schedule) for i in (0, 1)]
        )
        return FittedPair(cohort, reference)

    def pooled(self, strata: list[str], counts: Counts, adjusted: bool = True) -> Floats:
        """Pooled KCOR by scale, replicate and row, if these strata had these counts.

        The axes of `counts` are cohort, replicate, stratum and row.
        """

        def of(name: str) -> Counts:
            if name in strata:
                return counts.take(np.s_[:, :, strata.index(name)])
            return self.counts([name])

        def curves(both: Counts) -> Floats:
            pair = self.compared(both)
            if adjusted:
                return pair.curves
            mine, theirs = (one.fit.observed.cumulative for one in pair.both)
            return kcor_curves(mine, theirs, pair.schedule.anchor)

        if (plan := self._analysed.pools.get(self.cohort)) is None:
            return curves(of(ALL))
        pool = Pool()
        for name in filter(plan.fits_apart, plan.weights):
            pool.add(curves(of(name)), np.array(plan.weights[name]))
        if plan.joined:
            terms = (
                stratum_terms(np.array(of(name)), rate) for name, rate in plan.joined.rates.items()
            )
            joined = Counts(*standardised(sum(terms, np.zeros(()))))
            pool.add(curves(joined), np.array(plan.joined.weight))
        return pool.curves()

    def ends(self, adjusted: bool = True) -> Floats:
        """The level and the change that the registry's own counts give."""
        return self.pooled([], self.counts([]), adjusted)[:, 0, -1]


class Findings:
    """A job's tables, and what the registry lacked for them."""

    def __init__(self, job: Job) -> None:
        self.job, self.missing = job, dict[str, str]()
        self._parts: dict[str, list[pd.DataFrame]] = defaultdict(list)

    def add(self, name: str, rows: pd.DataFrame | list[dict[str, object]], **key: object) -> None:
        if len(table := pd.DataFrame(rows)):
            self._parts[name].append(
                table.assign(**key)[[*key, *table.columns.drop(list(key), errors="ignore")]]
            )

    def lacks(self, key: str, sentence: str) -> None:
        if sentence not in self.missing.values():
            print(f"warning: {sentence}")
        self.missing[key] = sentence

    @contextmanager
    def attempt(self, key: str) -> Iterator[None]:
        try:
            yield
        except Missing as lack:
            self.lacks(key, str(lack))
        except InputError as error:
            self.lacks(key, f"The registry cannot be analysed so: {error}.")

    @cached_property
    def counts(self) -> pd.DataFrame:
        if "events" not in (counts := self.job.table("counts")):
            raise Missing("The registry has hazards only, and this needs counts of deaths.")
        return counts

    def each_featured(self, study: Callable[[Featured], object]) -> None:
        design = design_of(self.job)
        for role, one in (("main", design.main), ("booster", design.booster)):
            with self.attempt(role):
                if one is not None or role == "main":
                    one = one or design.featured
                    settings = design.settings(self.job.params["settings"], one.enrollment)
                    table = select(self.counts, enrollment=one.enrollment)
                    settings = settings.for_step(step_of(table))
                    study(Featured(role, one.reference, one.cohort, table, settings))

    def refitted(self, featured: Featured, fit: str) -> Featured | None:
        """Under the configured settings of another fit, if the job has them."""
        for values in self.job.params["fits"]:
            if values["fit"] == fit:
                settings = design_of(self.job).settings(values, featured.enrollment)
                return replace(featured, settings=settings.for_step(step_of(featured.table)))
        return None

    def save(self) -> None:
        names = [name.removesuffix(".csv") for name in self.job.outputs if name.endswith(".csv")]
        tables = {name: pd.concat(self._parts[name] or [pd.DataFrame()]) for name in names}
        self.job.save(**tables, about=self.job.about() | {"missing": self.missing})


def found(job: Job, name: str, *lacks: str) -> pd.DataFrame:
    """One of those tables. If it is empty, `Missing` says why, by the first of `lacks` known."""
    if (table := job.table(name)).empty:
        missing = job.about()["missing"]
        reasons = [missing[key] for key in lacks if key in missing] or list(missing.values())
        raise Missing(reasons[0] if reasons else "The registry has too few deaths for this.")
    return table
