"""Which registry a build uses. It is the last one that it was told of, until `make clean`."""

import json
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from os.path import normpath
from pathlib import Path
from typing import Any

from kcor.core.errors import InputError
from kcor.core.files import replacing, sha256
from kcor.readers.paths import files_in, input_files
from workflow.support.environment import ANNOUNCED, REGISTRY_VARIABLE, results_folder, told

DOWNLOADS = Path("data/registry")
SYNTHETIC = "synthetic"
# Within a folder of results.
MEMORY = "estimates/registry/chosen.json"
DIGESTS = Path(".snakemake/registry-digests.json")


def _one_spelling(path: Path) -> Path:
    """Relative if it is in the project, so that the project can be moved."""
    whole = Path(normpath(Path.cwd() / path))
    if whole.resolve() != path.resolve():  # It passes through a link and then "..".
        return path
    return whole.relative_to(Path.cwd()) if whole.is_relative_to(Path.cwd()) else whole


def _stored(path: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        return json.loads(path.read_bytes())
    return {}


def _store(content: dict[str, Any], path: Path) -> None:
    if content != _stored(path):
        with replacing(path) as (scratch,):
            scratch.write_text(json.dumps(content), encoding="utf-8")


@dataclass(frozen=True)
class ChosenRegistry:
    """With no `path` it is the synthetic one. `memory` is what later builds should recall."""

    path: Path | None
    files: list[Path]
    why: str
    memory: dict[str, Any] | None = None

    @cached_property
    def digests(self) -> list[str]:
        """Each file's SHA-256, which is worked out again only if the file was touched."""
        known, found = _stored(DIGESTS), {}
        for path in self.files:
            status = path.stat()
            stamp = f"{path.resolve()} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
            found[stamp] = known.get(stamp) or sha256(path)
        with suppress(OSError):
            _store(known | found, DIGESTS)
        return list(found.values())

    def remember(self, results: str) -> None:
        if self.memory:
            _store(self.memory, Path(results, MEMORY))

    def announcement(self) -> str:
        if self.path is not None:
            return f"{ANNOUNCED}{self.path}{self.why}"
        has_downloads = DOWNLOADS.is_dir() and files_in(DOWNLOADS)
        real = f"make paper REGISTRY={DOWNLOADS}" if has_downloads else "make data && make paper"
        return (
            f"{ANNOUNCED}synthetic{self.why}, so no number about it is real. "
            f"For the real paper, run: {real}"
        )


def _named(name: str, why: str, configured: str | None, is_new: bool = True) -> ChosenRegistry:
    path = None if name == SYNTHETIC else _one_spelling(Path(name).expanduser())
    files = list(map(_one_spelling, input_files([path]))) if path else []
    # A folder of this very name is given as ./synthetic, and must be recalled so.
    recalled = name if path is None or str(path) == SYNTHETIC else str(path)
    memory = {"registry": recalled, "configured": configured} if is_new else None
    return ChosenRegistry(path, files, why, memory)


def choose_registry(configured: str | None, results: str) -> ChosenRegistry:
    """A draft or a variant that was never told of one follows the main paper."""
    folders = results, results.partition("/variants/")[0], *map(results_folder, (False, True))
    memory = next(filter(None, (_stored(Path(one, MEMORY)) for one in folders)), {})
    try:
        if name := told(REGISTRY_VARIABLE):
            return _named(name, " (as given)", configured)
        if configured and configured != memory.get("configured"):
            return _named(configured, " (from the configuration)", configured)
    except InputError as error:
        raise InputError(f"registry: {error}") from None
    if memory:
        try:
            return _named(memory["registry"], " (as in the last build)", configured, is_new=False)
        except InputError as error:
            raise InputError(
                f"the registry of the last build: {error}. Give REGISTRY=path, or "
                f"REGISTRY={SYNTHETIC} for a paper without real data"
            ) from None
    if DOWNLOADS.is_dir() and files_in(DOWNLOADS):
        return _named(str(DOWNLOADS), "", configured)
    return ChosenRegistry(None, [], "")
