"""Kirsch's further checks."""

import pandas as pd

from scripts.job import Job
from scripts.stories.featured import found
from scripts.tables.output import paper_table


@paper_table
def on_registry(job: Job) -> pd.DataFrame:
    """A row a check and comparison; `recipe_…` under the settings that give his published θ."""
    rows = found(job, "checks").set_index(["role", "enrollment", "cohort", "check"])
    default, recipe = (
        rows[rows.settings == name][["tested", "passed"]] for name in ("default", "recipe")
    )
    return default.assign(recipe_passed=recipe.passed).reset_index()


@paper_table
def adjacent(job: Job) -> pd.DataFrame:
    return found(job, "adjacent", "adjacent main")


@paper_table
def failure_rates(job: Job) -> pd.DataFrame:
    """A row a planted story, over both enrollments. Each set of checks includes those before."""
    rows = found(job, "rates")
    rates = ["passes", "passes_and_misses", "passes_and_rises"]
    totals = rows[rates].mul(rows.results, axis=0).assign(results=rows.results)
    totals = totals.groupby([rows.story, rows.baseline, rows.checks], sort=False).sum()
    table = totals[rates].div(totals.results, axis=0)
    table["wrong_among_passes"] = table.passes_and_misses / table.passes
    parts = [totals.results.xs("none", level="checks")]
    for checks in dict.fromkeys(rows.checks):
        parts.append(table.xs(checks, level="checks").add_prefix(f"{checks.split()[0]}_"))
    return pd.concat(parts, axis=1).reset_index()
