"""The featured comparisons by cause, under other settings, and put to the share check."""

import pandas as pd

from scripts.job import Job
from scripts.registry_design import design_of
from scripts.stories.featured import ALL_CAUSES, NAMED, OTHER, found
from scripts.tables.output import paper_table


@paper_table
def by_cause(job: Job) -> pd.DataFrame:
    """`cause` is `all`, `named` or `other`, and `cause_name` is that for people."""
    rows = found(job, "summary")
    names = {ALL_CAUSES: "All", NAMED: design_of(job).cause_name, OTHER: "Other"}
    return rows.assign(cause_name=rows.cause.map(names))


@paper_table
def sensitivity(job: Job) -> pd.DataFrame:
    """A row a setting, with both scales of each featured comparison."""
    rows = found(job, "sensitivity").set_index("setting")
    by_role = [
        rows[rows.role == role][["kcor", "kcor_anchored"]].add_prefix(f"{role}_")
        for role in ("main", "booster")
    ]
    return pd.concat(by_role, axis=1).reset_index()


@paper_table
def share(job: Job) -> pd.DataFrame:
    return found(job, "share").dropna(subset="share_p")
