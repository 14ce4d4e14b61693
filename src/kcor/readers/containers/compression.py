"""gzip, xz and bzip2, with every stream that a file holds."""

import bz2
import gzip
import io
import lzma
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

from kcor.core.errors import InputError
from kcor.readers.containers.source import CHUNK_BYTES, Container, Search, Source, starts_with

UNREAD = {
    b"\x28\xb5\x2f\xfd": "Zstandard",
    b"7z\xbc\xaf\x27\x1c": "7-Zip",
    b"Rar!\x1a\x07": "RAR",
    b"\x04\x22\x4d\x18": "LZ4",
}


class _Streams(io.RawIOBase):
    """The standard library ends in silence at padding or at a damaged later stream."""

    def __init__(self, file: IO[bytes], new_decompressor: Callable[[], Any]) -> None:
        self._file, self._new, self._decompressor = file, new_decompressor, new_decompressor()

    def readable(self) -> bool:
        return True

    def _next_stream(self) -> bytes:
        data = self._decompressor.unused_data.lstrip(b"\0")
        while not data and (chunk := self._file.read(CHUNK_BYTES)):
            data = chunk.lstrip(b"\0")
        return data

    def readinto(self, buffer: Any) -> int:
        while True:
            data = b""
            if self._decompressor.eof:
                if not (data := self._next_stream()):
                    return 0
                self._decompressor = self._new()
            elif self._decompressor.needs_input and not (data := self._file.read(CHUNK_BYTES)):
                raise EOFError("it ends inside a compressed stream")
            if unpacked := self._decompressor.decompress(data, len(buffer)):
                buffer[: len(unpacked)] = unpacked
                return len(unpacked)


def _all_streams(new_decompressor: Callable[[], Any], file: IO[bytes]) -> IO[bytes]:
    return io.BufferedReader(_Streams(file, new_decompressor))


def _unpack(unpacker: Callable[[IO[bytes]], Any], source: Source, _: Search) -> list[Source]:
    @contextmanager
    def opener() -> Iterator[IO[bytes]]:
        with source.opener() as file, unpacker(file) as stream:
            yield stream

    return [Source(source.name, source.titles, opener)]


def _refuse(source: Source, _: Search) -> list[Source]:
    kind = next(name for magic, name in UNREAD.items() if source.head.startswith(magic))
    raise InputError(f"{source.name}: kcor does not read {kind}; unpack it first")


GZIP = Container(starts_with(b"\x1f\x8b"), partial(_unpack, gzip.open))
XZ = Container(
    starts_with(b"\xfd7zXZ\x00"),
    partial(_unpack, partial(_all_streams, partial(lzma.LZMADecompressor, lzma.FORMAT_XZ))),
)
BZIP2 = Container(
    lambda source: re.match(rb"BZh[1-9](1AY&SY|\x17rE8P)", source.head) is not None,
    partial(_unpack, partial(_all_streams, bz2.BZ2Decompressor)),
)
OTHER = Container(starts_with(*UNREAD), _refuse)
