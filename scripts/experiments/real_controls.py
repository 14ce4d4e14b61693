"""The registry's own negative controls under each fit, beside the ratio with no adjustment."""

import pandas as pd

from kcor.estimator.kernels import compiled
from kcor.protocol.calibration import INTERVAL, MIN_CONTROLS, has_interval
from kcor.protocol.controls import MIN_EVENTS, run_controls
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


def _study(findings: Findings) -> None:
    params, design, usable = findings.job.params, design_of(findings.job), 0
    for enrollment in design.enrollments:
        counts = select(findings.counts, enrollment=enrollment)
        for index, values in enumerate([params["settings"], *params["fits"]]):
            with findings.attempt(f"{values['fit']} {enrollment}"):
                settings = design.settings(values, enrollment)
                present = [label for label in settings.cohorts if (counts.cohort == label).any()]
                resamples = min(params["design"]["resamples"], settings.bootstrap)
                controls = run_controls(
                    counts, settings.changed(cohorts=present), detail=True, resamples=resamples
                )
                if not index:
                    usable += has_interval(controls).sum()
                    for method, rows in _rivals(controls).items():
                        findings.add("controls", rows, method=method)
                findings.add("controls", controls[KEY + INTERVAL + VERDICTS], method=settings.fit)
    if usable < MIN_CONTROLS:
        findings.drop("controls")
        raise Missing(
            f"The registry gives {usable} negative controls with {MIN_EVENTS} deaths on each side, "
            f"and testing the method on them needs {MIN_CONTROLS}."
        )


@compiled()
def run(job: Job) -> None:
    findings = Findings(job)
    with findings.attempt("controls"):
        _study(findings)
    findings.save()
