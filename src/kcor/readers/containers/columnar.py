"""Parquet and Arrow files."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import polars as pl

from kcor.readers.containers.source import (
    Container,
    NoTable,
    Search,
    Source,
    damaged,
    reporting_damage,
    starts_with,
)
from kcor.readers.containers.table import Table, frame_reader

BATCH_ROWS = 250_000
# The real reading meets any exception again, and reports it. Only a crash matters here.
DECODE_ALL = """
import contextlib, sys, polars
reader, path = sys.argv[1:]
with contextlib.suppress(BaseException):
    found = getattr(polars, reader)(path, **({"glob": False} if "scan" in reader else {}))
    for _ in found.lazy().collect_batches():
        pass
"""


def _decode_apart(reader: str, source: Source) -> None:
    """Some damage makes Polars abort its process, so another process reads the file first.

    A crash gives a negative status on Unix and a large positive one on Windows.
    """
    command = [sys.executable, "-P", "-c", DECODE_ALL, reader, str(source.on_disk)]
    if subprocess.run(command, capture_output=True, check=False).returncode != 0:
        raise damaged(source.name, "decoding it crashed or ran out of memory")


def _tables(reader: str, source: Source, _: Search) -> list[Table]:
    """`reader` names the function of Polars that opens this kind of file."""

    def frames(columns: list[int]) -> Iterator[pl.DataFrame]:
        with reporting_damage(source.name, pl.exceptions.PolarsError):
            yield from scan.select(pl.nth(columns)).collect_batches(chunk_size=BATCH_ROWS)

    _decode_apart(reader, source)
    with reporting_damage(source.name, pl.exceptions.PolarsError):
        literally = {"glob": False} if "scan" in reader else {}
        scan: pl.LazyFrame = getattr(pl, reader)(source.on_disk, **literally).lazy()
        header = scan.collect_schema().names()
    if not header:
        raise NoTable(f"{source.name}: the file is empty")
    return [Table(source.name, source.titles, header, frame_reader(frames, 1))]


PARQUET = Container(starts_with(b"PAR1"), partial(_tables, "scan_parquet"))
ARROW = Container(starts_with(b"ARROW1"), partial(_tables, "scan_ipc"))
ARROW_STREAM = Container(starts_with(b"\xff\xff\xff\xff"), partial(_tables, "read_ipc_stream"))
