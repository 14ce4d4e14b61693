"""Write an analysis, and read the settings of an earlier one."""

import json
from pathlib import Path
from typing import Any

from kcor import __version__
from kcor.analysis.result.whole import Result
from kcor.api.outcome import TABLES, all_warnings
from kcor.core.errors import InputError
from kcor.core.files import replacing, write_csv
from kcor.core.messages import for_command
from kcor.core.provenance import Provenance
from kcor.readers.options import replayed_options

FORMAT_VERSION = 1
# The version under which the first two releases stored options that they had ignored.
FIRST_VERSION = "0.1.0"


def describe_source(source: Provenance) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "kcor_version": __version__,
        "inputs": source.get("files", []),
        "formats": source.get("formats", []),
        "reading": source.get("options", {}),
        "account": source.get("account", {}),
        **{key: source.get(key, []) for key in ("status", "unused_columns")},
        "choices": list(map(for_command, source.get("choices", []))),
    }


def write_json(content: dict[str, Any], path: Path) -> None:
    path.write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8", newline="\n")


def _only_renames(*versions: dict[str, Any]) -> bool:
    return all(len(merged) == 1 for one in versions for merged in one.get("names", {}).values())


def _against_plan(record: dict[str, Any], planned: dict[str, Any]) -> dict[str, Any]:
    before, now = ({**one["reading"], **one["settings"]} for one in (planned, record))
    changed = {
        name: {"planned": before.get(name), "now": now.get(name)}
        for name in {**before, **now}
        if before.get(name) != now.get(name)
        and not (name == "names" and _only_renames(before, now))
    }
    return {"planned": planned, "changed_since_plan": changed}


def write_analysis(
    result: Result, folder: Path, with_report: bool, planned: dict[str, Any]
) -> None:
    record = describe_source(result.source)
    record |= {"settings": result.settings.model_dump(mode="json")}
    record |= _against_plan(record, planned) if planned else {}
    record |= {"warnings": list(map(for_command, all_warnings(result)))}
    tables = {f"{name}.csv": getattr(result, name) for name in TABLES}
    written = {name: table for name, table in tables.items() if len(table.columns)}
    names = [*written, "settings.json", *["report.html"] * with_report]
    # What an earlier analysis left would contradict the files beside it.
    outdated = [folder / name for name in (*tables, "report.html") if name not in names]
    with replacing(*(folder / name for name in names), removing=outdated) as paths:
        for table, path in zip(written.values(), paths, strict=False):
            write_csv(table, path)
        write_json(record, paths[len(written)])
        if with_report:
            from kcor.report.pages.page import render_report  # Jinja is slow to import.

            paths[-1].write_text(render_report(result, record), encoding="utf-8", newline="\n")


def load_settings(path: Path) -> tuple[dict[str, Any], list[str]]:
    """The `reading`, `settings` and anything `planned` in a `settings.json`, and any warnings."""
    try:
        record = json.loads(path.read_bytes())
        if record["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path} was written by a later kcor; upgrade to read it")
        reading, warnings = dict(record["reading"]), list[str]()
        if record.get("kcor_version", FIRST_VERSION) == FIRST_VERSION:
            reading, warnings = replayed_options(record)
        settings, planned = dict(record["settings"]), record.get("planned", {})
        # In Python these may have been given to the analysis alone, and records need them too.
        reading |= {name: settings[name] for name in ("end", "by") if settings.get(name)}
        planned = {half: dict(planned[half]) for half in ("reading", "settings")} if planned else {}
        return {"reading": reading, "settings": settings, "planned": planned}, warnings
    except InputError:
        raise
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is not a settings.json of kcor analyze ({error})") from None
