"""The analysis of a validated table of counts."""

import pandas as pd

from kcor.analysis.estimation.estimate import estimate
from kcor.analysis.preparation.enrollment import prepare
from kcor.analysis.result.whole import Result
from kcor.analysis.robustness.examine import Examination, Examined
from kcor.analysis.robustness.sensitivity import Changes
from kcor.analysis.runner import Progress, Runner, workers_for
from kcor.core.errors import InputError
from kcor.core.provenance import Provenance
from kcor.core.settings import Settings


def analyse(
    counts: pd.DataFrame,
    settings: Settings,
    source: Provenance | None = None,
    *,
    with_choices: bool = True,
    with_robustness: bool = True,
    more_settings: Changes | None = None,
    cores: int | None = 1,
    progress: Progress | None = None,
) -> Result:
    """`with_choices` tries other fits and skips. `more_settings` adds to those that robustness
    varies, as in `{"anchor 8": {"anchor": 8}}`. `cores` None is all that this process may use."""
    prepared = prepare(counts, settings, with_choices)
    strata = prepared.strata
    if not any(stratum.compared for stratum in strata):
        raise InputError(
            "there is nothing to compare: a stratum needs members in the reference cohort "
            "and in another"
        )
    examination = Examination(prepared, more_settings) if with_robustness else None
    controls = [one.stratum for one in examination.controls] if examination else []
    tasks = prepared.tasks + (examination.tasks if examination else 0)
    runner = Runner(workers_for(strata, controls, cores), progress, tasks)

    examined = examination.run(runner) if examination else Examined({}, (), None)
    estimated = estimate(prepared.enrollments, examined.robustness, runner)
    return Result(
        settings=prepared.settings,
        source=source or {},
        stratified_by=prepared.stratified_by,
        cohorts=estimated.cohorts,
        comparisons=estimated.comparisons,
        controls=examined.controls,
        calibration=examined.calibration,
        notices=(*prepared.notices, *estimated.notices),
    )
