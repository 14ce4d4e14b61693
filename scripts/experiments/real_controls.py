"""The registry's own negative controls under each fit, beside the ratio with no adjustment."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from kcor.analysis.estimation.in_stratum import analyse_stratum
from kcor.analysis.preparation.enrollment import prepare
from kcor.analysis.result.robustness import ControlResult
from kcor.analysis.robustness.controls import (
    MIN_EVENTS,
    Control,
    capped,
    find_controls,
    measure_control,
)
from kcor.method.comparison.cohort import fit_cohorts
from kcor.method.comparison.pair import FittedPair
from kcor.method.estimator.calibration import MIN_CONTROLS, has_interval
from kcor.method.estimator.hazards import Observed, observe
from kcor.method.kernels import compiled
from kcor.report.frames import CHANGE_COLUMNS, controls_frame
from kcor.simulation.counts import stack_counts
from scripts.job import Job, Missing, select
from scripts.registry_design import design_of
from scripts.stories.featured import Findings

KEY = ["enrollment", "cohort", "kind", "label"]
VERDICTS = ["identified", "paper_gate", "paper_gate_strict", "split_window", "share_p"]


def details_of(control: Control) -> dict[str, float | bool | None]:
    """What a whole analysis of the control's two sides adds: its verdicts, and two rivals."""
    # None of these needs an interval.
    follow_up = control.stratum.follow_up.with_resamples(0)
    sides = {
        name: replace(one, follow_up=follow_up) for name, one in control.stratum.cohorts.items()
    }
    analysed = analyse_stratum(replace(control.stratum, follow_up=follow_up, cohorts=sides)).own
    (contrast,) = analysed.contrasts.values()
    return {
        "identified": contrast.verdict.passes,
        "paper_gate": contrast.verdict.paper_gate,
        "paper_gate_strict": contrast.verdict.paper_gate_strict,
        "split_window": all(one.fit.split_window for one in analysed.cohorts.values()),
        "cox_hr": contrast.context.cox().value,
        "unadjusted_ratio": float(contrast.context.unadjusted[contrast.row]),
    }


def _rivals(results: list[ControlResult], controls: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Cox's ratio is anchored like the others, by the ratio of hazards in the anchor. That
    ratio's few deaths decide the interval, so it takes the width of the unadjusted one."""
    unadjusted = pd.DataFrame([tuple(one.unadjusted) for one in results], columns=CHANGE_COLUMNS)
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
            found += find_controls(
                prepare(counts, settings.changed(cohorts=present)).enrollments, resamples
            )
    return capped(found, limits["max_controls"])


def verdicts_of(controls: list[Control]) -> pd.DataFrame:
    """The two that every fit has. Controls with the same rows are fitted as one batch, which is
    many times faster than analysing each."""
    batches: dict[object, dict[int, list[Observed]]] = defaultdict(dict)
    for index, control in enumerate(controls):
        sides = control.stratum.observed()
        batches[control.name.enrollment, *(one.schedule.rows for one in sides)][index] = sides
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
    controls = _controls(findings, params["settings"])
    results = list(map(measure_control, controls))
    table = controls_frame(results).join(pd.DataFrame(map(details_of, controls)))
    if (usable := has_interval(table[CHANGE_COLUMNS]).sum()) < MIN_CONTROLS:
        raise Missing(
            f"The registry gives {usable} negative controls with {MIN_EVENTS} deaths on each side, "
            f"and testing the method on them needs {MIN_CONTROLS}."
        )
    for method, rows in _rivals(results, table).items():
        findings.add("controls", rows, method=method)
    findings.add("controls", table[KEY + CHANGE_COLUMNS + VERDICTS], method=default)
    for fit, values in {values["fit"]: values for values in params["fits"]}.items():
        if fit != default:
            controls = _controls(findings, values)
            rows = controls_frame(map(measure_control, controls))[KEY + CHANGE_COLUMNS].join(
                verdicts_of(controls)
            )
            findings.add("controls", rows, method=fit)


@compiled()
def run(job: Job) -> None:
    findings = Findings(job)
    with findings.attempt("controls"):
        _study(findings)
    findings.save()
