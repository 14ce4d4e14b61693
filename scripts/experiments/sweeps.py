"""One comparison of the registry, a year after enrollment, under many settings."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from kcor.columns import BIRTH, COUNTS
from kcor.settings import Settings
from kcor.weeks import enrollment_week
from scripts.experiments.registry import analyse_present, counts_of
from scripts.job import Job, Missing
from scripts.registry_design import Design, design_of

KEPT = ["kcor_anchored", "anchored_lower", "anchored_upper", "paper_gate", "identified", "stratum"]
STRICT = "paper_gate_strict"
Case = tuple[dict[str, Any], Settings]


def _read_out(counts: pd.DataFrame, settings: Settings, week: int) -> dict[str, Any]:
    analysis = analyse_present(counts, settings)
    kcor = analysis.kcor.merge(analysis.comparisons[["stratum", "cohort", STRICT]])
    stratum = "all" if settings.bands == "none" else "pooled"
    rows = kcor[(kcor.stratum == stratum) & (kcor.t <= week) & (kcor.t_last >= week)]
    if rows.empty:
        raise Missing(f"The registry gives no stratum '{stratum}' at week {week}.")
    return rows.iloc[0][[*KEPT, STRICT]].to_dict()


def _summed_over_births(counts: pd.DataFrame) -> pd.DataFrame:
    """As each analysis of all ages would do it, but once."""
    if BIRTH not in counts or "events" not in counts or (counts[BIRTH] < 0).all():
        return counts
    known = counts[counts[BIRTH] >= 0]
    return known.groupby(["enrollment", "cohort", "t"], as_index=False)[COUNTS].sum()


def _run(job: Job, cases: Callable[[Job, Design], Iterator[Case]]) -> None:
    rows, missing, design = [], {}, design_of(job)
    if design.main:
        counts = counts_of(job.table("counts"), design.main.enrollment)
        summed = _summed_over_births(counts)
        for key, settings in cases(job, design):
            try:
                data = summed if settings.bands == "none" else counts
                rows.append(key | _read_out(data, settings, job.params["read_out"]))
            except Missing as lack:
                missing[str(lack)] = str(lack)
    job.save(estimates=pd.DataFrame(rows), about=job.about() | {"missing": missing})


def _grid(job: Job, design: Design) -> Iterator[Case]:
    grid, main = job.params["design"], design.featured
    settings = design.settings(job.params["settings"], main.enrollment)
    (start, end), *_ = settings.windows(enrollment_week(main.enrollment))
    pairs = [pair for pair in grid["pairs"] if set(pair) <= set(design.cohorts)]
    for cohort, reference in pairs or [(main.cohort, main.reference)]:
        for anchor in grid["anchors"]:
            for offset in grid["start_offsets"]:
                quiet = f"{min(max(start + offset, 0), end)}:{end}"
                yield (
                    {"cohort": cohort, "reference": reference, "anchor": anchor, "offset": offset},
                    settings.changed(cohorts=(reference, cohort), anchor=anchor, quiet=quiet),
                )


def sweep(job: Job) -> None:
    _run(job, _grid)


def _variants(job: Job, design: Design) -> Iterator[Case]:
    main = design.featured
    for name, values in job.params["variants"].items():
        yield (
            {"variant": name},
            design.settings(values, main.enrollment).changed(cohorts=main.cohorts),
        )


def sensitivity(job: Job) -> None:
    _run(job, _variants)
