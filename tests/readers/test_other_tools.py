"""Tables as Polars, Arrow, R and SAS hand them over."""

import csv
import gzip
import shutil
import subprocess

import pandas as pd
import polars as pl
import pytest

import kcor
from kcor.readers.containers import columnar
from tests.readers.support import CASES, refused, sizes, written

DURATIONS = {
    "time_column": "time",
    "time_unit": "days",
    "status_column": "status",
    "group_column": "arm",
}
TRIAL = pd.DataFrame(
    {"time": [30, 9, 75, 75, 12], "status": [1, 0, 1, 0, 1], "arm": [*["low dose"] * 3, "B", "B"]}
)
PEOPLE_AND_EVENTS = {"low dose": (3, 2), "B": (2, 1)}
POLARS = pl.DataFrame(TRIAL.to_dict("list"))


class OnlyArrow:
    def __arrow_c_stream__(self, requested_schema=None):
        return POLARS.__arrow_c_stream__(requested_schema)


@pytest.mark.parametrize(
    "frame",
    [
        POLARS,
        POLARS.lazy(),
        POLARS.cast({"status": pl.Boolean, "arm": pl.Categorical, "time": pl.Float32}),
        OnlyArrow(),
    ],
    ids=["eager", "lazy", "typed", "arrow"],
)
def test_frames(frame):
    assert sizes(kcor.read(frame, **DURATIONS)) == PEOPLE_AND_EVENTS


@pytest.mark.parametrize("writer", ["write_ipc", "write_ipc_stream"])
def test_arrow_files_whole_and_cut(tmp_path, writer):
    getattr(POLARS, writer)(path := tmp_path / "trial[1].feather", compression="zstd")
    assert sizes(kcor.read(tmp_path, **DURATIONS)) == PEOPLE_AND_EVENTS
    path.write_bytes(path.read_bytes()[:-70])
    with refused("truncated or damaged"):
        kcor.read(path, **DURATIONS)


@pytest.mark.parametrize("status", [-6, 0xC0000409], ids=["unix", "windows"])
def test_a_crash_of_the_decoder_is_damage(tmp_path, monkeypatch, status):
    POLARS.write_parquet(path := tmp_path / "trial.parquet")
    crashed = subprocess.CompletedProcess([], status)
    monkeypatch.setattr(columnar.subprocess, "run", lambda *_, **__: crashed)
    with refused("decoding it crashed"):
        kcor.read(path, **DURATIONS)


def as_write_table(frame, separator, names, quoting):
    text = frame.set_axis(names).to_csv(sep=separator, quoting=quoting, lineterminator="\n")
    return text.split(separator, 1)[1]


@pytest.mark.parametrize("separator", [" ", "\t", ",", ";"])
@pytest.mark.parametrize(
    ("names", "quoting"),
    [
        (list("12345"), csv.QUOTE_NONNUMERIC),
        (["7", "3", "40", "Ann", "9"], csv.QUOTE_NONNUMERIC),
        (list("12345"), csv.QUOTE_MINIMAL),
    ],
)
def test_row_names_of_r(tmp_path, separator, names, quoting):
    path = written(tmp_path, as_write_table(TRIAL, separator, names, quoting))
    assert sizes(kcor.read(path, **DURATIONS)) == PEOPLE_AND_EVENTS


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC, csv.QUOTE_ALL])
def test_a_last_column_without_a_heading_is_not_taken_for_row_names(tmp_path, quoting):
    table = TRIAL.assign(id=range(1, 6), site=[1, 1, 2, 2, 2])[["id", *TRIAL, "site"]]
    header, rows = table.to_csv(index=False, quoting=quoting).split("\n", 1)
    with refused("more cells than the header"):
        kcor.read(written(tmp_path, f"{header.rpartition(',')[0]}\n{rows}"), **DURATIONS)


@pytest.mark.parametrize(
    ("start", "kind"), [(b"RDX3\nX\n\0\0\0\3", "R workspace"), (b"X\n\0\0\0\3", "R object")]
)
def test_files_of_r_are_named(tmp_path, start, kind):
    with refused(f"an {kind}.*write.csv"):
        kcor.read(written(tmp_path, gzip.compress(start + bytes(50)), "x.rds"), **DURATIONS)


@pytest.mark.parametrize("catalogue", ["labelled.sas7bcat", "FORMATS.sas7bcat"])
@pytest.mark.parametrize("died", ["dtdate", "e8601dn", "e8601dz", "nldatm"])
def test_sas_labels_and_datetimes(tmp_path, catalogue, died):
    """The ReadStat library wrote both files. Three people die, from 1 July 2021, 14 days apart."""
    shutil.copy(CASES / "labelled.sas7bdat", tmp_path)
    shutil.copy(CASES / "labelled.sas7bcat", tmp_path / catalogue)
    counts = kcor.read(tmp_path, event_column=died, group_column="arm", enrollment="2021-24")
    assert sizes(counts) == {"Placebo": (3, 2), "Drug": (2, 1)}
    assert sorted(counts.t[counts.events > 0]) == [2, 4, 6]
