"""`kcor aggregate` for three enrollments, beside a bare Polars scan-and-group."""

import gzip
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import polars as pl

from benchmarks.measure import Usage, process_usage, show
from kcor.core.streams import stream
from kcor.readers.inputs import find_tables
from kcor.readers.layouts.layout import RecordLayout
from kcor.readers.options import ReadOptions
from kcor.simulation.scenario import read_yaml
from scripts.studies.stand_in import draw_registry
from scripts.studies.stand_in_design import StandIn

NZIP_SAMPLE = Path("../shared/data/samples/nzip_records_10k.csv")
SAMPLE_ROWS = 10_000
NATIONAL_COPIES = 1_260
ENROLLMENTS = "2021-24,2022-06,2022-26"
BARE_SCAN = """
import sys, polars as pl
rows = pl.scan_csv(sys.argv[1], infer_schema=False)
rows.group_by(sys.argv[2:]).len().collect(engine="streaming")
"""


def _sample(folder: Path) -> Path:
    if NZIP_SAMPLE.exists():
        return NZIP_SAMPLE
    design = read_yaml(Path("config/config.yaml"))["stand_in"] | {"people": SAMPLE_ROWS}
    people = draw_registry(StandIn.checked(design), stream(1, "benchmark"))
    people.write_csv(path := folder / "synthetic.csv")
    return path


def _columns_read(sample: Path) -> tuple[str, list[str]]:
    """Those that make the counts. The scan is spared the IDs, which kcor checks too."""
    ((table, layout),) = find_tables([sample], ReadOptions(), [])
    assert isinstance(layout, RecordLayout)
    columns = replace(layout.locate(table, ReadOptions()), products=[])
    return layout.name, [table.header[column] for column in columns.used]


def _repeat(sample: Path, copies: int, path: Path) -> int:
    """The sample again and again, quoted as it is, with new IDs in no order."""
    header, *lines = sample.read_text().splitlines()
    cells = pl.DataFrame({"rest": [line.partition(",")[2] for line in lines]})
    ids = stream(1, "benchmark IDs").permutation(copies * len(lines)) + 1
    with path.open("wb") as file:
        file.write(f"{header}\n".encode())
        for part in ids.reshape(copies, -1):
            rows = cells.select(pl.Series("ID", part), "rest")
            rows.write_csv(file, include_header=False, quote_style="never")
    return len(ids)


def _aggregate(path: Path) -> Usage:
    out = path.with_name("counts")
    return process_usage("-m", "kcor", "aggregate", path, "--enrollment", ENROLLMENTS, "--out", out)


def _row(name: str, rows: int, ours: Usage, bare: Usage) -> dict[str, str]:
    return {
        "file": name,
        "rows": f"{rows:,}",
        "kcor s": f"{ours.seconds:.1f}",
        "bare s": f"{bare.seconds:.1f}",
        "kcor / bare": f"{ours.seconds / bare.seconds:.1f}",
        "kcor MB": f"{ours.megabytes:,.0f}",
        "bare MB": f"{bare.megabytes:,.0f}",
    }


def run() -> None:
    results = []
    with tempfile.TemporaryDirectory() as name:
        sample, path = _sample(Path(name)), Path(name) / "records.csv"
        format_name, columns = _columns_read(sample)
        for copies in (NATIONAL_COPIES // 10, NATIONAL_COPIES):
            rows = _repeat(sample, copies, path)
            turns = [
                (_aggregate(path), process_usage("-c", BARE_SCAN, path, *columns)) for _ in range(2)
            ]
            ours, bare = map(min, zip(*turns, strict=True))
            results.append(_row(f"{path.stat().st_size / 1e9:.2f} GB", rows, ours, bare))
        packed = path.with_suffix(".csv.gz")
        with path.open("rb") as source, gzip.open(packed, "wb", compresslevel=1) as target:
            shutil.copyfileobj(source, target)
        results.append(_row("the same, gzip", rows, _aggregate(packed), bare))
    origin = "sample" if sample == NZIP_SAMPLE else "synthetic"
    show(
        f"Aggregation of repeated {origin} {format_name} records; the scan reads plain text",
        results,
    )
