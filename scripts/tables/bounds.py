"""Two bounds: the least depletion in a cohort, and what deaths with no year of birth could do."""

import pandas as pd

from scripts.dispute.sides import LEFT, REJOINED
from scripts.job import Job, select
from scripts.registry_design import design_of
from scripts.registry_rows import titled
from scripts.stories.featured import found
from scripts.tables.output import paper_table

RULES = {
    "none": "Nobody, as everywhere else",
    "everyone": "All cohorts alike",
    "reference": "The reference",
    "dosed": "The dosed",
    "least": "The dosed in the first weeks, then the reference",
    "greatest": "The reference in the first weeks, then the dosed",
}


@paper_table
def unknown_births(job: Job) -> pd.DataFrame:
    rows = found(job, "estimates")
    rows = rows.reindex(columns=list(dict.fromkeys([*rows, LEFT, REJOINED])))
    return titled(rows.assign(words=rows.rule.map(RULES)))


@paper_table
def known_depletion(job: Job) -> pd.DataFrame:
    """A row a cohort, with each fit's θ and the factor by which it raises the cumulative hazard."""
    rows, keys = found(job, "corrections"), ["enrollment", "cohort"]
    table = rows.groupby(keys)[["deaths", "known_theta", "known"]].first()
    for fit in ("least-squares", "gompertz", "likelihood", "v7"):
        own, name = select(rows, method=fit).set_index(keys), fit.replace("-", "_")
        table[name], table[f"{name}_theta"] = own.correction, own.theta
    roles = {
        (one.enrollment, cohort): f"{role}{suffix}"
        for role, one in design_of(job).comparisons.items()
        for cohort, suffix in ((one.cohort, ""), (one.reference, " reference"))
    }
    return titled(table.assign(role=[roles.get(key, "other") for key in table.index]).reset_index())
