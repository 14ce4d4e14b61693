"""The featured comparisons side by side, under each way to estimate them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from kcor.protocol.calibration import widen
from scripts.job import Job, Missing, select
from scripts.registry_design import design_of
from scripts.registry_rows import featured, why_absent
from scripts.tables.output import paper_table

LEVEL, CHANGE = "Level", "Change"
INTERVALS = {
    LEVEL: ["kcor", "lower", "upper"],
    CHANGE: ["kcor_anchored", "anchored_lower", "anchored_upper"],
}
OTHER_FITS = {"v7": "Version 7", "paired": "Paired fit"}
OTHER_SETTINGS = {
    "ageing baseline": "With a baseline that ages",
    "late anchor": "With the anchor half a year later",
}


def _sigma(job: Job) -> float:
    controls = job.table("tableR21")
    if "missing" in controls:
        return np.nan
    return float(select(controls, kind="all", method="least-squares").sigma.max())


def _rows(job: Job, role: str, key: dict[str, str]) -> Iterator[tuple[object, ...]]:
    given = select(job.table("default/comparisons"), **key).iloc[0]
    yield LEVEL, "cox", "Cox's hazard ratio", given.cox_hr
    yield LEVEL, "kcor", "KCOR", *given[INTERVALS[LEVEL]]
    change = given[INTERVALS[CHANGE]].to_numpy(float)
    yield CHANGE, "kcor", "KCOR", *change
    yield CHANGE, "widened", "With the interval widened", change[0], *widen(*change, _sigma(job))
    varied = select(job.table("causes/sensitivity"), role=role)
    for setting, words in OTHER_SETTINGS.items():
        for row in select(varied, setting=setting).itertuples():
            yield CHANGE, setting, words, row.kcor_anchored
    values = [*varied.get("kcor_anchored", ())]
    for fit, words in OTHER_FITS.items():
        for _, row in select(job.table(f"{fit}/comparisons"), **key).iterrows():
            yield CHANGE, fit, words, *row[INTERVALS[CHANGE]]
            values.append(row.kcor_anchored)
    tried = pd.Series([*values, change[0], given.range_low, given.range_high])
    yield CHANGE, "least", "Least under other settings", tried.min()
    yield CHANGE, "greatest", "Greatest under other settings", tried.max()


@paper_table
def estimates(job: Job) -> pd.DataFrame:
    if not (keys := featured(design_of(job), job.table("default/comparisons"))):
        raise Missing(why_absent(job) or "The registry has too few events for an anchored KCOR.")
    names, parts = ["scale", "estimate", "words"], []
    for role in ("main", "booster"):
        columns = [*names, role, f"{role}_lower", f"{role}_upper"]
        rows = _rows(job, role, keys[role]) if role in keys else ()
        parts.append(pd.DataFrame(rows, columns=columns).set_index(names).astype(float))
    table = pd.concat(parts, axis=1).reset_index()
    has_interval = table.main_lower.notna() | table.booster_lower.notna()
    return table[has_interval | (table.estimate != "widened")]
