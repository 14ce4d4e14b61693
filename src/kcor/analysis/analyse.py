"""The analysis of a validated table of counts."""

import pandas as pd

from kcor.analysis.estimation.estimate import estimate
from kcor.analysis.preparation.enrollment import prepare
from kcor.analysis.result.supplement import Rollout
from kcor.analysis.result.whole import Result
from kcor.analysis.robustness.examine import Examination, Examined
from kcor.analysis.robustness.sensitivity import Changes
from kcor.analysis.robustness.supplement import Supplementing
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
    with_supplement: bool = False,
    rollout: pd.DataFrame | None = None,
    more_settings: Changes | None = None,
    cores: int | None = 1,
    progress: Progress | None = None,
) -> Result:
    """`with_choices` tries other fits and skips. `more_settings` adds to those that robustness
    varies, as in `{"anchor 8": {"anchor": 8}}`. `cores` None is all that this process may use.

    `with_supplement` adds what `result/supplement.py` holds. `rollout` is for that: the counts of
    the weeks before enrollment, at negative t.
    """
    prepared = prepare(counts, settings, with_choices)
    strata = prepared.strata
    if not any(stratum.compared for stratum in strata):
        raise InputError(
            "there is nothing to compare: a stratum needs members in the reference cohort "
            "and in another"
        )
    examination = Examination(prepared, more_settings) if with_robustness else None
    controls = [one.stratum for one in examination.controls] if examination else []
    supplementing = None
    if with_supplement and prepared.has_counts:
        supplementing = Supplementing(
            prepared, counts, (source or {}).get("are_doses") is not False
        )
    tasks = prepared.tasks + sum(one.tasks for one in (examination, supplementing) if one)
    runner = Runner(workers_for(strata, controls, cores), progress, tasks)

    examined = examination.run(runner) if examination else Examined({}, (), None)
    estimated = estimate(prepared.enrollments, examined.robustness, runner, with_supplement)
    comparisons, rollouts = estimated.comparisons, tuple[Rollout, ...]()
    if supplementing:
        comparisons = supplementing.run(runner, comparisons)
        rollouts = rollouts if rollout is None else supplementing.rollouts(rollout)
    return Result(
        settings=prepared.settings,
        source=source or {},
        stratified_by=prepared.stratified_by,
        cohorts=estimated.cohorts,
        comparisons=comparisons,
        controls=examined.controls,
        calibration=examined.calibration,
        notices=(*prepared.notices, *estimated.notices),
        has_supplement=with_supplement,
        rollouts=rollouts,
    )
