"""The registry's comparisons of doses: the featured ones in detail, and how many of all pass."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from kcor.method.estimator.calibration import widen
from scripts.dispute.sides import DOSED
from scripts.job import Job, Missing, select
from scripts.registry_analysis import LONGEST_SKIP
from scripts.registry_design import design_of, month_of
from scripts.registry_rows import featured, why_absent
from scripts.tables.output import paper_table
from scripts.tables.real_controls import sigma_of

LEVEL, CHANGE = "Level", "Change"
INTERVALS = {
    LEVEL: ["kcor", "lower", "upper"],
    CHANGE: ["kcor_anchored", "anchored_lower", "anchored_upper"],
}
OTHER_FITS = {"v7": "By version 7", "paired": "By our paired fit"}
# Kirsch advises an early anchor.
LATE_ANCHOR = "late anchor"
NO_CHANGE = "The first comparison has too few early deaths, or strata that cannot be pooled."
# Each rule's name, words, analysis and column.
RULES = (
    ("lenient", "Least squares, Kirsch's diagnostics read leniently", "default", "paper_gate"),
    ("strict", "Least squares, his diagnostics read strictly", "default", "paper_gate_strict"),
    ("v7", "Version 7, his diagnostics read leniently", "v7", "paper_gate"),
    ("paired", "Our paired fit, our count check alone", "paired", "identified"),
)


def _changes(rows: pd.DataFrame, by: str) -> pd.Series:
    return pd.Series(dtype=float) if rows.empty else rows.set_index(by).kcor_anchored


def _rows(job: Job, role: str, key: dict[str, str]) -> Iterator[tuple[object, ...]]:
    given = select(job.table("default/comparisons"), **key).iloc[0]
    yield LEVEL, "unadjusted", "Unadjusted ratio", given.unadjusted_ratio
    yield LEVEL, "cox", "Cox's hazard ratio", given.cox_hr
    yield LEVEL, "kcor", "**KCOR**", *given[INTERVALS[LEVEL]]
    plain = select(job.table("changes"), role=role, side=DOSED, reading="unadjusted")
    yield CHANGE, "unadjusted", "Unadjusted ratio", _changes(plain, "role").get(role)
    change, lower, upper = given[INTERVALS[CHANGE]]
    yield CHANGE, "kcor", "**KCOR**", change, lower, upper
    widened = map(float, widen(change, lower, upper, sigma_of(job)))
    yield CHANGE, "widened", "With the interval widened", change, *widened

    varied = _changes(select(job.table("causes/sensitivity"), role=role), "setting")
    skips = _changes(select(job.table("choices"), fit="least-squares", **key), "skip")
    advised = [
        change,
        *varied.drop(LATE_ANCHOR, errors="ignore"),
        *skips[skips.index <= LONGEST_SKIP],
    ]
    yield CHANGE, "ageing", "With a baseline that ages", varied.get("ageing baseline")
    yield CHANGE, "skip", f"With a skip of {LONGEST_SKIP} weeks", skips.get(LONGEST_SKIP)
    yield CHANGE, "least", "Lowest over his advised settings", np.nanmin(advised)
    yield CHANGE, "greatest", "Highest over his advised settings", np.nanmax(advised)
    yield CHANGE, "late", "With the anchor half a year later", varied.get(LATE_ANCHOR)
    for fit, words in OTHER_FITS.items():
        for _, row in select(job.table(f"{fit}/comparisons"), **key).iterrows():
            yield CHANGE, fit, words, *row[INTERVALS[CHANGE]]


@paper_table
def estimates(job: Job) -> pd.DataFrame:
    if "main" not in (keys := featured(design_of(job), job.table("default/comparisons"))):
        lack = why_absent(job) or NO_CHANGE
        print(f"warning: No estimate is given for the doses. {lack}")
        raise Missing(lack)
    names, parts = ["scale", "estimate", "words"], []
    for role in ("main", "booster"):
        columns = [*names, role, f"{role}_lower", f"{role}_upper"]
        rows = _rows(job, role, keys[role]) if role in keys else ()
        parts.append(pd.DataFrame(rows, columns=columns).set_index(names).astype(float))
    table = pd.concat(parts, axis=1).dropna(how="all").reset_index()
    has_interval = table.main_lower.notna() | table.booster_lower.notna()
    return table[has_interval | (table.estimate != "widened")]


def _single_strata(job: Job) -> pd.DataFrame:
    """Those in which both cohorts have enough events."""
    if (default := job.table("default/comparisons")).empty:
        raise Missing(why_absent(job))
    single = default[~default.stratum.isin(["all", "pooled"])]
    single = default if single.empty else single
    if (single := single[single.verdict != "refused: few events"]).empty:
        raise Missing("The registry has no stratum with enough deaths in two cohorts.")
    return single


def _tally(rows: pd.DataFrame, rule: str) -> dict[str, int]:
    passed = rows[rows[rule].eq(True)]
    return {
        "tested": len(rows),
        "passed": len(passed),
        "rises": (passed.anchored_lower > 1).sum(),
        "falls": (passed.anchored_upper < 1).sum(),
    }


@paper_table
def by_dose(job: Job) -> pd.DataFrame:
    """Each dose's pool, and how its strata fare under Kirsch's diagnostics read leniently."""
    rows, default = [], job.table("default/comparisons")
    for (enrollment, cohort), strata in _single_strata(job).groupby(["enrollment", "cohort"]):
        whole = select(default, enrollment=enrollment, cohort=cohort, stratum=["all", "pooled"])
        rows.append(
            {"enrollment": enrollment, "month": month_of(enrollment), "cohort": cohort}
            | whole.iloc[-1][INTERVALS[LEVEL] + INTERVALS[CHANGE]].to_dict()
            | _tally(strata, "paper_gate")
            | {"strictly_passed": _tally(strata, "paper_gate_strict")["passed"]}
        )
    return pd.DataFrame(rows)


@paper_table
def passes(job: Job) -> pd.DataFrame:
    single = _single_strata(job)[["enrollment", "stratum", "cohort"]]
    rows = []
    for rule, words, analysis, column in RULES:
        if not (table := job.table(f"{analysis}/comparisons")).empty:
            rows.append({"rule": rule, "words": words} | _tally(single.merge(table), column))
    return pd.DataFrame(rows)
