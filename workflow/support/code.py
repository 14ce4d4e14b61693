"""The source files that a script runs, so that an edit rebuilds its users and nothing else.

Their hashes are a parameter of the job, and Snakemake reruns a job whose parameters change.
As inputs they would cost seconds of planning: some sixty files for each of 250 jobs.
"""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

ROOTS = {"kcor": Path("src"), "scripts": Path()}
# Every job runs through the runner, on the pinned packages.
ALWAYS = (Path("scripts/run.py"), Path("requirements.lock"))
ASSET_SUFFIXES = (".mplstyle", ".j2")
# Parsing each file would be a sixth of a build that has nothing to do.
IMPORT = re.compile(r"^ *(?:from ([\w.]+) )?import (\([^)]*\)|.*)", re.MULTILINE)
NEVER_RUN = re.compile(r"^if TYPE_CHECKING:.*\n(?:(?: .*)?\n)*|#.*", re.MULTILINE)

Call = dict[str, Any]


@cache
def module_file(module: str) -> Path | None:
    root = ROOTS.get(module.partition(".")[0])
    if root is None:
        return None
    path = root.joinpath(*module.split("."))
    return next(filter(Path.is_file, (path.with_suffix(".py"), path / "__init__.py")), None)


def imports_in(source: str) -> Iterator[str]:
    """`from a import b` gives a.b, whether or not b is a module."""
    for package, names in IMPORT.findall(NEVER_RUN.sub("", source)):
        for name in re.findall(r"([\w.]+)(?: as \w+)?", names):
            yield f"{package}.{name}" if package else name


@cache
def _assets_in(folder: Path) -> list[Path]:
    return [path for path in folder.iterdir() if path.suffix in ASSET_SUFFIXES]


@cache
def _used_by(path: Path) -> set[Path]:
    """The modules that a file imports, their packages, and the assets beside it that it names."""
    if path.suffix != ".py":
        return set()
    source = path.read_text(encoding="utf-8")
    imports = list(imports_in(source))
    modules = {one.rsplit(".", cut)[0] for one in imports for cut in range(one.count(".") + 1)}
    assets = {asset for asset in _assets_in(path.parent) if asset.name in source}
    return {*filter(None, map(module_file, modules)), *assets}


@cache
def file_hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16] if path.exists() else ""


@cache
def code_of(*modules: str) -> dict[str, str]:
    pending = [*map(module_file, modules), *ALWAYS]
    found: set[Path] = set()
    while pending:
        path = pending.pop()
        if path is not None and path not in found:
            found.add(path)
            pending += _used_by(path)
    return {str(path): file_hash(path) for path in sorted(found, key=str)}


def call(script: str, loads: Iterable[str] = (), /, **params: object) -> Call:
    """A rule's one parameter. The values are plain data or pydantic models.

    `script` is a function under scripts/, such as `figures.controls.positive`. It `loads` these
    modules by their names, which no import shows.
    """
    code = code_of(f"scripts.{script.rpartition('.')[0]}", *loads)
    text = json.dumps(params, default=lambda model: model.model_dump(mode="json"))
    digest = hashlib.sha256("".join(code.values()).encode()).hexdigest()[:16]
    return {"script": script, "params": text, "code": code, "digest": digest}
