"""Each figure and table of Kirsch's paper, and whether the audit rebuilt what it shows."""

import pandas as pd

from kcor.core.errors import InputError
from scripts.audit.findings import outcome
from scripts.audit.verdicts import AGREEING
from scripts.job import Job
from scripts.tables.output import paper_table

BOOSTERS = ("text/booster-stable",)
# In his order, each with the starts of its claims in data/published.csv.
ITEMS = {
    "figure1": (),
    "figure2": ("table6/cox",),
    "figure3": ("text/fitted-theta-null",),
    "figure4": ("text/mixture-null", "text/gamma-null"),
    "figure5": ("text/age-shift",),
    "figure6": ("text/age-shift",),
    "figure7": ("text/positive-",),
    "figure8": ("text/sweep",),
    "figure9": ("text/near-flat-S", "text/gate-S", "table10/kcor"),
    "figure10": ("text/gate-S",),
    "figure11": ("text/joint-",),
    "figure12": ("text/gate-overlap",),
    "figure13": ("text/skip-removes",),
    **{f"table{number}": () for number in range(1, 6)},
    **{f"table{key}": (f"table{key}/",) for key in (*range(6, 12), "C1", "C2", "C3")},
    # His captions also claim a value near 1, and a direction.
    "table7": ("table7/", "text/age-shift-pooled"),
    "table8": ("table8/", "text/positive-direction"),
    "tableD1": (),
    "tableE1": (),
    **{f"figureC{number}": BOOSTERS for number in range(1, 5)},
}
WORDS = {
    "agrees": "Agrees",
    "partly": "Agrees in part",
    "differs": "Differs",
    "needs data": "Cannot be checked without his data",
    "no result": "No result to compare",
}


@paper_table
def by_item(job: Job) -> pd.DataFrame:
    audit, rows = job.table("audit"), []
    for item, starts in ITEMS.items():
        for start in starts:
            if not audit.claim.str.startswith(start).any():
                raise InputError(f"data/published.csv has no claim {start}…, which {item} needs")
        verdicts = audit.verdict[audit.claim.str.startswith(starts)]
        found = outcome(verdicts) if starts else "no result"
        rows.append(
            {"item": item, "outcome": found, "words": WORDS[found]}
            | {"claims": len(verdicts), "agreeing": verdicts.isin(AGREEING).sum()}
        )
    return pd.DataFrame(rows)


def _listed(items: pd.Series) -> str:
    """As references, such as Figures 2 and 3."""
    parts = []
    for name, kind in (("figure", "fig"), ("table", "tbl")):
        keys = items[items.str.startswith(name)].str.removeprefix(name)
        numbers = ", ".join(f"[-@{kind}:{key}]" for key in keys)
        parts += [f"{name.title()}{'s' * (len(keys) > 1)} {numbers}"] * bool(numbers)
    return "; ".join(parts)


@paper_table
def by_outcome(job: Job) -> pd.DataFrame:
    items = job.tables().groupby("outcome").item.agg(_listed)
    return pd.DataFrame(
        {"Verdict": words, "Which": items[name]} for name, words in WORDS.items() if name in items
    )
