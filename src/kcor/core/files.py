"""Checksums, atomic writes, and CSV files that are safe to open in a spreadsheet."""

import hashlib
import io
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

# Where a formula could start. A spreadsheet that splits on semicolons or tabs ignores our quotes.
FORMULA = re.compile(r'^(?=[\t\r])|(?:^|[;\t\r\n]"?)(?![-+]?[\d.]+(?:e[-+]?\d+)?$)(?=[=+\-@])')
ROWS_AT_ONCE = 50_000


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _scratch(path: Path, kind: str = "") -> Path:
    return path.with_name(f".{os.getpid()}.partial.{kind}{path.name}")


def scratch_files(folder: Path) -> list[Path]:
    """Those of any process."""
    return [path for path in folder.iterdir() if re.match(r"\.\d+\.partial\.", path.name)]


def _swap_all(changes: dict[Path, Path | None]) -> None:
    """Put each new file in its target's place, or remove the target. A failure undoes them all.

    On Windows a file that is open in a spreadsheet can be neither replaced nor removed.
    """
    copies: dict[Path, Path] = {}
    done: list[Path] = []
    try:
        for target, new in changes.items():
            try:
                if len(changes) > 1:
                    if target.is_file():
                        copies[target] = _scratch(target, "old.")
                        shutil.copy2(target, copies[target], follow_symlinks=False)
                    done.append(target)  # Before the change, since a signal may come just after.
                if new:
                    new.replace(target)
                else:
                    target.unlink(missing_ok=True)
            except OSError as error:
                done = [one for one in done if one != target]
                cause = "it cannot be replaced, so no file was. If a program has it open, close it"
                cause = cause if isinstance(error, PermissionError) else str(error.strerror)
                raise OSError(error.errno, cause, str(target)) from None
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


def _cell(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    text = FORMULA.sub(r"\g<0>'", value) if isinstance(value, str) else str(value)
    needs_quotes = re.search("[\",\r\n]|[;\t]'", text)
    return '"{}"'.format(text.replace('"', '""')) if needs_quotes else text


def _cells(column: "pd.Series") -> list[str]:
    """Each distinct value is written out once, since digits are most of a CSV file's cost."""
    import pandas as pd  # Planning a build writes files too, and need not wait for it.

    if column.dtype == np.float64:
        # By their bits, so that -0.0 keeps its sign.
        codes, bits = pd.factorize(column.to_numpy().view(np.int64))
        texts = list(map(repr, bits.view(np.float64).tolist()))
        codes[column.isna().to_numpy()] = -1
    else:
        codes, values = pd.factorize(column)
        texts = list(map(_cell, values))
    return np.array([*texts, ""], dtype=object)[codes].tolist()


def _lines(table: "pd.DataFrame") -> Iterator[str]:
    # A blank line would be no row.
    blank = '""' if table.shape[1] == 1 else ""
    yield ",".join(map(_cell, table.columns)) + "\n"
    for start in range(0, len(table), ROWS_AT_ONCE):
        columns = (_cells(one) for _, one in table.iloc[start : start + ROWS_AT_ONCE].items())
        yield "".join(f"{','.join(row) or blank}\n" for row in zip(*columns, strict=True))


def write_csv(table: "pd.DataFrame", path: Path | io.StringIO) -> None:
    """Full precision, `true` and `false`, and an apostrophe before text that is like a formula."""
    if isinstance(path, io.StringIO):
        path.writelines(_lines(table))
        return
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(_lines(table))
