"""From data and a request to a result or a plan. The command and Python both come through here."""

from dataclasses import replace

import pandas as pd

from kcor.analysis.analyse import analyse
from kcor.analysis.plan.design import design_study
from kcor.analysis.plan.study_plan import StudyPlan
from kcor.analysis.plan.uptake import levelled_off
from kcor.analysis.result.whole import Result
from kcor.api.listener import Listener
from kcor.api.loading import Data, Loaded, as_counts, load, paths_of
from kcor.api.request import Request
from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.readers.options import ReadOptions
from kcor.readers.uptake import read_uptake
from kcor.report.words.rounding import moved_results


def run_analysis(loaded: Loaded, listener: Listener) -> Result:
    with listener.stage("Analysing") as progress:
        result = analyse(
            loaded.counts,
            loaded.settings,
            loaded.source,
            with_supplement=True,
            rollout=loaded.rollout,
            cores=None,
            progress=progress,
        )
    if loaded.exact is not None:
        quickly = result.settings.changed(bootstrap=0)
        exact = analyse(
            loaded.exact, quickly, with_choices=False, with_robustness=False, cores=None
        )
        listener.say(moved_results(exact, result))
    return result


def _uptake(data: Data, options: ReadOptions, listener: Listener) -> pd.DataFrame | None:
    if as_counts(data, options) is not None:
        return None
    paths = paths_of(data)
    with listener.stage("Reading the doses"):
        uptake = read_uptake(data if paths is None else paths, options)
    if uptake is None or uptake.empty:
        return None
    multiple = options.round or 1
    return uptake.assign(people=(uptake.people + multiple // 2) // multiple * multiple)


def run_plan(data: Data, request: Request, listener: Listener) -> tuple[StudyPlan, ReadOptions]:
    """The plan, and the options of reading with any enrollments that it chose."""
    options = request.options
    if (uptake := _uptake(data, options, listener)) is not None and not options.enrollment:
        if not (weeks := levelled_off(uptake)):
            raise InputError(
                f"uptake never levels off in these records; give {option('enrollment')}"
            )
        options = options.checked(options.given | {"enrollment": weeks})
    loaded = load(data, replace(request, options=options), listener, with_rollout=False)
    with listener.stage("Planning") as progress:
        design = design_study(
            loaded.counts, loaded.settings, loaded.source, uptake, cores=None, progress=progress
        )
    return design, options
