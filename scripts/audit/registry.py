"""Measurements of the claims that rest on the registry. One that it cannot give is left out."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from kcor.analysis.robustness.sensitivity import GIVEN
from kcor.method.comparison.cohort import LARGE_THETA
from scripts.audit.verdicts import Measured, Measurements, Value
from scripts.job import Job, select

# Prefixes of the claims that this module measures.
CLAIMS = (
    "table7/",
    "tableC",
    "text/age-shift",
    "text/booster",
    "text/czech",
    "text/log-",
    "text/nelson",
    "text/sweep",
)
ENROLLMENT, DOSES = "2021-24", ["0", "2"]
# The births behind each of his age labels, in Tables C.1 and C.2, and in Table C.3.
AGES = {
    "40-49": ("1980-1989", "1971-1980"),
    "50-59": ("1970-1979", "1961-1970"),
    "60-69": ("1960-1969", "1951-1960"),
    "70-79": ("1950-1959", "1941-1950"),
    "80-89": ("1940-1949", "1931-1940"),
    "90-99": ("1930-1939", "1921-1930"),
    "all-ages": ("all", "all"),
}
DECADES = [decade for decade, _ in AGES.values()]
TABULATED = {"window": "fits_closely", "linear": "is_linear", "stable": "is_stable"}
ValueOf = Callable[[pd.DataFrame], Value]


def _settings(job: Job, kind: str, **keys: object) -> list[pd.DataFrame]:
    """The rows as he describes the fit, by his recipe, and with our clock."""
    names = ("theta-described", "theta-recipe", "default")
    return [select(job.table(f"{name}/{kind}"), enrollment=ENROLLMENT, **keys) for name in names]


def _read(tables: list[pd.DataFrame], reading: ValueOf, **more: Any) -> Measured:
    his, recipe, ours = (None if table.empty else reading(table) for table in tables)
    return Measured(his, recipe, our_clock=ours, **more)


def _value(column: str) -> ValueOf:
    return lambda rows: rows[column].iloc[0]


def _all_pass(*columns: str) -> ValueOf:
    return lambda rows: bool(rows[list(columns)].eq(True).all(axis=None))


def _passing(gate: str) -> ValueOf:
    return lambda rows: float(rows[gate].eq(True).sum())


def _by_dose(fits: pd.DataFrame) -> pd.DataFrame:
    return fits.pivot_table("theta", "stratum", "cohort").reindex(columns=DOSES)


def measure_fits(job: Job) -> Measurements:
    tables = _settings(job, "fits", cohort=DOSES, stratum=DECADES)
    if len(tables[0]) < len(DOSES) * len(DECADES):
        return
    for age, (decade, _) in AGES.items():
        band = [select(table, stratum=decade) for table in tables]
        for dose in DOSES:
            cohort = [select(table, cohort=dose) for table in band]
            yield f"tableC1/dose{dose}/{age}", _read(cohort, _value("theta"))
        for name, column in TABULATED.items():
            yield f"tableC2/{name}/{age}", _read(band, _all_pass(column))
        strict = _read(band, _all_pass("paper_gate_strict"))
        fact = f"By the recipe, the strict reading {'passes' if strict.recipe else 'fails'}."
        yield (
            f"tableC2/reported/{age}",
            _read(band, _all_pass(*TABULATED.values()), strict=strict.described, fact=fact),
        )
    yield (
        "text/czech-asymmetry",
        _read(tables, lambda fits: bool((_by_dose(fits)["0"] > _by_dose(fits)["2"]).all())),
    )
    yield (
        "text/czech-flagged",
        _read(tables, lambda fits: float((_by_dose(fits)["0"] > LARGE_THETA).sum())),
    )
    named, _, ours = (select(table, cohort="0", stratum="1950-1959") for table in tables)
    logged = [named, select(tables[1], cohort="0", stratum="1930-1939"), ours]
    for name in ("k", "theta", "rmse", "n_obs"):
        yield f"text/log-{name}", _read(logged, _value(name))


def _whole_gate(job: Job) -> Measurements:
    tables = _settings(job, "comparisons", cohort="2", stratum=DECADES)
    if all(len(table) == len(DECADES) for table in tables):
        strict = _read(tables, _passing("paper_gate_strict"))
        drift = _read(tables, lambda rows: rows.drift.abs().max())
        fact = (
            f"The largest yearly drift is {drift.described:.3f}. By the recipe it is"
            f" {drift.recipe:.3f}, and {strict.recipe:g} pass under the strict reading."
        )
        yield (
            "text/czech-gate",
            _read(tables, _passing("paper_gate"), strict=strict.described, fact=fact),
        )


def _raw_hazards(job: Job) -> Measurements:
    tables = [
        select(job.table(f"hazard-{kind}/hazards"), enrollment=ENROLLMENT, cohort=DOSES)
        for kind in ("described", "recipe")
    ]
    for age, (_, births) in AGES.items():
        bands = [select(table, stratum=births) for table in tables]
        if all(len(band) and band.cohort.nunique() == len(DOSES) for band in bands):
            ends = [band.groupby("cohort").cumulative_hazard.last() for band in bands]
            for dose in DOSES:
                yield f"tableC3/dose{dose}/{age}", Measured(*(end[dose] for end in ends))
            yield f"tableC3/ratio/{age}", Measured(*(end["0"] / end["2"] for end in ends))


def _age_shift(job: Job) -> Measurements:
    if (comparisons := job.table("age-shift/comparisons")).empty:
        return
    for row in select(comparisons, stratum="pooled").itertuples():
        values = (row.kcor_anchored, row.anchored_lower, row.anchored_upper)
        fact = f"Our interval is {row.anchored_lower:.3f} to {row.anchored_upper:.3f}."
        for name, value in zip(("kcor", "lower", "upper"), values, strict=True):
            claim = f"table7/{name}/{row.enrollment}/{row.cohort}-{row.reference}"
            yield claim, Measured(value, fact=fact)

    curves = job.table("age-shift/kcor")
    curves = curves[curves.t.between(*job.params["near_flat"]["weeks"])]
    medians = curves.groupby(
        ["stratum", "enrollment", "cohort", "reference"]
    ).kcor_anchored.median()
    distance = (medians - 1).abs()
    yield "text/age-shift-pooled", Measured(distance["pooled"].max())
    single = comparisons[comparisons.stratum != "pooled"]
    yield "text/age-shift-drift", Measured(single.drift.abs().max())
    apart = single[(single.anchored_lower > 1) | (single.anchored_upper < 1)]
    fact = (
        f"{len(apart)} of {len(single)} intervals exclude 1. Of those, {apart.paper_gate.sum()}"
        f" pass his diagnostics, or {apart.paper_gate_strict.sum()} under the strict reading."
    )
    details = {"controls": len(single), "exclude_one": len(apart)}
    yield (
        "text/age-shift-strata",
        Measured(distance.drop("pooled").max(), fact=fact, details=details),
    )


def _sensitivity(job: Job) -> Measurements:
    variants, skips = job.table("sensitivity/estimates"), ""
    if not variants.empty:
        values = select(variants, stratum="all").set_index("variant").kcor_anchored
        if "Nelson–Aalen" in values:
            yield "text/nelson-aalen", Measured(abs(values["Nelson–Aalen"] - values[GIVEN]))
        if len(values := values.filter(regex="[Ss]kip")):
            skips = f" Other skips give {values.min():.3f} to {values.max():.3f} for dose 2."
    if not (sweep := job.table("sweep/estimates")).empty:
        values = sweep.kcor_anchored
        fact = f"Values run from {values.min():.3f} to {values.max():.3f}.{skips}"
        details = {"low": values.min(), "high": values.max()}
        yield "text/sweep", Measured((values - 1).abs().max(), fact=fact, details=details)
        starts = sweep.groupby(["cohort", "reference", "anchor"]).kcor_anchored
        yield "text/sweep-window", Measured((starts.max() / starts.min()).max() - 1)


def _boosters(job: Job) -> Measurements:
    strata = ["1930-1939", "1940-1949", "1950-1959", "all"]
    curves = select(job.table("default/comparisons"), cohort=["2", "3"], stratum=strata)
    his, nearest = (select(curves, enrollment=week) for week in ("2022-26", "2022-06"))
    if len(his):
        drift = his.drift.abs().max()
        yield "text/booster-stable", Measured(drift, details={"nearest": drift})
    elif len(nearest):
        drift = nearest.drift.abs().max()
        fact = f"Needs the enrollment 2022-26. For 2022-06 it is {drift:.3f}."
        yield "text/booster-stable", Measured(None, fact=fact, details={"nearest": drift})


def measure(job: Job) -> Measurements:
    """Only the registry that Kirsch analysed can confirm or contradict his numbers."""
    if job.about()["czech"]:
        for group in (measure_fits, _whole_gate, _raw_hazards, _age_shift, _sensitivity, _boosters):
            yield from group(job)
