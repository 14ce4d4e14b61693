"""Why a job must run, in an author's terms: which file or which parameter changed."""

import ast
import json
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from kcor.core.files import sha256
from workflow.commands.engine import Event
from workflow.support.code import file_hash

# Parameters whose own names would not say what happened.
EVENTS = {
    **dict.fromkeys(("commit", "timestamp"), "the commit changed"),
    **dict.fromkeys(
        ("edited", "paper_edited"), "the tree now has, or no longer has, uncommitted edits"
    ),
    **dict.fromkeys(("files", "synthetic"), "the registry changed"),
}


def _differences(old: Any, new: Any, key: str = "") -> Iterator[tuple[str, Any, Any]]:
    if isinstance(old, dict) and isinstance(new, dict):
        for name in {**old, **new}:
            yield from _differences(old.get(name), new.get(name), name)
    elif old != new:
        yield key, old, new


def _short(value: Any) -> str | None:
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 24 else None


def _call_reasons(job: Event, old: dict[str, Any]) -> Iterator[str]:
    """`old` is what `call` returned when the job last ran."""
    words = shlex.split(job["shellcmd"])
    script, params = words[words.index("scripts.run") + 1 :][:2]
    if old["script"] != script:
        yield f"the script {script} replaces {old['script']}"
    elif old.get("digest") != words[words.index("--code") + 1]:
        # A file comes only through an edit of another, or of a parameter.
        edited = (name for name, digest in old["code"].items() if digest != file_hash(Path(name)))
        yield from (f"{name} changed" for name in edited)
    for key, was, now in _differences(json.loads(old["params"]), json.loads(params)):
        before, after = _short(was), _short(now)
        values = f" from {before} to {after}" if before and after else ""
        yield EVENTS.get(key, f"the parameter {key} changed{values}")


def reasons_for(job: Event, record: dict[str, Any] | None, remade: set[str]) -> list[str]:
    """Empty if the job runs only because some of its inputs are to be `remade`.

    Snakemake's own reason names no parameter, and stops at the first cause.
    """
    if record is None:
        return ["not built yet"]
    old = ast.literal_eval(record["params"][0])
    if not isinstance(old, dict):
        return ["an earlier version of the workflow built it"]
    found = list(_call_reasons(job, old))
    if set(record["input"]) != set(job["input"]):
        is_registry = job["rule_name"] == "registry_counts"
        found.append("the registry changed" if is_registry else "its inputs differ")
    for name, checksum in record["input_checksums"].items():
        is_kept = name in job["input"] and name not in remade and Path(name).exists()
        if is_kept and not checksum.endswith(sha256(Path(name))):
            found.append(f"{name} changed")
    if not all(Path(name).exists() for name in job["output"]):
        found.append("an output is missing")
    if not found and remade.isdisjoint(job["input"]):
        found.append(job["reason"])
    return list(dict.fromkeys(found))
