"""What the deaths with no year of birth could do, if they belong to people in the cohorts.

Such people would have stayed alive in the counts. Each rule hands every week's deaths back to some
cohorts, over which and over whose strata they are spread as that week's known deaths are.
"""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from kcor.core.columns import BIRTH, stratifiers
from kcor.method.kernels import compiled
from scripts.dispute.sides import DOSED, LEFT, REJOINED, sides_of
from scripts.job import Job, Missing
from scripts.stories.featured import Featured, Findings

# Which rows of the known deaths take a share.
Rule = Callable[[pd.DataFrame], pd.Series]


def handed_back(table: pd.DataFrame, rule: Rule) -> pd.DataFrame:
    known = table[table[BIRTH] >= 0].sort_values("t")
    lost = table[table[BIRTH] < 0].groupby("t").events.sum()
    takers = known.events * rule(known)
    extra = (takers / takers.groupby(known.t).transform("sum") * known.t.map(lost)).fillna(0)
    series = [known[name] for name in ("cohort", *stratifiers(known))]
    at_risk = (known.at_risk - extra.groupby(series).cumsum() + extra).clip(lower=0)
    return known.assign(at_risk=at_risk, events=(known.events + extra).clip(upper=at_risk))


def _rules(featured: Featured) -> dict[str, Rule]:
    """The last two are the worst for the change: they switch sides as the anchor ends."""
    anchor = featured.schedule.first[featured.schedule.anchor_rows][-1]

    def to(early: str, late: str) -> Rule:
        return lambda rows: (rows.cohort == early).where(rows.t <= anchor, rows.cohort == late)

    reference, dosed = featured.labels
    return {
        "none": lambda rows: rows.t < 0,
        "everyone": lambda rows: rows.t >= 0,
        "reference": to(reference, reference),
        "dosed": to(dosed, dosed),
        "least": to(dosed, reference),
        "greatest": to(reference, dosed),
    }


def _study(findings: Findings, featured: Featured) -> None:
    table = featured.table[featured.table.t <= featured.schedule.first[-1]]
    is_unknown = table[BIRTH] < 0 if BIRTH in table else table.t < 0
    if is_unknown.all() or not (deaths := table.events[is_unknown].sum()):
        raise Missing("No death in the registry lacks a year of birth where others have one.")
    dosed = table.events[is_unknown & (table.cohort != featured.reference)].sum()
    about = {"deaths": deaths, "share": deaths / table.events.sum(), "dosed_deaths": dosed}
    for name, rule in _rules(featured).items():
        sides = sides_of(replace(featured, table=handed_back(featured.table, rule)))
        level, change = sides[DOSED].ends()
        others = {one: sides[one].ends()[1] for one in (LEFT, REJOINED) if one in sides}
        row = {"rule": name, "kcor": level, "kcor_anchored": change} | others | about
        findings.add("estimates", [row], **featured.key)


@compiled()
def run(job: Job) -> None:
    findings = Findings(job)
    findings.each_featured(lambda featured: _study(findings, featured))
    findings.save()
