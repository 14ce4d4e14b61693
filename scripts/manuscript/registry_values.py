"""The values named `registry`. A part that the registry cannot give is false."""

from typing import Any

import pandas as pd

from kcor.analysis.robustness import controls
from scripts.job import Job, one_row, select
from scripts.manuscript.lookup import Lookup, Tables
from scripts.manuscript.numbers import Markdown, escaped, written
from scripts.manuscript.origins import Computed, Keyed, Origin, constant
from scripts.manuscript.values import Number, Unknown
from scripts.registry_design import FeaturedPair, RegistryDesign, design_of, month_of
from scripts.registry_rows import featured

# Each name's table, and the columns that pick one of its rows.
LOOKUPS = {
    "estimates": ("tableR41", "scale", "estimate"),
    "passes": ("tableR42", "rule"),
    "controls": ("tableR21", "method", "kind"),
    "control_checks": ("tableR22", "method", "verdict"),
    "own_checks": ("tableR25", "role", "check"),
    "causes": ("tableR26", "role", "cause"),
    "stories": ("tableR27", "role", "story"),
    "separation": ("tableR28", "role", "data"),
    "share": ("tableR33", "role", "stratum"),
    "campaigns": ("tableR34", "which"),
    "rises": ("tableR35", "role", "case"),
    "sides": ("tableR36", "role", "reading"),
    "own_rates": ("tableR37", "role", "side"),
    "by_dose": ("tableR43", "kind", "group"),
    "periods": ("tableR38", "role"),
    "doses": ("tableR44",),
    "known": ("tableR45", "role"),
    "unlinked": ("tableR46", "role", "rule"),
}
RegistryPart = dict[str, Any] | None


def _number(value: float, spec: str = ".2f") -> Number:
    return Unknown() if pd.isna(value) else Number(value, spec)


def _span(values: Any, spec: str = ".2f") -> dict[str, Any]:
    """The least and the greatest."""
    low, high = pd.Series(values, dtype=float).agg(["min", "max"])
    ends = {"low": _number(low, spec), "high": _number(high, spec)}
    words = (Unknown.WORD if pd.isna(end) else written(end, spec) for end in ends.values())
    return ends | {"range": " to ".join(dict.fromkeys(words))}


def _count(flags: pd.Series) -> Number:
    return Number(flags.eq(True).sum(), "count")


def comparison(chosen: FeaturedPair, stratum: str, tables: Tables) -> dict[str, Any]:
    def rows(analysis: str, stratum: str) -> pd.DataFrame:
        key = {"enrollment": chosen.enrollment, "cohort": chosen.cohort, "stratum": stratum}
        return tables.present(f"{analysis}/comparisons", **key)

    def both_sides(column: str) -> Number:
        whole = one_row(rows("default", stratum))
        return _number(whole[column] + whole[f"reference_{column}"], "count")

    return {
        "month": month_of(chosen.enrollment),
        "enrollment": chosen.enrollment,
        "dose": chosen.cohort,
        "is_pooled": stratum == "pooled",
        "people": Computed(lambda: both_sides("n")),
        "deaths": Computed(lambda: both_sides("events")),
        "summed_level": Computed(lambda: _number(rows("default", "all").kcor.max())),
    }


def other_pools(pools: pd.DataFrame) -> RegistryPart:
    """Every dose in every enrollment, so that the featured two do not stand for all."""
    if pools.empty or (pools := pools.dropna(subset="kcor_anchored")).empty:
        return None
    return {"levels": _span(pools.kcor), "changes": _span(pools.kcor_anchored)}


def disputed(tables: Tables, design: RegistryDesign) -> RegistryPart:
    """The last featured dose that can be rejoined, with its rows of each table."""
    rows = tables.present("tableR36")
    if rows.empty:
        return None
    role = rows.role.iloc[0]
    one, names = design.comparisons[role], ("sides", "rises", "own_rates", "unlinked")
    found = {"dose": one.cohort, "left": str(int(one.cohort) - 1)}
    return found | {name: tables.lookup(*LOOKUPS[name])[role] for name in names}


def age_shifts(table: pd.DataFrame) -> RegistryPart:
    if table.empty or table.kcor_anchored.isna().all():
        return None
    pools, single = select(table, stratum="pooled"), table[table.stratum != "pooled"]
    off = single[(single.anchored_lower > 1) | (single.anchored_upper < 1)]
    return {
        "controls": len(single),
        "single": _span(single.kcor_anchored),
        "pools": _span(pools.kcor_anchored),
        "exclude_one": Number(len(off), "count"),
    }


def sweep(table: pd.DataFrame) -> RegistryPart:
    if table.empty or table.kcor_anchored.isna().all():
        return None
    passes = {name: _count(table[name]) for name in ("paper_gate", "paper_gate_strict")}
    return _span(table.kcor_anchored) | passes | {"settings": len(table)}


def splits(table: pd.DataFrame) -> RegistryPart:
    """By the effect's timing and the fit, over the cohorts that were split."""
    if table.empty:
        return None
    rules = ("gate", "strict", "check")
    specs = {"bias": "+.2f", "coverage": "share", "silent_verdict": "share"}
    specs |= dict.fromkeys([f"refused_{rule}" for rule in rules], "share")
    found: dict[str, Any] = {"births": table.births.iloc[0]}
    for (timing, fit), rows in table.groupby(["timing", "method"]):
        found.setdefault(timing, {})[fit] = {n: _span(rows[n], spec) for n, spec in specs.items()}
    return found


def adjacent(table: pd.DataFrame, file: str) -> Lookup:
    """By role, the featured dose against the one before it."""
    direct = table if table.empty else table[table.against.astype(str) != table.reference]
    return Lookup(direct, ["role"], file)


def wrong_passes(rates: pd.DataFrame) -> RegistryPart:
    """By role and over the planted stories, the share of results that are wrong among those that
    pass all of Kirsch's checks."""
    if rates.empty:
        return None
    rows = select(rates, baseline="registry", checks="coherence")
    shares = (rows.passes_and_misses / rows.passes).dropna().groupby(rows.role)
    spans = {str(role): _span(one, "share") for role, one in shares}
    return {"booster": None} | spans if "main" in spans else None


def _items(sentences: tuple[str, ...]) -> Markdown:
    return Markdown("\n".join(f"- {escaped(one)}" for one in sentences))


def design_values(design: RegistryDesign, application: dict[str, Any]) -> dict[str, Any]:
    shown = design.booster or design.main
    decades = [f"{first}s" for first, _ in design.births]
    return {
        "first": design.pair[0],
        "second": design.pair[1],
        "is_dated": any(design.enrollments),
        "end": design.end,
        "choices": _items(design.choices),
        "lacks": _items(design.lacks),
        "has_one_window": bool(design.enrollments)
        and all(window == ",".join(design.configured_quiet) for window in design.windows.values()),
        "cause": design.cause_name if design.has_cause else None,
        "curves_enrollment": shown and shown.enrollment,
        "curves_differ": shown and shown.enrollment != application["booster_enrollments"][0],
        "decades": decades + ["next decade"] * (3 - len(decades)),
    }


def registry_values(job: Job, tables: Tables) -> Keyed:
    about, design, present = job.about(), design_of(job), tables.present
    compared = {
        role: comparison(design.comparisons[role], key["stratum"], tables)
        for role, key in featured(design, tables.read("default/comparisons")).items()
    }
    name = "the Czech registry" if about["czech"] else "the supplied registry"
    values = (
        about
        | design_values(design, job.params["config"]["application"])
        | {name: tables.lookup(*place) for name, place in LOOKUPS.items()}
        | {
            "name": "the synthetic registry" if about["synthetic"] else name,
            "control_deaths": constant(controls, "MIN_EVENTS"),
            "main": compared.get("main"),
            "booster": compared.get("booster") if "main" in compared else None,
            "pools": Computed(
                lambda: other_pools(present("default/comparisons", stratum="pooled"))
            ),
            "disputed": disputed(tables, design),
            "shifts": Computed(lambda: age_shifts(present("table7"))),
            "near_shifts": Computed(lambda: age_shifts(present("table7", gap=1))),
            "far_shifts": Computed(lambda: age_shifts(present("table7", gap=2))),
            "sweep": Computed(lambda: sweep(present("sweep/estimates"))),
            "splits": Computed(lambda: splits(present("tableR17"))),
            "adjacent": Computed(lambda: adjacent(present("tableR30"), tables.file("tableR30"))),
            "wrong_passes": Computed(lambda: wrong_passes(present("own-checks/rates"))),
        }
    )
    file = job.path("about.json").as_posix()
    return Keyed(values, lambda key: Origin(file, key if key in about else "design"))
