"""Parquet files, streamed."""

import subprocess
import sys
from collections.abc import Iterator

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
DECODE_ALL = """
import sys, polars
for _ in polars.scan_parquet(sys.argv[1], glob=False).collect_batches():
    pass
"""


def _decode_apart(source: Source) -> None:
    """Some damage makes Polars abort its process, so another process reads the file first."""
    command = [sys.executable, "-P", "-c", DECODE_ALL, str(source.on_disk)]
    if subprocess.run(command, capture_output=True, check=False).returncode < 0:
        raise damaged(source.name, "decoding it crashed or ran out of memory")


def _tables(source: Source, _: Search) -> list[Table]:
    def frames(columns: list[int]) -> Iterator[pl.DataFrame]:
        with reporting_damage(source.name, pl.exceptions.PolarsError):
            scan = pl.scan_parquet(source.on_disk, glob=False).select(pl.nth(columns))
            yield from scan.collect_batches(chunk_size=BATCH_ROWS)

    _decode_apart(source)
    with reporting_damage(source.name, pl.exceptions.PolarsError):
        header = pl.scan_parquet(source.on_disk, glob=False).collect_schema().names()
    if not header:
        raise NoTable(f"{source.name}: the file is empty")
    return [Table(source.name, source.titles, header, frame_reader(frames, 1))]


PARQUET = Container(starts_with(b"PAR1"), _tables)
