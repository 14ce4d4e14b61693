"""The rival stories: which fit, and what the procedure finds where the truth is known."""

import pandas as pd

from scripts.job import Job
from scripts.stories.featured import found
from scripts.stories.model import SIZES, story_name
from scripts.tables.output import paper_table

VERDICTS = ["misfit", "p", "reproduces", "explained"]
TESTS = ("other", "carried", "timing")
CARRIED = ["carried_misfit", "carried_p", "carried_reproduces"]
# Ageing is a fact, so the short table adds the other ingredients to it.
SHOWN = [
    (),
    ("ageing",),
    *(("ageing", name) for name in SIZES),
    ("ageing", "protection", "selection"),
    ("ageing", "protection", "harm"),
    ("ageing", *SIZES),
]


@paper_table
def verdicts(job: Job) -> pd.DataFrame:
    """A row a story. `booster_carried_…` judge the main comparison's story on the booster."""
    fits = found(job, "fits")
    fits = fits.reindex(columns=["role", "story", *VERDICTS, *CARRIED])
    names = [name for name in map(story_name, SHOWN) if name in set(fits.story)]
    by_role = [
        fits[fits.role == role].set_index("story").drop(columns="role").add_prefix(f"{role}_")
        for role in ("main", "booster")
    ]
    return pd.concat([one.reindex(names) for one in by_role], axis=1).reset_index()


@paper_table
def every_fit(job: Job) -> pd.DataFrame:
    """With the columns of every test, even of those that the registry does not allow."""
    fits = found(job, "fits")
    tests = [f"{test}_{name}" for test in TESTS for name in ("misfit", "p", "reproduces")]
    fits = fits.reindex(columns=list(dict.fromkeys([*fits, *tests])))
    return fits.assign(half_life=fits.selection_half_life.fillna(fits.harm_half_life))


@paper_table
def recovery(job: Job) -> pd.DataFrame:
    """A row a planted story. `chosen_or_twin` also counts selection taken for harm, and back."""
    rows = found(job, "recovery")
    planted, tried = (rows[name].str.replace("harm", "selection") for name in ("planted", "tried"))
    alike = rows.chosen.where(planted == tried).groupby([rows.role, rows.planted]).transform("sum")
    return rows.assign(chosen_or_twin=alike)[rows.planted == rows.tried].drop(columns="tried")


@paper_table
def separation(job: Job) -> pd.DataFrame:
    """How often selection and harm are told apart: for each as the truth, and on average."""
    rows = found(job, "separation")
    keys = ["role", "enrollment", "cohort", "data", "spared_share"]
    table = rows.groupby(keys, sort=False).agg(
        datasets=("datasets", "sum"), right=("right", "mean"), wrong=("wrong", "mean")
    )
    for planted, some in rows.groupby("planted"):
        table[f"right_if_{planted}"] = some.set_index(keys).right
    return table.reset_index()


@paper_table
def paces(job: Job) -> pd.DataFrame:
    """The deviance above the best, and anchored KCOR, for each half-life of selection or harm."""
    rows = found(job, "paces")
    rows["excess"] = rows.deviance - rows.groupby("role").deviance.transform("min")
    rows["story"] = rows.story.str.split(" + ", regex=False).str[-1]
    table = rows.set_index(["role", "enrollment", "cohort", "half_life", "story"])
    table = table[["excess", "kcor_anchored"]].unstack(sort=False)
    return table.set_axis([f"{story}_{value}" for value, story in table], axis=1).reset_index()
