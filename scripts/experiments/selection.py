"""What the registry shows of selection: its rollout, the rejoined cohorts and the first weeks."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from kcor.analysis.result.whole import Result
from kcor.core.arrays import nan_means_failure
from kcor.method.kernels import compiled
from kcor.report.frames import CHANGE_COLUMNS, Frames
from scripts.dispute.campaigns import EVERYONE, campaigns, weekly_rates
from scripts.dispute.crossover import crossed_over
from scripts.dispute.sides import DOSED, LEFT, REJOINED, sides_of
from scripts.job import Job, Missing, select
from scripts.registry_analysis import LONGEST_SKIP, analyse_present
from scripts.registry_design import design_of
from scripts.stories.featured import (
    ALL_CAUSES,
    CAUSE,
    NAMED,
    PER,
    Featured,
    Findings,
    TableRows,
)

REJOINED_COLUMNS = ["rejoined_anchored", "rejoined_lower", "rejoined_upper"]
# The quarter that a cohort's own first weeks are set against.
LATER, YEAR = np.arange(13, 26), 52


def _analysed(sides: dict[str, Featured], before: pd.DataFrame, by_cause: bool) -> Result:
    dosed = sides[DOSED]
    settings = sides.get(LEFT, dosed).settings.changed(cause=NAMED if by_cause else None)
    table = dosed.table if by_cause else dosed.table.drop(columns=CAUSE, errors="ignore")
    return analyse_present(table, settings, varied={} if by_cause else None, rollout=before)


def _with_intervals(sides: dict[str, Featured], frames: Frames, reading: str) -> TableRows:
    """`reading` names the change for all deaths. Each cause has its own name."""
    ends = [frames.comparisons().assign(cause=reading)]
    if len(causes := frames.causes()):
        causes = causes[causes.t <= sides[DOSED].schedule.first[-1]]
        ends.append(causes.groupby(["stratum", "cohort", "cause"]).tail(1))
    for (name, side), table in product(sides.items(), ends):
        columns = REJOINED_COLUMNS if name == REJOINED else CHANGE_COLUMNS
        for _, row in select(table, cohort=side.cohort, stratum=side.whole).iterrows():
            change = dict(zip(CHANGE_COLUMNS, row[columns], strict=True))
            yield {"side": name, "reading": row.cause} | change


def _other_readings(findings: Findings, featured: Featured) -> TableRows:
    skipping = replace(featured, settings=featured.settings.changed(skip=LONGEST_SKIP))
    paired = findings.refitted(featured, "paired")
    for reading, one in {"unadjusted": featured, "skip": skipping, "paired": paired}.items():
        with findings.attempt(f"{reading} {featured.role}"):
            for name, side in sides_of(one).items() if one else ():
                change = side.ends(adjusted=reading != "unadjusted")[1]
                yield {"side": name, "reading": reading, "kcor_anchored": change}
    if later := findings.refitted(featured, "v7"):
        with findings.attempt(f"v7 {featured.role}"):
            sides = sides_of(later)
            yield from _with_intervals(sides, Frames(_analysed(sides, pd.DataFrame(), False)), "v7")


@nan_means_failure
def _own_rates(sides: dict[str, Featured]) -> TableRows:
    """Each cohort against itself, without the named cause. The next year shows the season."""
    dosed = sides[DOSED]
    strata, anchor = dosed.summed(dosed.table), dosed.schedule.first[dosed.schedule.anchor_rows]
    groups = {"reference": [dosed.reference]}
    groups |= {name: [side.cohort] for name, side in sides.items() if name != REJOINED}
    for name, labels in (groups | {EVERYONE: list(dosed.table.cohort.unique())}).items():
        total = sum(rows[one] for rows in strata.values() for one in labels if one in rows)
        total = pd.DataFrame(total).assign(other=lambda rows: rows.events - rows.get(CAUSE, 0))
        first, later, next_first, next_later = (
            PER * np.divide(*total.reindex(weeks)[["other", "at_risk"]].sum(skipna=False))
            for weeks in (anchor, LATER, anchor + YEAR, LATER + YEAR)
        )
        yield {"side": name, "first": first, "later": later} | {
            "growth": later / first - 1,
            "next_growth": next_later / next_first - 1,
        }


def _periods(featured: Featured, frames: Frames, crossed: pd.Series) -> pd.DataFrame:
    """With KCOR, and the reference's crossover, as each period ends."""
    whole = {"cohort": featured.cohort, "stratum": featured.whole}
    kcor = select(frames.kcor(), **whole)[["t_last", "kcor", "kcor_anchored"]]
    periods = select(frames.periods(), **whole).merge(kcor, "left")
    return periods.assign(crossed=crossed.reindex(periods.t_last).to_numpy())


def _rollout(findings: Findings, featured: Featured, result: Result) -> None:
    if not result.rollouts or not (found := list(campaigns(result.rollouts[0]))):
        raise Missing("The registry has no weeks before enrollment in which doses were given.")
    rates = weekly_rates(result.rollouts[0])
    rates = rates.assign(day=featured.days(rates.index)).set_index("day", append=True)
    rows = rates.rename_axis(columns="dose").stack().rename("rate").dropna().reset_index()
    findings.add("rollout", rows, enrollment=featured.enrollment)
    table = pd.DataFrame(found)
    days = {f"{end}_day": featured.days(table[end]) for end in ("start", "end")}
    findings.add("campaigns", table.assign(**days), enrollment=featured.enrollment)


def _study(findings: Findings, featured: Featured) -> None:
    sides, before, key = sides_of(featured), findings.job.table("rollout"), featured.key
    own = select(before, enrollment=featured.enrollment)
    frames = Frames(result := _analysed(sides, own, CAUSE in featured.table))
    changes = [*_with_intervals(sides, frames, ALL_CAUSES), *_other_readings(findings, featured)]
    findings.add("changes", changes, **key)
    findings.add("own_rates", list(_own_rates(sides)), **key)
    findings.add("periods", _periods(featured, frames, crossed_over(featured, before)), **key)
    # The last enrollment has seen the most campaigns.
    if featured.role == [*design_of(findings.job).comparisons][-1]:
        with findings.attempt("rollout"):
            _rollout(findings, featured, result)


@compiled()
def run(job: Job) -> None:
    findings = Findings(job)
    findings.each_featured(lambda featured: _study(findings, featured))
    findings.save()
