"""The registry's own negative controls under each fit, beside the ratio with no adjustment."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from kcor.analysis.pipeline import prepare
from kcor.analysis.robustness.calibration import INTERVAL, MIN_CONTROLS, has_interval
from kcor.analysis.robustness.controls import (
    MIN_EVENTS,
    Control,
    capped,
    control_table,
    find_controls,
)
from kcor.analysis.robustness.work import Work
from kcor.method.comparison.cohort import fit_cohorts
from kcor.method.comparison.pair import FittedPair
from kcor.method.estimator.hazards import Observed, observe
from kcor.method.kernels import compiled
from kcor.simulation.counts import stack_counts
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


def _controls(findings: Findings, values: dict[str, Any]) -> list[Control]:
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
    return capped(found, limits["max_controls"])


def verdicts_of(controls: list[Control]) -> pd.DataFrame:
    """The two that every fit has. Controls with the same rows are fitted as one batch, which is
    many times faster than analysing each."""
    batches: dict[object, dict[int, list[Observed]]] = defaultdict(dict)
    for index, control in enumerate(controls):
        sides = control.stratum.observed()
        batches[control.key["enrollment"], *(one.schedule.rows for one in sides)][index] = sides
    verdicts = pd.DataFrame(False, range(len(controls)), ["identified", "paper_gate"])
    for batch in batches.values():
        reference, cohort = fit_cohorts(
            [
                observe(stack_counts([one.counts for one in side]), side[0].schedule)
                for side in zip(*batch.values(), strict=True)
            ]
        )
        compared = FittedPair(cohort, reference)
        verdicts.loc[list(batch)] = np.column_stack([compared.identified, compared.paper_gate])
    return verdicts


def _study(findings: Findings) -> None:
    params = findings.job.params
    default = params["settings"]["fit"]
    table = control_table(_controls(findings, params["settings"]), Work(), detail=True)
    if (usable := has_interval(table).sum()) < MIN_CONTROLS:
        raise Missing(
            f"The registry gives {usable} negative controls with {MIN_EVENTS} deaths on each side, "
            f"and testing the method on them needs {MIN_CONTROLS}."
        )
    for method, rows in _rivals(table).items():
        findings.add("controls", rows, method=method)
    findings.add("controls", table[KEY + INTERVAL + VERDICTS], method=default)
    for fit, values in {values["fit"]: values for values in params["fits"]}.items():
        if fit != default:
            controls = _controls(findings, values)
            rows = control_table(controls, Work())[KEY + INTERVAL].join(verdicts_of(controls))
            findings.add("controls", rows, method=fit)


@compiled()
def run(job: Job) -> None:
    findings = Findings(job)
    with findings.attempt("controls"):
        _study(findings)
    findings.save()
