"""Atomic writes, and CSV files that are safe to open in a spreadsheet."""

import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

FORMULA = r"(?![-+]?[\d.]+(?:e[-+]?\d+)?$)[=+\-@\t\r]"


def _scratch(path: Path, kind: str = "") -> Path:
    return path.with_name(f".{os.getpid()}.partial.{kind}{path.name}")


def _swap_all(changes: dict[Path, Path | None]) -> None:
    """Put each new file in its target's place, or remove the target. A failure undoes them all.

    On Windows a file that is open in a spreadsheet can be neither replaced nor removed.
    """
    copies: dict[Path, Path] = {}
    done: list[Path] = []
    try:
        for target, new in changes.items():
            try:
                if len(changes) > 1 and target.is_file():
                    copies[target] = _scratch(target, "old.")
                    shutil.copy2(target, copies[target], follow_symlinks=False)
                if new:
                    new.replace(target)
                else:
                    target.unlink(missing_ok=True)
            except PermissionError as error:
                cause = "it cannot be replaced, so no file was. If a program has it open, close it"
                raise PermissionError(error.errno, cause, str(target)) from None
            done.append(target)
    except BaseException:
        for target in done:
            if target in copies:
                copies[target].replace(target)
            else:
                target.unlink(missing_ok=True)
        raise
    finally:
        for copy in copies.values():
            copy.unlink(missing_ok=True)


@contextmanager
def replacing(*targets: Path, removing: Iterable[Path] = ()) -> Iterator[list[Path]]:
    """Yield a scratch path for each target. Once all are written, all replace theirs, or none."""
    scratch = list(map(_scratch, targets))
    try:
        for target in targets:
            target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        _swap_all({**dict(zip(targets, scratch, strict=True)), **dict.fromkeys(removing)})
    finally:
        for path in filter(Path.exists, scratch):
            path.unlink()


def _as_text(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return f"'{value}" if isinstance(value, str) and re.match(FORMULA, value) else value


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Full precision, `true` and `false`, and an apostrophe before text that is like a formula."""
    cells = table.copy()
    for name in table.select_dtypes(exclude="number"):
        column = table[name].astype(object)
        texts = {value: _as_text(value) for value in column.dropna().unique()}
        if any(text is not value for value, text in texts.items()):
            cells[name] = column.map(texts)
    cells.rename(columns=_as_text).to_csv(path, index=False, lineterminator="\n")
