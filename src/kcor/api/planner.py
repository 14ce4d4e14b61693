"""From inputs and settings to a plan and its files, for the command and the Python API."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from kcor.analysis.plan.run import StudyPlan, design_study
from kcor.analysis.plan.uptake import levelled_off
from kcor.api import procedure
from kcor.api.output import describe_source, write_json
from kcor.api.procedure import Data, Listener, Request
from kcor.core.errors import InputError
from kcor.core.files import replacing, write_csv
from kcor.core.messages import for_command, for_python, option
from kcor.readers.uptake import read_uptake
from kcor.report.words.plan import summarize, warnings_of


def _uptake(data: Data, request: Request, listener: Listener) -> pd.DataFrame:
    if procedure.as_counts(data, request.options) is not None:
        return pd.DataFrame()
    paths = procedure.paths_of(data)
    with listener.stage("Reading the doses"):
        uptake = read_uptake(data if paths is None else paths, request.options)
    if uptake is None:
        return pd.DataFrame()
    multiple = request.options.round or 1
    return uptake.assign(people=(uptake.people + multiple // 2) // multiple * multiple)


def make_plan(data: Data, request: Request, listener: Listener) -> StudyPlan:
    uptake, options = _uptake(data, request, listener), request.options
    if len(uptake) and not options.enrollment:
        if not (weeks := levelled_off(uptake)):
            raise InputError(
                f"uptake never levels off in these records; give {option('enrollment')}"
            )
        request = replace(request, options=options.checked(options.given | {"enrollment": weeks}))
    prepared = procedure.prepare(data, request, listener)
    with listener.stage("Planning") as progress:
        design = design_study(prepared.counts, prepared.settings, cores=None, progress=progress)
    return replace(design, uptake=uptake, source=prepared.source, options=request.options.given)


def _planned_settings(design: StudyPlan) -> dict[str, Any]:
    """The default window must not pass for a planned one."""
    return design.settings.model_dump(mode="json", exclude=None if design.quiet else {"quiet"})


def _planned(design: StudyPlan) -> dict[str, Any]:
    return {"reading": design.source.get("options", {}), "settings": _planned_settings(design)}


def stored_plan(design: StudyPlan) -> dict[str, Any]:
    """What `Request.of` starts from, for an analysis of the same data."""
    planned = _planned(design)
    return planned | {"reading": design.options, "planned": planned}


def _all_warnings(design: StudyPlan) -> list[str]:
    return [*design.source.get("warnings", ()), *warnings_of(design)]


def write_plan(design: StudyPlan, folder: Path, with_page: bool = True) -> None:
    if (folder / "comparisons.csv").exists():
        raise InputError(
            f"{folder} holds an analysis, whose settings.json a plan would replace; "
            "choose another folder"
        )
    record = describe_source(design.source) | {"settings": _planned_settings(design)}
    record["planned"] = _planned(design)
    record["warnings"] = list(map(for_command, _all_warnings(design)))
    page = [folder / "plan.html"]
    targets = [folder / "windows.csv", folder / "settings.json", *page * with_page]
    with replacing(*targets, removing=[] if with_page else page) as paths:
        write_csv(design.windows, paths[0])
        write_json(record, paths[1])
        if with_page:
            from kcor.report.pages.plan_page import render_plan  # Matplotlib is slow to import.

            paths[2].write_text(render_plan(design, record), encoding="utf-8", newline="\n")


@dataclass(frozen=True, repr=False)
class Plan:
    """The result of `plan`. Print it for a summary in words. It compares no cohorts' events.

    Attributes
    ----------
    settings : dict
        The planned keywords. ``analyze(data, plan=plan)`` uses them, and records any change.
    windows : pandas.DataFrame
        Each enrollment's candidate quiet windows, best first.
    cohorts : pandas.DataFrame
        The people in each cohort and stratum.
    controls : pandas.DataFrame
        A summary of the negative controls, by kind.
    detectable : pandas.DataFrame
        For each comparison, the smallest ratios above 1 that the study could tell from 1.
    positive_controls : pandas.DataFrame
        What each fit reports for a known effect in a random half of everyone.
    warnings : list of str
        All that reading and planning warned of.

    Examples
    --------
    >>> import kcor
    >>> plan = kcor.plan(kcor.simulate("S1"))
    >>> list(plan.windows.columns)
    ['enrollment', 'rank', 'first', 'last']
    """

    settings: dict[str, Any]
    windows: pd.DataFrame
    cohorts: pd.DataFrame
    controls: pd.DataFrame
    detectable: pd.DataFrame
    positive_controls: pd.DataFrame
    warnings: list[str]
    _design: StudyPlan

    @classmethod
    def _of(cls, design: StudyPlan) -> "Plan":
        return cls(
            design.options | _planned_settings(design),
            design.windows,
            design.sizes,
            design.controls.kinds if design.controls else pd.DataFrame(),
            design.detectable,
            design.positive,
            list(map(for_python, _all_warnings(design))),
            design,
        )

    def __repr__(self) -> str:
        return summarize(self._design, for_python)
