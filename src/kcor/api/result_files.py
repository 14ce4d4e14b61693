"""Write the files of an analysis or of a plan."""

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from kcor import __version__
from kcor.analysis.plan.study_plan import StudyPlan
from kcor.analysis.result.whole import Result
from kcor.api.folder import AGGREGATION, SETTINGS, Folder, Writer, owning
from kcor.api.request import FORMAT_VERSION
from kcor.core.errors import InputError
from kcor.core.files import write_csv
from kcor.core.messages import Spelling, for_command
from kcor.core.provenance import Options, Planned, Provenance, Record
from kcor.report.frames import Frames
from kcor.report.plan_frames import plan_frames
from kcor.report.words.plan import plan_warnings
from kcor.report.words.reasons import reasons_cell
from kcor.report.words.warnings import warnings_of


def tables_of_result(result: Result) -> dict[str, pd.DataFrame]:
    return Frames(result, reasons_cell).named()


def source_record(source: Provenance) -> Record:
    record: Record = {
        "format_version": FORMAT_VERSION,
        "kcor_version": __version__,
        "inputs": source.get("files", []),
        "formats": source.get("formats", []),
        "reading": source.get("options", {}),
        "account": source.get("account", {}),
        "status": source.get("status", []),
        "unused_columns": source.get("unused_columns", []),
        "choices": list(map(for_command, source.get("choices", []))),
    }
    if multiple := source.get("rounded"):
        record["rounded"], record["roundings"] = multiple, source.get("roundings", [])
    return record


def every_warning(
    source: Provenance, own: Iterable[str], spell: Spelling = for_command
) -> list[str]:
    """The reader's, and then these."""
    return list(map(spell, [*source.get("warnings", ()), *own]))


def write_json(record: Record, path: Path) -> None:
    path.write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8", newline="\n")


def _only_renames(*versions: Options) -> bool:
    return all(len(merged) == 1 for one in versions for merged in one.get("names", {}).values())


def _by_input_labels(values: Options) -> Options:
    """A cohort may be chosen by its label in the input, or by the name that it was given."""
    names = values.get("names", {})
    chosen = [label for one in values.get("cohorts", ()) for label in names.get(one, [one])]
    reference = values.get("reference")
    return values | {
        "cohorts": sorted(chosen),
        "reference": sorted(names.get(reference, [reference])),
    }


def _changed_since(planned: Planned, record: Record) -> dict[str, dict[str, object]]:
    before, now = planned["reading"] | planned["settings"], record["reading"] | record["settings"]
    meant_before, meant_now = _by_input_labels(before), _by_input_labels(now)
    return {
        name: {"planned": before.get(name), "now": now.get(name)}
        for name in before | now
        if meant_before.get(name) != meant_now.get(name)
        and not (name == "names" and _only_renames(before, now))
    }


def _write(
    folder: Folder, tables: Mapping[str, pd.DataFrame], record: Record, page: str, html: str | None
) -> None:
    """Without `html`, an earlier run's page goes, since it would contradict the files beside it."""
    folder.require_alike(record, AGGREGATION)
    writers: dict[str, Writer] = {
        f"{name}.csv": partial(write_csv, table) for name, table in tables.items()
    }
    writers[SETTINGS] = partial(write_json, record)
    if html:
        writers[page] = lambda path: path.write_text(html, encoding="utf-8", newline="\n")
    is_rerun = bool(folder.record(SETTINGS))
    folder.replace(writers, removing=[page] * is_rerun, is_rerun=is_rerun)


def write_analysis(
    result: Result,
    tables: Mapping[str, pd.DataFrame],
    planned: Planned | None,
    out: Path,
    with_report: bool,
    inputs: Sequence[Path] = (),
) -> None:
    record, html = source_record(result.source), None
    record["settings"] = result.settings.model_dump(mode="json")
    if planned:
        record["planned"], record["changed_since_plan"] = planned, _changed_since(planned, record)
    record["warnings"] = every_warning(result.source, warnings_of(result))
    if with_report:
        from kcor.report.pages.page import render_report  # Jinja is slow to import.

        html = render_report(result, record)
    with owning(out, inputs) as folder:
        if (out / "plan.html").exists():
            folder.require_alike(record, SETTINGS)
        _write(folder, tables, record, "report.html", html)


def planned_by(design: StudyPlan) -> Planned:
    """The default window must not pass for a planned one."""
    settings = design.settings.model_dump(mode="json", exclude=None if design.quiet else {"quiet"})
    return {"reading": design.source.get("options", {}), "settings": settings}


def write_plan(design: StudyPlan, out: Path, with_page: bool, inputs: Sequence[Path] = ()) -> None:
    record, planned, html = source_record(design.source), planned_by(design), None
    record["settings"], record["planned"] = planned["settings"], planned
    record["warnings"] = every_warning(design.source, plan_warnings(design))
    if with_page:
        from kcor.report.pages.plan_page import render_plan  # Matplotlib is slow to import.

        html = render_plan(design, record)
    with owning(out, inputs) as folder:
        if (out / "comparisons.csv").exists():
            raise InputError(
                f"{out} holds an analysis, whose settings.json a plan would replace; "
                "choose another folder"
            )
        _write(folder, {"windows": plan_frames(design)["windows"]}, record, "plan.html", html)
