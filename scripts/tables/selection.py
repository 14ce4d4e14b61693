"""Selection or harm: the rollout, and the three sides of a dose, observed and planted."""

import numpy as np
import pandas as pd

from kcor.analysis.robustness.sides import SPREAD
from kcor.core.arrays import Z_95
from kcor.method.estimator.calibration import widen
from kcor.report.frames import CHANGE_COLUMNS
from scripts.dispute.planting import BOTH, HARM, NOTHING, REFERENCE, SELECTION
from scripts.dispute.sides import DOSED, LEFT, REJOINED, SIDES
from scripts.job import Job, Missing, select
from scripts.registry_analysis import LONGEST_SKIP
from scripts.registry_design import design_of
from scripts.registry_rows import titled
from scripts.stories.featured import ALL_CAUSES, NAMED, OTHER, found
from scripts.tables.output import paper_table
from scripts.tables.real_controls import sigma_of

KEY = ["role", "enrollment", "cohort"]
STORIES = {
    NOTHING: "Nothing",
    SELECTION: "Selection into the dose",
    HARM: "A harm that sets in",
    REFERENCE: "Selection in the reference",
    BOTH: "Both selections, matched",
}


@paper_table
def campaigns(job: Job) -> pd.DataFrame:
    """`which` is first or last, where there are several."""
    rows = found(job, "campaigns", "rollout")
    which = ["first", *["between"] * (len(rows) - 2), "last"][: len(rows)]
    return rows.assign(which=which)


@paper_table
def changes(job: Job) -> pd.DataFrame:
    """A row a comparison and reading, with each side's change and interval, plain and widened.
    The `…mixed…` columns widen by the controls of mixed ages alone."""
    rows, cause = found(job, "changes").dropna(subset="kcor_anchored"), design_of(job).cause_name
    if (rows := rows[rows.role.isin(select(rows, side=REJOINED).role)]).empty:
        raise Missing("No featured dose has a cohort with one dose fewer that can be rejoined.")
    words = {
        ALL_CAUSES: "All deaths",
        NAMED: f"{cause} deaths",
        OTHER: "Other deaths",
        "skip": f"All, with a skip of {LONGEST_SKIP} weeks",
        "unadjusted": "All, unadjusted",
        "v7": "All, by version 7",
        "paired": "All, by our paired fit",
    }
    parts, sigma = [], sigma_of(job)
    for side in SIDES:
        own = select(rows, side=side).set_index([*KEY, "reading"])[CHANGE_COLUMNS]
        change, lower, upper = own.T.to_numpy()
        low, high = widen(change, lower, upper, sigma)
        own = own.set_axis([side, f"{side}_lower", f"{side}_upper"], axis=1)
        parts.append(own.assign(**{f"{side}_low": low, f"{side}_high": high}))
    table = pd.concat(parts, axis=1).reset_index()
    table["rejoined_mixed_low"], table["rejoined_mixed_high"] = widen(
        table.rejoined, table.rejoined_lower, table.rejoined_upper, sigma_of(job, kind=SPREAD)
    )
    order = table.reading.map(list(words).index) + len(words) * (table.role == "main")
    return titled(table.assign(words=table.reading.map(words)).iloc[order.argsort()])


def _tests(runs: pd.DataFrame, sigma: float) -> dict[str, float]:
    """An interval is 1.96 standard deviations over the data sets, and is widened by σ."""
    changes = runs[list(SIDES)]
    logs = np.log(changes.where((changes > 0) & (changes < np.inf)))
    row = {"datasets": len(runs), "uncorrected_share": runs.uncorrected.mean()}
    row |= np.exp(logs.mean()).to_dict()
    for prefix, more in (("", 0.0), ("widened_", sigma)):
        reach = Z_95 * np.hypot(logs.std(), more)
        for name, beyond in (
            ("mirror", -logs[LEFT] - reach[LEFT]),
            ("remains", logs[REJOINED] - reach[REJOINED]),
        ):
            row[f"{prefix}{name}_share"] = beyond.gt(0).where(beyond.notna()).astype(float).mean()
    return row


@paper_table
def planted(job: Job) -> pd.DataFrame:
    """`mirror_share` of the data sets show a fall in those left behind, and `remains_share` a rise
    in the rejoined. `case` names a story with its half-life, and `v7_…` are by version 7."""
    rows, sigma, keys = [], sigma_of(job), [*KEY, "story", "half_life"]
    for key, runs in found(job, "runs", "booster").groupby(keys, sort=False, dropna=False):
        *_, story, half_life = key
        case = story if pd.isna(half_life) else f"{story} {half_life:g}"
        row = dict(zip(keys, key, strict=True)) | {"case": case, "words": STORIES[story]}
        row |= _tests(select(runs, method=runs.method.iloc[0]), sigma)
        later = _tests(select(runs, method="v7"), sigma)
        rows.append(row | {f"v7_{name}": value for name, value in later.items()})
    table = pd.DataFrame(rows)
    return titled(table.assign(is_last=table.role == table.role.iloc[-1]))


@paper_table
def own_rates(job: Job) -> pd.DataFrame:
    words = {"reference": "The reference", DOSED: "The dosed", LEFT: "Those left behind"}
    rows = found(job, "own_rates")
    return titled(rows.assign(words=rows.side.map(words).fillna("Everyone")))


@paper_table
def periods(job: Job) -> pd.DataFrame:
    return titled(found(job, "periods"))
