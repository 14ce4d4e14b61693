"""Negative and positive controls on the registry's own counts."""

import json

import numpy as np
import pandas as pd

from kcor.analysis.preparation.follow_up import plan_follow_up, row_edges
from kcor.core.columns import BIRTH, COUNTS
from kcor.core.errors import InputError
from kcor.core.settings import Window
from kcor.core.weeks import enrollment_week
from kcor.method.estimator.hazards import Counts
from kcor.method.kernels import compiled
from scripts.job import Job, Missing, read_table, select
from scripts.registry_analysis import counts_of, has_births
from scripts.registry_design import RegistryDesign, design_of
from scripts.studies.design import Procedure
from scripts.studies.performance import summarize
from scripts.studies.splits import effect_factor, run_splits

# With fewer, most halves cannot be fitted and the control says nothing.
MIN_EVENTS = 200


def _births(counts: pd.DataFrame, design: RegistryDesign, wanted: Window) -> Window | None:
    if has_births(counts, wanted):
        return wanted
    return design.births[len(design.births) // 2] if design.births else None


def _series(counts: pd.DataFrame, cohort: str, births: Window | None) -> pd.DataFrame:
    rows = select(counts, cohort=cohort)
    if "events" not in rows or "entered" in rows:
        raise Missing("Only the counts of a fixed cohort can be split.")
    if births:
        rows = rows[rows[BIRTH].between(*births)]
    series = rows.groupby("t")[COUNTS].sum()
    if series.events.sum() < MIN_EVENTS or not series.at_risk.all():
        raise Missing(f"Dose {cohort} has too few events to be split.")
    if not np.array_equal(series.index, range(len(series))):
        raise Missing("Only weekly counts from enrollment on can be split.")
    return series


def _summary(job: Job) -> pd.DataFrame:
    params, design = job.params, design_of(job)
    main = design.featured
    analyses = {
        name: design.settings(one, main.enrollment)
        for name, one in params["protocol"]["analyses"].items()
    }
    protocol = Procedure.checked(params["protocol"] | {"analyses": analyses})
    counts, cohort = counts_of(job.table("counts"), main.enrollment), getattr(main, params["role"])
    births = _births(counts, design, params["births"])
    series, settings = _series(counts, cohort, births), next(iter(analyses.values()))
    enrolled = enrollment_week(main.enrollment)
    try:
        plan = plan_follow_up(row_edges(series.index.to_numpy()), enrolled, settings, [])
    except InputError as error:
        raise Missing(f"The registry cannot be analysed so: {error}.") from None
    whole = Counts(*series.to_numpy(float).T[:, : plan.rows])
    factor = effect_factor(params["timing"], params["ratio"], plan)
    return summarize(run_splits(whole, factor, plan, protocol)).assign(
        cohort=cohort,
        births=f"{births[0]} to {births[1]}" if births else "any year",
        timing=params["timing"],
        people=whole.at_risk[0],
        events=whole.events.sum(),
        resamples=protocol.resamples,
    )


@compiled()
def run(job: Job) -> None:
    try:
        summary, missing = _summary(job), {}
    except Missing as lack:
        summary, missing = pd.DataFrame(), {str(lack): str(lack)}
    job.save(summary=summary, about=job.about() | {"missing": missing})


def gather(job: Job) -> None:
    tables = [read_table(path) for path in job.inputs if path.suffix == ".csv"]
    abouts = [json.loads(path.read_bytes()) for path in job.inputs if path.suffix == ".json"]
    missing = {key: text for about in abouts for key, text in about["missing"].items()}
    job.save(summary=pd.concat(tables), about=abouts[0] | {"missing": missing})
