"""The text of a source as UTF-8, in blocks of whole rows."""

import codecs
from collections.abc import Iterator

import numpy as np

from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.readers.containers.source import Source
from kcor.readers.containers.table import HEADER_SEARCH_ROWS
from kcor.readers.limits import MAX_LINE_BYTES

SAMPLE_BYTES = 256 << 10
# Tried for text that is not UTF-8. The first stands unless the wanted columns show another.
CODE_PAGES = ("cp1250", "cp1252", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "big5")


class LongLine(InputError):
    """A line is past the limit."""


def wide_encoding(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    zeros = [start[offset:200:4].count(0) > len(start[:200]) / 6 for offset in range(4)]
    patterns = {
        "utf-32-be": [True, True, True, False],
        "utf-32-le": [False, True, True, True],
        "utf-16-be": [True, False, True, False],
        "utf-16-le": [False, True, False, True],
    }
    return next((name for name, pattern in patterns.items() if zeros == pattern), None)


def is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def chunks(source: Source, encoding: str | None, size: int) -> Iterator[bytes]:
    """Without a byte-order mark. With no `encoding`, the bytes are left as they are."""
    decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
    with source.stream() as stream:
        is_first, chunk = True, b"start"
        while chunk:
            chunk = stream.read(size)
            try:
                data = decoder.decode(chunk, final=not chunk).encode() if decoder else chunk
            except UnicodeError as error:
                raise InputError(
                    f"{source.name}: the text is not {encoding}, or is truncated or damaged "
                    f"({error}); give its {option('encoding')}"
                ) from None
            if data:
                yield data.removeprefix(codecs.BOM_UTF8) if is_first else data
                is_first = False


def _last_row_end(data: bytes) -> int:
    """The position after the last line end that is outside quotes."""
    fallback = end = data.rfind(b"\n") + 1
    quotes = np.count_nonzero(np.frombuffer(data, np.uint8, end) == ord('"'))
    for _ in range(HEADER_SEARCH_ROWS):
        if quotes % 2 == 0:
            return end
        earlier = data.rfind(b"\n", 0, end - 1) + 1
        quotes, end = quotes - data.count(b'"', earlier, end), earlier
    return fallback  # A stray quote, not a long cell.


def _check_line_lengths(data: bytes, name: str) -> None:
    start = 0
    while start + MAX_LINE_BYTES < len(data):
        start = data.rfind(b"\n", start, start + MAX_LINE_BYTES + 1) + 1
        if not start:
            raise LongLine(
                f"{name}: a line is longer than {MAX_LINE_BYTES / 1e6:g} MB; "
                "save only the columns that kcor needs, one row a line"
            )


def blocks(source: Source, encoding: str | None, size: int) -> Iterator[bytes]:
    """Whole rows at a time."""
    rest, old_mac = b"", None
    for chunk in chunks(source, encoding, size):
        if old_mac is None:
            old_mac = (
                chunk.count(b"\r", 0, SAMPLE_BYTES) > chunk.count(b"\r\n", 0, SAMPLE_BYTES) + 1
            )
        data = rest + chunk
        if old_mac:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        _check_line_lengths(data, source.name)
        end = _last_row_end(data)
        rest = data[end:]
        if end:
            yield data[:end]
    if rest:
        yield rest + b"\n"
