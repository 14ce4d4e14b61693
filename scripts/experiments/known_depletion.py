"""KCOR's correction for depletion, beside the part of it that age and sex are known to need.

A cohort is summed over its strata and given to each fit. Holding the strata at their first shares
undoes the depletion between them. Any within them would only add to it, so this is a lower bound.
"""

from typing import Any

import numpy as np
import pandas as pd

from kcor.core.arrays import nan_means_failure
from kcor.core.columns import BIRTH, COUNTS, stratifiers
from kcor.method.kernels import compiled
from kcor.report.frames import Frames
from scripts.job import Job, Missing, select
from scripts.registry_analysis import analyse_present, summed_over_births
from scripts.registry_design import design_of
from scripts.stories.featured import Findings


def _cumulative(events: Any, at_risk: Any) -> Any:
    """The week in which a stratum dies out has no finite hazard, and counts for less."""
    return -np.log1p(-(events / at_risk).clip(upper=0.5)).sum()


@nan_means_failure
def known_depletion(cohort: pd.DataFrame) -> dict[str, float]:
    """The factor by which standardising raises the cumulative hazard, and the strata's variance."""
    keys = stratifiers(cohort)
    at_risk, events = (cohort.pivot_table(name, "t", keys, "sum", fill_value=0) for name in COUNTS)
    shares = at_risk.iloc[0] / at_risk.iloc[0].sum()
    rates = (events.sum() / at_risk.sum()).fillna(0)
    return {
        "known": _cumulative(events, at_risk)
        @ shares
        / _cumulative(events.T.sum(), at_risk.T.sum()),
        "known_theta": rates**2 @ shares / (rates @ shares) ** 2 - 1,
        "deaths": events.to_numpy().sum(),
    }


def _fits(params: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The paired fit is left out, since it corrects only the ratio of two cohorts."""
    default = params["settings"]
    fits = {"least-squares": default, "gompertz": default | {"baseline": "gompertz"}}
    return fits | {one["fit"]: one for one in params["fits"] if one["fit"] != "paired"}


def _study(findings: Findings, enrollment: str) -> None:
    design, params = design_of(findings.job), findings.job.params
    counts = select(findings.counts, enrollment=enrollment)
    if BIRTH not in counts or (counts := counts[counts[BIRTH] >= 0])[BIRTH].nunique() < 2:
        raise Missing("The registry has no two bands of birth, so no depletion is known.")
    summed = summed_over_births(counts)
    for method, values in _fits(params).items():
        settings = design.settings(values, enrollment).changed(bootstrap=0)
        frames = Frames(analyse_present(summed, settings))
        ends = frames.hazards().dropna(subset="cumulative_hazard").groupby("cohort").tail(1)
        for end in ends.merge(frames.fits()[["cohort", "theta"]]).itertuples():
            cohort = select(counts, cohort=end.cohort)
            known = known_depletion(cohort[cohort.t.between(settings.skip, end.t_last)])
            if known["deaths"] >= params["design"]["min_deaths"]:
                correction = np.divide(end.adjusted_cumulative_hazard, end.cumulative_hazard)
                row: dict[str, object] = {
                    **known,
                    "method": method,
                    "theta": end.theta,
                    "correction": correction,
                }
                findings.add("corrections", [row], enrollment=enrollment, cohort=end.cohort)


@compiled()
def run(job: Job) -> None:
    findings = Findings(job)
    for enrollment in design_of(job).enrollments:
        with findings.attempt(enrollment):
            _study(findings, enrollment)
    findings.save()
