"""One comparison of the registry, a year after enrollment, under many settings."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from kcor.analysis.robustness.sensitivity import GIVEN, Changes
from kcor.core.errors import InputError
from kcor.core.settings import Settings
from kcor.core.weeks import enrollment_week
from kcor.method.fits import FITS
from kcor.method.kernels import compiled
from kcor.report.frames import Frames
from scripts.job import Job, Missing, select
from scripts.registry_analysis import analyse_present, counts_of, summed_over_births
from scripts.registry_design import RegistryDesign, design_of

KEPT = ["kcor_anchored", "anchored_lower", "anchored_upper", "paper_gate", "identified", "stratum"]
STRICT = "paper_gate_strict"
Case = tuple[dict[str, Any], Settings]


def _read_out(counts: pd.DataFrame, settings: Settings, week: int) -> dict[str, Any]:
    frames = Frames(analyse_present(counts, settings))
    kcor = frames.kcor().merge(frames.comparisons()[["stratum", "cohort", STRICT]])
    rows = kcor[(kcor.stratum == "all") & (kcor.t <= week) & (kcor.t_last >= week)]
    if rows.empty:
        raise Missing(f"The registry gives no result for all ages at week {week}.")
    return rows.iloc[0][[*KEPT, STRICT]].to_dict()


def _grid(job: Job, design: RegistryDesign) -> Iterator[Case]:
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


@compiled()
def sweep(job: Job) -> None:
    rows, missing, design = [], {}, design_of(job)
    if design.main:
        counts = summed_over_births(counts_of(job.table("counts"), design.main.enrollment))
        for key, settings in _grid(job, design):
            try:
                rows.append(key | _read_out(counts, settings, job.params["read_out"]))
            except Missing as lack:
                missing[str(lack)] = str(lack)
    job.save(estimates=pd.DataFrame(rows), about=job.about() | {"missing": missing})


def _varied(job: Job, design: RegistryDesign) -> pd.DataFrame:
    main, variants = design.featured, job.params["variants"]
    counts = counts_of(job.table("counts"), main.enrollment)
    counts = counts.drop(columns="cause_events", errors="ignore")
    settings = design.settings(job.params["settings"], main.enrollment)
    settings = settings.changed(cohorts=main.cohorts, at=job.params["read_out"])
    if main.enrollment in design.windows:  # The configured windows are of another calendar.
        variants = {name: one for name, one in variants.items() if "quiet" not in one}
    if "events" not in counts:
        variants = {
            name: one
            for name, one in variants.items()
            if not FITS[one.get("fit", settings.fit)].needs_counts
        }

    def table_under(given: Settings, varied: Changes) -> pd.DataFrame:
        return Frames(analyse_present(counts, given, varied=varied)).sensitivity()

    # Other bands are other strata, so each needs a table of its own.
    banded = {name: one for name, one in variants.items() if "bands" in one}
    parts = [table_under(settings, {n: variants[n] for n in variants if n not in banded})]
    for name, changes in banded.items():
        rows = select(table_under(settings.changed(**changes), {}), setting=GIVEN)
        parts.append(rows.assign(setting=name))
    return select(pd.concat(parts), stratum=["all", "pooled"]).rename(
        columns={"setting": "variant"}
    )


@compiled()
def sensitivity(job: Job) -> None:
    """What `kcor analyze` varies, and then the configured settings."""
    try:
        estimates, missing = _varied(job, design_of(job)), {}
    except (Missing, InputError) as lack:
        words = (
            str(lack)
            if isinstance(lack, Missing)
            else f"The registry cannot be analysed so: {lack}."
        )
        estimates, missing = pd.DataFrame(), {words: words}
    job.save(estimates=estimates, about=job.about() | {"missing": missing})
