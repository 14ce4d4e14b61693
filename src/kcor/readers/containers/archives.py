"""Zip and tar archives."""

import tarfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import PurePosixPath
from typing import IO

from kcor.core.errors import InputError
from kcor.readers.containers.source import (
    CHUNK_BYTES,
    Container,
    Opener,
    Search,
    Source,
    damaged,
    reporting_damage,
    starts_with,
)
from kcor.readers.paths import is_hidden, table_title

ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
DEFLATE64 = 9
is_zip = starts_with(b"PK\x03\x04", b"PK\x05\x06")


def _member(archive: Source, name: str, opener: Opener) -> Iterator[Source]:
    path = PurePosixPath(name.replace("\\", "/"))
    if "__MACOSX" not in path.parts and not is_hidden(path.name):
        yield Source(f"{archive.name}, {name}", [table_title(path.name), *archive.titles], opener)


@contextmanager
def open_zip(source: Source) -> Iterator[zipfile.ZipFile]:
    with (
        reporting_damage(source.name, NotImplementedError, ValueError),
        source.seekable() as file,
        zipfile.ZipFile(file) as archive,
    ):
        yield archive


def zip_members(source: Source) -> list[zipfile.ZipInfo]:
    with open_zip(source) as archive:
        members = archive.infolist()
    if min((member.header_offset for member in members), default=0) != 0:
        raise damaged(source.name, "its index leaves out its first part")
    for member in members:
        if member.flag_bits & 1:
            raise InputError(f"{source.name}: the archive is encrypted; unpack it first")
        if member.compress_type not in ZIP_METHODS:
            method = "Deflate64" if member.compress_type == DEFLATE64 else "a method"
            raise InputError(
                f"{source.name}: it is packed with {method}, which kcor does not read; "
                "unpack it first"
            )
    return members


def _zip(source: Source, _: Search) -> Iterator[Source]:
    @contextmanager
    def opener(member: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
        with open_zip(source) as archive, archive.open(member) as stream:
            yield stream

    for member in zip_members(source):
        if member.file_size or not member.filename.endswith("/"):
            yield from _member(source, member.filename, partial(opener, member))


def _tar_members(source: Source) -> list[tarfile.TarInfo]:
    path = source.on_disk
    with reporting_damage(source.name, ValueError), path.open("rb") as file:
        with tarfile.open(fileobj=file, mode="r:") as archive:
            members, end = archive.getmembers(), archive.offset
        # tarfile takes a damaged or missing header for the end of the archive.
        file.seek(end)
        rest = iter(partial(file.read, CHUNK_BYTES), b"")
        if path.stat().st_size < end + tarfile.BLOCKSIZE or any(part.strip(b"\0") for part in rest):
            raise damaged(source.name, "it does not end after its last readable member")
    return members


def _tar(source: Source, search: Search) -> Iterator[Source]:
    @contextmanager
    def opener(member: tarfile.TarInfo) -> Iterator[IO[bytes]]:
        with source.seekable() as file, tarfile.open(fileobj=file, mode="r:") as archive:
            stream = archive.extractfile(member)
            assert stream is not None
            yield stream

    for member in _tar_members(source):
        if member.isfile():
            yield from _member(source, member.name, partial(opener, member))
        elif not member.isdir():
            search.warnings.append(f"{source.name}, {member.name} is no plain file and is skipped")


ZIP = Container(is_zip, _zip)
TAR = Container(lambda source: source.head[257:263] in (b"ustar\0", b"ustar "), _tar)
