"""Draw some of the studies' data sets again, and set lifelines' fits beside the stored ones."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kcor.core.arrays import Z_95, Floats
from kcor.core.errors import InputError
from kcor.core.streams import stream
from kcor.method.cox import Coefficient
from kcor.simulation.counts import draw_counts
from scripts.job import Job, one_row, read_table, select
from scripts.studies.comparator import LifelinesEstimate, comparator_of
from scripts.studies.cox_null import published_event_times
from scripts.studies.design import StudyDesign
from scripts.studies.lifelines_people import cox_on_groups


class Standard(NamedTuple):
    comparator: str
    measure: str
    tolerance: float


EXACT_COX = Standard("Cox regression on exact times", "log hazard ratio", 1e-6)


class Refit(NamedTuple):
    standard: Standard
    dataset: str
    ours: Coefficient
    theirs: LifelinesEstimate

    def gaps(self) -> tuple[float, float]:
        """In the coefficient, and in its standard error if lifelines gives one."""
        gap, error_gap = np.abs(np.subtract(self.ours[:2], self.theirs))
        comparator, measure, tolerance = self.standard
        if not (gap <= tolerance and (error_gap <= tolerance or np.isnan(self.theirs[1]))):
            raise InputError(
                f"{comparator} differs from lifelines on {self.dataset}: by {gap:.2g} in the "
                f"{measure} and {error_gap:.2g} in its standard error; {tolerance:g} is allowed"
            )
        return gap, error_gap


def largest_gaps(refits: list[Refit]) -> pd.DataFrame:
    """A row for each method, the ratios first. A gap past its tolerance is an error."""
    rows = []
    in_order = sorted(refits, key=lambda refit: (not refit.ours.is_ratio, refit.standard))
    for standard in dict.fromkeys(refit.standard for refit in in_order):
        own = [refit for refit in refits if refit.standard == standard]
        gap, error_gap = np.max([refit.gaps() for refit in own], axis=0)
        rows.append(
            {
                "comparator": standard.comparator,
                "datasets": len({refit.dataset for refit in own}),
                "largest_gap": gap,
                "largest_error_gap": error_gap,
                "tolerance": standard.tolerance,
                "measure": standard.measure,
            }
        )
    return pd.DataFrame(rows)


def stored_coefficient(estimate: Floats, upper: Floats, is_ratio: bool) -> Coefficient:
    """The inverse of `Coefficient.with_interval`."""
    value, limit = np.log([estimate, upper]) if is_ratio else (estimate, upper)
    return Coefficient(value, (limit - value) / Z_95, is_ratio)


def _study_refits(design: StudyDesign, runs: pd.DataFrame) -> Iterator[Refit]:
    rng = stream(design.seed, design.name, 0)
    counts = draw_counts(design.scenario, len(design.runs_of(0)), rng)
    for name, use in design.comparators.items():
        comparator = comparator_of(use.model)
        fitted = select(runs, method=name, run=list(design.runs_of(0))).dropna(subset="estimate")
        if (twin := comparator.in_lifelines) is None or fitted.empty:
            continue
        row = fitted.iloc[0]
        yield Refit(
            Standard(comparator.title, twin.measure, twin.tolerance),
            f"{design.name}, run {row.run}",
            stored_coefficient(row.estimate, row.upper, is_ratio=row.null == 1),
            twin.fit(counts.take(np.s_[row.run, :2, design.weeks_of(use)])),
        )


def cox_on_times(times: list[Floats], end: float) -> LifelinesEstimate:
    """From each person's own time, censored at `end`."""
    people = pd.concat(
        pd.DataFrame({"time": np.minimum(time, end), "died": time <= end, "cohort": cohort})
        for cohort, time in enumerate(times)
    )
    groups = people.value_counts().astype(float).reset_index(name="people")
    return cox_on_groups(groups, tied=False)


def _cox_null_refit(design: dict[str, Any], summary: pd.DataFrame) -> Refit:
    """At the largest θ, where the bias is largest and the deaths are fewest."""
    theta = max(design["thetas"])
    times = published_event_times(theta, design["size"], design["baseline"], design["seed"])
    row = one_row(summary, theta=theta)
    return Refit(
        EXACT_COX,
        f"the null with θ = {theta:g}",
        stored_coefficient(row.cox_hr, row.cox_upper, is_ratio=True),
        cox_on_times(times, design["weeks"]),
    )


def run(job: Job) -> None:
    *shards, cox_null = map(read_table, job.inputs)
    refits = [_cox_null_refit(job.params["cox_null"], cox_null)]
    for design, runs in zip(job.params["designs"], shards, strict=True):
        refits += _study_refits(StudyDesign.checked(design), runs)
    job.save(gaps=largest_gaps(refits))
