"""The one writer of an output folder. Each run replaces the whole set of the run before it."""

import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kcor.core.errors import InputError
from kcor.core.files import replacing, scratch_files, sha256
from kcor.core.messages import option
from kcor.core.provenance import Record
from kcor.core.signals import unwinding_when_killed
from kcor.readers.paths import input_files

Writer = Callable[[Path], object]
SETTINGS, AGGREGATION = "settings.json", "aggregation.json"


@contextmanager
def _locked(folder: Path) -> Iterator[bool]:
    """Waits for any other writer. Tells whether the file system can keep one out.

    The system releases the lock however the process ends, and it leaves no file behind.
    """
    if sys.platform == "win32":
        import msvcrt

        descriptor = os.open(folder / ".kcor.lock", os.O_CREAT | os.O_RDWR | os.O_TEMPORARY)
    else:
        import fcntl

        descriptor = os.open(folder, os.O_RDONLY)
    try:
        is_held = True
        if sys.platform == "win32":
            msvcrt.locking(descriptor, msvcrt.LK_LOCK, 1)
        else:
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX)
            except OSError:
                is_held = False
        yield is_held
    finally:
        os.close(descriptor)


@dataclass(frozen=True)
class Folder:
    """Only `owning` makes one."""

    path: Path
    inputs: Sequence[Path]

    def record(self, name: str) -> dict[str, Any]:
        """What an earlier run stored under this name. Empty if kcor wrote no such file."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            record = json.loads((self.path / name).read_bytes())
            if record["format_version"] and isinstance(record["reading"], dict):
                return dict(record)
        return {}

    def require_alike(self, record: Record, other: str) -> None:
        """The files of the `other` record stay, so they must be rounded if and only if ours are."""
        if not (earlier := self.record(other)):
            return
        is_rounded = bool(earlier.get("rounded") or earlier["reading"].get("round"))
        if is_rounded != bool(record.get("rounded")):
            theirs, ours = ("rounded", "exact") if is_rounded else ("exact", "rounded")
            raise InputError(
                f"{self.path} holds {theirs} counts from an earlier run (see its {other}), and "
                f"these are {ours}; keep them in different folders, so that no exact count is "
                "released by mistake"
            )

    def earlier_counts(self) -> list[str]:
        """The files that the last `kcor aggregate` wrote here."""
        if not (record := self.record(AGGREGATION)):
            return []
        if isinstance(stated := record.get("outputs"), dict):
            return [path.name for path in self.path.iterdir() if path.name in stated]
        # Earlier releases kept no list, so their files are known by name and header.
        return [path.name for path in self.path.iterdir() if _looks_like_ours(path, record)]

    def require_unchanged(self, names: Iterable[str]) -> None:
        """A file that was edited is the user's."""
        stated = self.record(AGGREGATION).get("outputs", {})
        for name in names:
            if name in stated and stated[name] != sha256(self.path / name):
                raise InputError(
                    f"{self.path / name} is from an earlier run, and has been changed since, so "
                    f"kcor will not remove it; move it away, or give another {option('out')}"
                )

    def replace(
        self, writers: Mapping[str, Writer], removing: Iterable[str] = (), is_rerun: bool = False
    ) -> None:
        """Write these files in order. Then all take their places and the others go, or none do.

        If it `is_rerun`, they are our own, and no input unless they were named as one.
        """
        targets = [self.path / name for name in writers]
        outdated = [self.path / name for name in removing if name not in writers]
        inputs = [path for path in self.inputs if not (is_rerun and path.is_dir())]
        read = {file.resolve() for file in input_files(inputs)}
        if lost := [path for path in (*targets, *outdated) if path.resolve() in read]:
            raise InputError(
                f"{option('out')} would replace the input {lost[0]}; name another place"
            )
        with replacing(*targets, removing=outdated) as scratch:
            for write, path, target in zip(writers.values(), scratch, targets, strict=True):
                try:
                    write(path)
                except OSError as error:
                    raise OSError(error.errno, error.strerror or str(error), str(target)) from None


def _looks_like_ours(path: Path, record: Mapping[str, Any]) -> bool:
    if path.name == "rollout.csv.gz":
        return True
    weeks = [
        label[:7] for label in record.get("account") or record["reading"].get("enrollment", ())
    ]
    stems = [re.sub(r"\W", "_", week) + r"(_[\w.]*)?" for week in weeks or ()]
    stems = [*(stems or [r"\d{4}_\d\d(_[\w.]*)?"]), "counts", "outcomes", "hazards"]
    if not (re.fullmatch(rf"({'|'.join(stems)})\.csv", path.name) and path.is_file()):
        return False
    with path.open("rb") as file:
        return file.read(30).startswith((b"ISOweekDied,DateDied,", b"t,cohort_id,"))


@contextmanager
def owning(path: Path, inputs: Sequence[Path] = ()) -> Iterator[Folder]:
    """Nothing that is written replaces or removes one of the `inputs`."""
    path.mkdir(parents=True, exist_ok=True)
    with unwinding_when_killed(), _locked(path) as is_alone:
        if is_alone:  # A writer that was killed outright may have left exact counts.
            for leftover in scratch_files(path):
                leftover.unlink()
        yield Folder(path, inputs)
