"""Analyses of the registry. What it lacks is recorded, so that the paper still builds."""

import pandas as pd

from kcor.analysis.result.whole import Result
from kcor.core.columns import BIRTH
from kcor.core.settings import Window
from kcor.method.kernels import compiled
from kcor.report.frames import Frames
from kcor.report.words.reasons import reasons_cell
from scripts.job import Job, Missing, select
from scripts.registry_analysis import analyse_present, counts_of, has_births
from scripts.registry_design import design_of

TABLES = ("fits", "hazards", "kcor", "comparisons", "choices")


def _stacked(analyses: list[Result], name: str) -> pd.DataFrame:
    parts = [Frames(one, reasons_cell).named([name])[name] for one in analyses]
    return pd.concat(parts) if parts else pd.DataFrame()


@compiled()
def analysis(job: Job) -> None:
    counts, design = job.table("counts"), design_of(job)
    analyses, missing = [], {}
    for enrollment in design.enrollments:
        settings = design.settings(job.params["settings"], enrollment)
        try:
            analyses.append(
                analyse_present(counts_of(counts, enrollment), settings, settings.bootstrap > 0)
            )
        except Missing as lack:
            missing[enrollment] = str(lack)
    tables = {name: _stacked(analyses, name) for name in TABLES}
    job.save(**tables, about=job.about() | {"missing": missing})


def _pseudo_doses(counts: pd.DataFrame, doses: list[str], births: list[Window]) -> pd.DataFrame:
    """Each band of births becomes a cohort, and each dose a stratum."""
    if len(births) < 2:
        raise Missing("The registry has no two bands of birth years.")
    counts = select(counts, cohort=doses)
    bands = [counts[counts[BIRTH].between(*years)] for years in births]
    for band, (first, last) in zip(bands, births, strict=True):
        if band.empty:
            raise Missing(
                f"The registry has no births in {first}–{last} with dose {' or '.join(doses)}."
            )
    if "hazard" in counts:
        raise Missing(
            "The registry has hazards only, and birth years cannot be summed without counts."
        )
    return pd.concat(
        band.drop(columns=BIRTH).assign(dose="dose " + band.cohort, cohort=str(number))
        for number, band in enumerate(bands)
    )


def _standardised(result: Result) -> pd.DataFrame:
    """The comparisons. A pool also gets the change in the ratio of its strata's summed adjusted
    hazards, with equal weights, as a standard population would give it."""
    frames = Frames(result, reasons_cell)
    table, hazards = frames.comparisons(), frames.hazards()
    sums = hazards[hazards.stratum != "all"].pivot_table(
        "adjusted_cumulative_hazard", "t", ["cohort", "stratum"]
    )
    sums = sums.dropna().T.groupby("cohort").sum().T
    (schedule,) = result.schedules.values()
    ratios = sums.div(sums[table.reference.iloc[0]], axis=0)
    first, last = ratios.reindex([schedule.first[schedule.anchor], table.t.min()]).to_numpy()
    changes = table.cohort.map(pd.Series(last / first, sums.columns))
    return table.assign(standardised=changes.where(table.stratum == "pooled"))


@compiled()
def age_shift(job: Job) -> None:
    """What the registry lacks of the configured control gives way to the featured comparisons."""
    counts, design, wanted = job.table("counts"), design_of(job), job.params["design"]
    enrollments = [one for one in wanted["enrollments"] if one in design.enrollments]
    enrollments = enrollments or [one.enrollment for one in design.comparisons.values()]
    doses, births = wanted["doses"], wanted["births"]
    if design.main and not set(doses) <= set(design.cohorts):
        doses = design.main.cohorts
    if not all(has_births(counts, years) for years in births):
        births = list(design.births)
    # Every band is in every analysis, so that all comparisons pool with the same weights.
    labels = [str(number) for number in range(len(births))]
    analyses, missing = [], {}
    for enrollment in enrollments:
        settings = design.settings(job.params["settings"], enrollment).changed(by="dose")
        try:
            shifted = _pseudo_doses(counts_of(counts, enrollment), doses, births)
            analyses += [
                analyse_present(shifted, settings.changed(cohorts=labels[first:] + labels[:first]))
                for first in range(len(labels) - 1)
            ]
        except Missing as lack:
            missing[enrollment] = str(lack)
    comparisons = pd.concat(list(map(_standardised, analyses)) or [pd.DataFrame()])
    tables = {"kcor": _stacked(analyses, "kcor"), "comparisons": comparisons}
    for name, table in tables.items():
        if not table.empty:
            later = table.cohort.astype(int) > table.reference.astype(int)
            tables[name] = table[later & (table.stratum != "all")]
    job.save(**tables, about=job.about() | {"missing": missing, "births": births})
