"""The registry's own negative controls under each fit, beside the ratio with no adjustment."""

from typing import Any

import pandas as pd

from kcor.analysis.pipeline import prepare
from kcor.estimator.kernels import compiled
from kcor.protocol.calibration import INTERVAL, MIN_CONTROLS, has_interval
from kcor.protocol.controls import MIN_EVENTS, Control, capped, control_table, find_controls
from kcor.protocol.work import Work
from scripts.job import Job, Missing, select
from scripts.registry_design import design_of
from scripts.stories.featured import Findings

KEY = ["enrollment", "cohort", "kind", "label"]
VERDICTS = ["identified", "paper_gate", "paper_gate_strict", "split_window", "share_p"]
UNADJUSTED = ["unadjusted_anchored", "unadjusted_lower", "unadjusted_upper"]


def _rivals(controls: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Cox's ratio is anchored like the others, by the ratio of hazards in the anchor. That
    ratio's few deaths decide the interval, so it takes the width of the unadjusted one."""
    unadjusted = controls[UNADJUSTED].set_axis(INTERVAL, axis=1)
    cox = unadjusted.mul(controls.cox_hr / controls.unadjusted_ratio, axis=0)
    return {"unadjusted": controls[KEY].join(unadjusted), "cox": controls[KEY].join(cox)}


def _controls(findings: Findings, values: dict[str, Any]) -> pd.DataFrame:
    """Under one fit, in every enrollment: those with the most deaths on their smaller side."""
    design, limits = design_of(findings.job), findings.job.params["design"]
    found: list[Control] = []
    for enrollment in design.enrollments:
        counts = select(findings.counts, enrollment=enrollment)
        with findings.attempt(f"{values['fit']} {enrollment}"):
            settings = design.settings(values, enrollment)
            present = [label for label in settings.cohorts if (counts.cohort == label).any()]
            resamples = min(limits["resamples"], settings.bootstrap)
            found += find_controls(prepare(counts, settings.changed(cohorts=present)), resamples)
    return control_table(capped(found, limits["max_controls"]), Work(), detail=True)


def _study(findings: Findings) -> None:
    params = findings.job.params
    controls = _controls(findings, params["settings"])
    if (usable := has_interval(controls).sum()) < MIN_CONTROLS:
        raise Missing(
            f"The registry gives {usable} negative controls with {MIN_EVENTS} deaths on each side, "
            f"and testing the method on them needs {MIN_CONTROLS}."
        )
    for method, rows in _rivals(controls).items():
        findings.add("controls", rows, method=method)
    by_fit = {params["settings"]["fit"]: controls}
    for values in params["fits"]:
        if values["fit"] not in by_fit:
            by_fit[values["fit"]] = _controls(findings, values)
    for fit, rows in by_fit.items():
        findings.add("controls", rows[KEY + INTERVAL + VERDICTS], method=fit)


@compiled()
def run(job: Job) -> None:
    findings = Findings(job)
    with findings.attempt("controls"):
        _study(findings)
    findings.save()
