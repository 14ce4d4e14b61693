"""Bytes that may hold tables: a file, a member of an archive, or what either unpacks to."""

import io
import lzma
import os
import tarfile
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import IO, NamedTuple

from kcor.core.errors import InputError
from kcor.readers.containers.table import Table
from kcor.readers.limits import MAX_UNPACKED_BYTES
from kcor.readers.paths import table_title

Opener = Callable[[], AbstractContextManager[IO[bytes]]]
# Told the file being read and how many of its bytes are done.
BytesRead = Callable[[Path, int], None]
CHUNK_BYTES = 1 << 20
HEAD_BYTES = 512
DAMAGE = (
    EOFError,
    OSError,
    UnicodeError,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)


class NoTable(InputError):
    """An error for a file alone, but only a warning for one among several."""


def damaged(name: str, cause: object) -> InputError:
    detail = str(cause).partition("\n")[0][:200]
    return InputError(f"{name}: the file is truncated or damaged ({detail}); get a whole copy")


@contextmanager
def reporting_damage(name: str, *more: type[BaseException]) -> Iterator[None]:
    """`more` are the exceptions by which a library tells of a damaged file."""
    try:
        yield
    except (InputError, FileNotFoundError, PermissionError):
        raise
    except BaseException as error:
        # Each library in Rust has a class of its own by this name.
        if isinstance(error, (*DAMAGE, *more)) or type(error).__name__ == "PanicException":
            raise damaged(name, error) from None
        raise


class _Watched(io.FileIO):
    def __init__(self, path: Path, progress: BytesRead | None) -> None:
        super().__init__(path)
        self._report = partial(progress, path) if progress else None

    def read(self, size: int | None = -1, /) -> bytes:
        data = super().read(-1 if size is None else size)
        if self._report:
            self._report(self.tell())
        return data


@dataclass
class Source:
    name: str
    titles: list[str]
    opener: Opener
    path: Path | None = None

    @classmethod
    def of_file(cls, path: Path, progress: BytesRead | None) -> "Source":
        return cls(str(path), [table_title(path.name)], partial(_Watched, path, progress), path)

    @contextmanager
    def stream(self) -> Iterator[IO[bytes]]:
        with reporting_damage(self.name), self.opener() as stream:
            yield stream

    @cached_property
    def head(self) -> bytes:
        with self.stream() as stream:
            return stream.read(HEAD_BYTES)

    def _chunks(self) -> Iterator[bytes]:
        with self.stream() as stream:
            yield from iter(partial(stream.read, CHUNK_BYTES), b"")

    @cached_property
    def on_disk(self) -> Path:
        """A file with these bytes, for formats that seek. A copy lasts as long as the source."""
        if self.path is not None:
            return self.path
        handle, name = tempfile.mkstemp(prefix="kcor-")
        weakref.finalize(self, Path(name).unlink, missing_ok=True)
        with os.fdopen(handle, "wb") as file:
            for chunk in self._chunks():
                file.write(chunk)
                if file.tell() > MAX_UNPACKED_BYTES:
                    raise InputError(
                        f"{self.name}: it unpacks to over {MAX_UNPACKED_BYTES / 1e9:g} GB; "
                        "unpack it first"
                    )
        return Path(name)

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        with self.opener() if self.path else self.on_disk.open("rb") as file:
            yield file


@dataclass
class Search:
    """What a container needs to find its tables. `known` are the keys of likely column names."""

    known: set[str]
    encoding: str | None = None
    warnings: list[str] = field(default_factory=list)


class Container(NamedTuple):
    """The first bytes, not the name, say what a source is. It opens to tables or more sources."""

    matches: Callable[[Source], bool]
    open: Callable[[Source, Search], Iterable[Source | Table]]


def starts_with(*magic: bytes) -> Callable[[Source], bool]:
    return lambda source: source.head.startswith(magic)
