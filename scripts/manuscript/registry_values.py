"""The values named `registry`. A part that the registry cannot give is None.

Any registry may be supplied, so no words about it are fixed: those that judge are chosen here.
"""

from typing import Any

import pandas as pd

from scripts.job import Job, one_row, select
from scripts.manuscript.numbers import written
from scripts.manuscript.values import Number
from scripts.registry_design import design_of
from scripts.registry_rows import featured

ANALYSES = ("default", "likelihood", "paired", "v7")
Part = dict[str, Any] | None


def _number(value: float, spec: str = ".2f") -> Number | str:
    return "undefined" if pd.isna(value) else Number(value, spec)


def _span(values: Any, spec: str = ".2f") -> dict[str, Any]:
    """The least and the greatest, and where they lie."""
    low, high = pd.Series(values, dtype=float).agg(["min", "max"])
    side = "below 1" if high < 1 else "above 1" if low > 1 else "on both sides of 1"
    ends = {"low": _number(low, spec), "high": _number(high, spec)}
    words = dict.fromkeys(written(end, spec) for end in ends.values())
    return ends | {"side": side, "range": " to ".join(words)}


def _count(flags: pd.Series) -> Number:
    return Number(flags.eq(True).sum(), "count")


def _table(job: Job, name: str) -> pd.DataFrame:
    table = job.table(name)
    return pd.DataFrame() if "missing" in table else table


def comparison(
    key: dict[str, str], analyses: dict[str, pd.DataFrame], choices: pd.DataFrame
) -> dict[str, Any]:
    rows = select(analyses["default"], enrollment=key["enrollment"], cohort=key["cohort"])
    whole, choices = one_row(rows, **key), select(choices, **key)
    fits = pd.concat(select(table, **key) for table in analyses.values())
    mixed = select(rows, stratum="all").kcor
    numbers = [
        "kcor",
        "kcor_anchored",
        "anchored_lower",
        "anchored_upper",
        "cox_hr",
        "unadjusted_ratio",
    ]
    return {name: _number(whole[name]) for name in numbers} | {
        "enrollment": key["enrollment"],
        "dose": key["cohort"],
        "is_pooled": key["stratum"] == "pooled",
        "mixed": _number(mixed.max()),
        "unanchored": _span(fits.kcor),
        "choices": _span(choices.kcor_anchored),
        "is_refused": not fits.identified.any(),
        "checks": "pass it under some estimators"
        if fits.identified.any()
        else "refuse that result",
        "squares": _span(select(choices, fit="least-squares").kcor_anchored),
        "first_skip": _span(select(choices, skip=choices.skip.min()).kcor_anchored),
        "last_skip": _span(select(choices, skip=choices.skip.max()).kcor_anchored),
        "whole": "pooled over the strata" if key["stratum"] == "pooled" else "for all ages",
        "anchor": "warns" if whole.anchor_unsettled else "gives no warning",
        "v7": _number(select(analyses["v7"], **key).get("kcor_anchored", pd.Series()).max()),
    }


def other_pools(comparisons: pd.DataFrame) -> Part:
    """Every dose in every enrollment, so that the featured two do not stand for all."""
    pools = select(comparisons, stratum="pooled")
    if pools.empty or (pools := pools.dropna(subset="kcor_anchored")).empty:
        return None
    spans = {"unanchored": _span(pools.kcor), "anchored": _span(pools.kcor_anchored)}
    return spans | {"count": len(pools)}


def verdicts(analyses: dict[str, pd.DataFrame]) -> Part:
    """Over the single strata in which both cohorts have enough events."""
    if any(table.empty for table in analyses.values()):
        return None
    keys, default = ["enrollment", "stratum", "cohort"], analyses["default"]
    single = default[~default.stratum.isin(["all", "pooled"])]
    rows = single[single.verdict != "refused: few events"]
    if rows.empty:
        return None
    rules = ["paper_gate", "paper_gate_strict", "calibrated_check", "anchor_unsettled"]
    return (
        {"comparisons": len(rows)}
        | {rule: _count(rows[rule]) for rule in rules}
        | {name: _count(rows[keys].merge(one).identified) for name, one in analyses.items()}
        | {f"{n}_gate": _count(rows[keys].merge(one).paper_gate) for n, one in analyses.items()}
    )


def age_shifts(table: pd.DataFrame) -> Part:
    if table.empty or table.kcor_anchored.isna().all():
        return None
    pools, single = select(table, stratum="pooled"), table[table.stratum != "pooled"]
    off = single[(single.anchored_lower > 1) | (single.anchored_upper < 1)]
    return {
        "controls": len(single),
        "single": _span(single.kcor_anchored),
        "pools": _span(pools.kcor_anchored),
        "exclude_one": Number(len(off), "count"),
        "any_exclude_one": not off.empty,
        "of_them_lax": _count(off.paper_gate),
        "of_them_strict": _count(off.paper_gate_strict),
    }


def sweep(table: pd.DataFrame) -> Part:
    if table.empty or table.kcor_anchored.isna().all():
        return None
    passes = {name: _count(table[name]) for name in ("paper_gate", "paper_gate_strict")}
    return _span(table.kcor_anchored) | passes | {"settings": len(table)}


def splits(table: pd.DataFrame) -> Part:
    """By the effect's timing and the fit, over the cohorts that were split."""
    if table.empty:
        return None
    rules = ("gate", "strict", "check", "verdict")
    specs = {"bias": "+.2f", "spread": ".2f", "coverage": "share", "silent_verdict": "share"}
    specs |= dict.fromkeys([f"refused_{rule}" for rule in rules], "share")
    found: dict[str, Any] = {}
    for (timing, fit), rows in table.groupby(["timing", "method"]):
        found.setdefault(timing, {})[fit] = {n: _span(rows[n], spec) for n, spec in specs.items()}
    return found


def all_ages_theta(table: pd.DataFrame, dose: str) -> Part:
    rows = select(table, stratum="all")
    if rows.empty or rows[f"published_dose{dose}"].isna().all():
        return None
    names = {"his": "published_dose{}", "default": "theta_dose{}", "recipe": "theta_dose{}_recipe"}
    return {name: _number(rows[column.format(dose)].iloc[0]) for name, column in names.items()}


def registry_values(job: Job) -> dict[str, Any]:
    about, application = job.about(), job.params["config"]["application"]
    design = design_of(job)
    analyses = {name: job.table(f"{name}/comparisons") for name in ANALYSES}
    keys, choices = featured(design, analyses["default"]), job.table("default/choices")
    first, second = design.pair
    shown = design.booster.enrollment if design.booster else None
    compared = {name: comparison(key, analyses, choices) for name, key in keys.items()}
    name = "the Czech registry" if about["czech"] else "the registry"
    return about | {
        "name": "the synthetic stand-in" if about["synthetic"] else name,
        "first": first,
        "second": second,
        "curves_enrollment": shown,
        "curves_differ": shown not in (None, application["booster_enrollments"][0]),
        "main": compared.get("main"),
        "booster": compared.get("booster"),
        "refusals": "every fit's result is refused"
        if all(one["is_refused"] for one in compared.values())
        else "some fits' results pass",
        "pools": other_pools(analyses["default"]),
        "verdicts": verdicts(analyses),
        "shifts": age_shifts(_table(job, "table7")),
        "sweep": sweep(job.table("sweep/estimates")),
        "splits": splits(_table(job, "tableR17")),
        "theta": all_ages_theta(_table(job, "tableC1"), first),
    }
