"""Which files an input stands for."""

from collections.abc import Iterable
from pathlib import Path

from kcor.core.errors import InputError

SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".parquet", ".dta", ".sav", ".zsav", ".xpt", ".sas7bdat"),
    *(".arrow", ".arrows", ".feather", ".ipc"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
    *(".gz", ".xz", ".bz2", ".zip", ".tar", ".tgz", ".txz", ".tbz2"),
)
# Not read, but likely to hold data: passing over one in a folder calls for a warning.
OTHER_SUFFIXES = (".zst", ".7z", ".rar", ".lz4", ".rds", ".rda", ".rdata", ".dat", ".tab")


def table_title(file_name: str) -> str:
    """The name without its suffixes: `2021_24.csv.gz` becomes `2021_24`."""
    path = Path(file_name)
    return table_title(path.stem) if path.suffix.lower() in SUFFIXES else file_name


def is_hidden(file_name: str) -> bool:
    """Hidden files and the lock files of spreadsheets."""
    return file_name.startswith((".", "~$"))


def passed_over(folder: Path) -> list[Path]:
    """What may hold data in a folder, and is not among its `files_in`."""
    return sorted(
        path
        for path in folder.iterdir()
        if not is_hidden(path.name)
        and (
            any(inner.suffix.lower() in SUFFIXES for inner in path.glob("*"))
            or path.suffix.lower() in OTHER_SUFFIXES
        )
    )


def files_in(folder: Path) -> list[Path]:
    return sorted(
        path
        for path in folder.iterdir()
        if path.is_file() and path.suffix.lower() in SUFFIXES and not is_hidden(path.name)
    )


def input_files(inputs: Iterable[Path]) -> list[Path]:
    files: dict[Path, Path] = {}
    for path in inputs:
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder")
        found = files_in(path) if path.is_dir() else [path]
        if not found:
            raise InputError(f"{path}: the folder has no file ending in {', '.join(SUFFIXES)}")
        files |= {file.resolve(): file for file in found}
    return list(files.values())
