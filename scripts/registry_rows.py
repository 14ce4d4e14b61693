"""Pick rows of the registry's results, or say what the registry lacks."""

import pandas as pd

from scripts.job import Job, Missing, select
from scripts.registry_design import NO_COMPARISON, RegistryDesign, design_of, dose_title


def stratum_words(stratum: str) -> str:
    return "all ages" if stratum == "all" else f"births in {stratum.replace('-', '–')}"


def decades(design: RegistryDesign) -> list[str]:
    """The strata that figures by age show."""
    return [f"{first}-{last}" for first, last in design.births]


def why_absent(job: Job, *enrollments: str) -> str:
    missing = job.about()["missing"]
    reasons = [missing[one] for one in enrollments if one in missing] or list(missing.values())
    if not reasons and design_of(job).main is None:
        return NO_COMPARISON
    return " ".join(dict.fromkeys(reasons))


def enrollment_rows(job: Job, table: pd.DataFrame, enrollment: str) -> pd.DataFrame:
    if (rows := select(table, enrollment=enrollment)).empty:
        raise Missing(why_absent(job, enrollment))
    return rows


def featured(design: RegistryDesign, comparisons: pd.DataFrame) -> dict[str, dict[str, str]]:
    """The `main` and the `booster` comparison, where the registry has an anchored value for them.

    Each is its enrollment, its cohort, and the stratum that stands for all ages.
    """
    found = {}
    for role, one in design.comparisons.items():
        rows = select(comparisons, enrollment=one.enrollment, cohort=one.cohort)
        strata = set() if rows.empty else set(rows.dropna(subset="kcor_anchored").stratum)
        if whole := next((name for name in ("pooled", "all") if name in strata), None):
            found[role] = {"enrollment": one.enrollment, "cohort": one.cohort, "stratum": whole}
    return found


def by_variant(estimates: pd.DataFrame) -> pd.DataFrame:
    """A row a setting: `kcor_anchored` for all ages summed, and the same `pooled`."""
    names = estimates.variant.map(lambda name: name[:1].upper() + name[1:])
    table = estimates.assign(variant=names).pivot_table(
        "kcor_anchored", "variant", "stratum", sort=False
    )
    return table.reindex(columns=["all", "pooled"]).set_axis(["kcor_anchored", "pooled"], axis=1)


def precise_strata(rows: pd.DataFrame) -> pd.DataFrame:
    """Of one comparison, the single strata whose anchored interval spans at most a factor of 4."""
    single = rows[~rows.stratum.isin(["all", "pooled"])]
    return single[single.anchored_upper <= 4 * single.anchored_lower]


def titled(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(title=list(map(dose_title, rows.cohort, rows.enrollment)))
