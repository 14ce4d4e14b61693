"""Tables from the registry."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from scripts.job import Job, Missing, select
from scripts.registry_design import design_of
from scripts.registry_rows import by_variant, enrollment_rows, why_absent
from scripts.tables.output import paper_table
from scripts.tables.published import published, published_words

ANCHORED = ["kcor_anchored", "anchored_lower", "anchored_upper"]
VERDICTS = ["paper_gate", "calibrated_check", "identified"]
STRICT = "paper_gate_strict"
# The checks that Kirsch's Table C.2 has columns for.
TABULATED = ["fits_closely", "is_linear", "is_stable"]


def _age_bands(
    job: Job, table: pd.DataFrame, naming: int
) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """The published age bands that have both main cohorts. `naming` picks the kind of band."""
    rows = enrollment_rows(job, table, design_of(job).featured.enrollment)
    cohorts, found = design_of(job).featured.cohorts, False
    for age, strata in job.params["age_bands"].items():
        band = select(rows, stratum=strata[naming], cohort=cohorts)
        if band.cohort.nunique() == len(cohorts):
            found = True
            yield {"age_band": age, "stratum": strata[naming]}, band
    if not found:
        raise Missing(f"No age band of the registry has both of the doses {' and '.join(cohorts)}.")


def _claims(table: pd.DataFrame, prefix: str) -> pd.Series:
    return prefix + table.age_band.str.lower().str.replace("[– ]", "-", regex=True)


@paper_table
def thetas(job: Job) -> pd.DataFrame:
    recipe = select(job.table("theta-recipe/fits"), enrollment=design_of(job).featured.enrollment)
    rows = []
    for key, band in _age_bands(job, job.table("default/fits"), 0):
        for suffix, fits in (("", band), ("_recipe", select(recipe, stratum=key["stratum"]))):
            for dose in design_of(job).featured.cohorts:
                theta = select(fits, cohort=dose)
                key[f"theta_dose{dose}{suffix}"] = None if theta.empty else theta.theta.iloc[0]
        for fit in band.itertuples():
            key |= {f"n_dose{fit.cohort}": fit.n, f"events_dose{fit.cohort}": fit.events}
        rows.append(key)
    table = pd.DataFrame(rows)
    for dose in design_of(job).featured.cohorts:
        table[f"published_dose{dose}"] = published(job, _claims(table, f"tableC1/dose{dose}/"))
    return table


def _checks(job: Job, analysis: str) -> pd.DataFrame:
    comparisons, rows = job.table(f"{analysis}/comparisons"), []
    for key, fits in _age_bands(job, job.table(f"{analysis}/fits"), 0):
        comparison = select(
            comparisons,
            enrollment=design_of(job).featured.enrollment,
            stratum=key["stratum"],
            cohort=design_of(job).featured.cohort,
        ).iloc[0]
        rows.append(
            key
            | {"rmse": fits.rmse.max(), "r_squared": fits.r_squared.min()}
            | {"parameter_change": fits.parameter_change.max()}
            | fits[TABULATED].all().to_dict()
            | {"tabulated": fits[TABULATED].all(axis=None)}
            | comparison[["drift", *VERDICTS, "reasons", STRICT]].to_dict()
        )
    return pd.DataFrame(rows)


@paper_table
def gate(job: Job) -> pd.DataFrame:
    """By the defaults, and in the `_recipe` columns by the settings of the published θ."""
    described = _checks(job, "default")
    try:
        recipe = _checks(job, "theta-recipe")
    except Missing:  # The recipe's window can lie outside a registry's follow-up.
        recipe = described.iloc[:0]
    table = described.merge(recipe, "left", ["age_band", "stratum"], suffixes=("", "_recipe"))
    return table.assign(published_pass=published_words(job, _claims(table, "tableC2/reported/")))


def _final_hazards(job: Job, analysis: str) -> pd.DataFrame:
    first, second = design_of(job).featured.cohorts
    rows = []
    for key, band in _age_bands(job, job.table(f"{analysis}/hazards"), 1):
        end = select(band, t=band.t.max()).set_index("cohort")
        hazard = end.cumulative_hazard
        rows.append(
            key
            | {"week": end.week.iloc[0]}
            | {f"hazard_dose{dose}": hazard[dose] for dose in (first, second)}
            | {"ratio": hazard[first] / hazard[second]}
        )
    return pd.DataFrame(rows)


@paper_table
def raw_hazards(job: Job) -> pd.DataFrame:
    """By the published recipe, and in the `_log` columns by the paper's own equation."""
    recipe, described = (_final_hazards(job, f"hazard-{kind}") for kind in ("recipe", "described"))
    table = recipe.merge(described, on=["age_band", "stratum", "week"], suffixes=("", "_log"))
    for name in (*(f"dose{dose}" for dose in design_of(job).featured.cohorts), "ratio"):
        table[f"published_{name}"] = published(job, _claims(table, f"tableC3/{name}/"))
    return table


@paper_table
def age_shift(job: Job) -> pd.DataFrame:
    comparisons = job.table("comparisons")
    if comparisons.empty:
        raise Missing(why_absent(job))
    keys = ["enrollment", "reference", "cohort", "stratum"]
    table = comparisons.sort_values(keys)[[*keys, "week", *ANCHORED, *VERDICTS, STRICT]]
    pairs = table.enrollment + "/" + table.cohort + "-" + table.reference
    for name in ("kcor", "lower", "upper"):
        claims = (f"table7/{name}/" + pairs).where(table.stratum == "pooled", "")
        table[f"published_{name}"] = published(job, claims)
    births = {str(index): f"{first}s" for index, (first, _) in enumerate(job.about()["births"])}
    return table.assign(
        gap=table.cohort.astype(int) - table.reference.astype(int),
        standardised=comparisons.standardised,
        births=table.cohort.map(births) + " against " + table.reference.map(births),
    )


@paper_table
def sensitivity(job: Job) -> pd.DataFrame:
    if (estimates := job.table("estimates")).empty:
        raise Missing(why_absent(job))
    return by_variant(estimates).reset_index()


@paper_table
def both_fits(job: Job) -> pd.DataFrame:
    keys = ["enrollment", "stratum", "cohort", "reference"]
    squares, likelihood = job.table("default/comparisons"), job.table("likelihood/comparisons")
    if squares.empty or likelihood.empty:
        raise Missing(
            why_absent(job) or "The likelihood fit needs counts, and the registry has none."
        )
    squares, likelihood = squares.set_index(keys).align(likelihood.set_index(keys), "inner", axis=0)
    columns = ["kcor", "lower", "upper", *ANCHORED, *VERDICTS]
    table = squares[["week", *columns]].join(likelihood[columns].add_prefix("likelihood_"))
    table = table.join(squares[["fits_disagree", STRICT]])
    for fit in ("paired", "v7"):
        if not (other := job.table(f"{fit}/comparisons")).empty:
            table = table.join(other.set_index(keys)[columns].add_prefix(f"{fit}_"))
    return table.reset_index()
