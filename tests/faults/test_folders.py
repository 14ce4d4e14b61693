"""An output folder holds one whole set of files, whatever happens to its writers."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pandas as pd
import psutil
import pytest

from kcor.api.folder import owning
from tests.faults.support import QUICK, E, R, case, contents
from tests.support import counts_frame, exact_counts

KCOR = [sys.executable, "-m", "kcor"]
TWO = f"{R} --enrollment 2021-24 --enrollment 2022-06"


def as_an_earlier_release_wrote_it(folder):
    record = json.loads((path := folder / "aggregation.json").read_text())
    path.write_text(json.dumps({key: record[key] for key in record.keys() - {"outputs"}}))


@pytest.mark.parametrize("is_listed", [True, False])
@pytest.mark.parametrize(
    ("source", "first", "second"),
    [
        ("durations", E, f"{E} --round 5 --as outcomes"),
        ("records", TWO, f"{R} --enrollment 2021-24 --round 5"),
        ("records", f"{TWO} --round 5", f"{R} --enrollment 2021-24"),
    ],
)
def test_no_file_of_an_earlier_run_is_left(run, source, first, second, is_listed):
    folder = run("aggregate", source, first).folder
    if not is_listed:
        as_an_earlier_release_wrote_it(folder)
    mine = {"notes.csv": b"a,b\n", "hazards.csv": b"my own\n", "2020_01.csv": b"t,cohort_id,\n"}
    for name, content in mine.items():
        (folder / name).write_bytes(content)
    (folder / ".77.partial.counts.csv").write_text("of a run that was killed outright")
    assert run("aggregate", source, second).status == 0
    assert contents(folder) == contents(run("aggregate", source, second, "fresh").folder) | mine


def test_an_edited_file_is_not_removed(run):
    folder = run("aggregate", "durations", E).folder
    (folder / "counts.csv").write_text("my corrections")
    before, result = contents(folder), run("aggregate", "durations", f"{E} --round 5 --as outcomes")
    assert (result.status, contents(folder)) == (2, before)
    assert "counts.csv is from an earlier run, and has been changed" in result.err


@pytest.mark.parametrize("rounds_first", [False, True])
@pytest.mark.parametrize(
    "verbs", [("aggregate", "analyze"), ("analyze", "aggregate"), ("plan", "analyze")]
)
@pytest.mark.slow
def test_exact_and_rounded_sets_never_share_a_folder(run, verbs, rounds_first):
    flags = {"aggregate": E, "plan": f"{E} --no-controls", "analyze": f"{E} --quiet 20:130 {QUICK}"}
    first, second = verbs
    folder = run(first, "durations", flags[first] + " --round 5" * rounds_first).folder
    before = contents(folder)
    result = run(second, "durations", flags[second] + " --round 5" * (not rounds_first))
    assert (result.status, contents(folder)) == (2, before)
    assert "keep them in different folders" in result.err
    assert run(second, "durations", flags[second] + " --round 5" * rounds_first).status == 0


def test_results_never_replace_a_users_input_or_page(run, tmp_path):
    (folder := tmp_path / "out").mkdir()
    (folder / "controls.csv").write_bytes(case("two_strata").read_bytes())
    for source in (folder, folder / "controls.csv"):
        assert "would replace the input" in run("analyze", source, f"--quiet 6:70 {QUICK}").err
    (folder / "controls.csv").rename(folder / "data.csv")
    (folder / "report.html").write_text("my own")
    assert run("analyze", folder, f"--quiet 6:70 {QUICK}").status == 0
    assert (folder / "report.html").read_text() == "my own"


def test_a_second_writer_waits_for_the_first(run, tmp_path):
    ended = Event()
    with ThreadPoolExecutor(1) as thread:
        with owning(tmp_path / "out"):
            second = thread.submit(run, "aggregate", "durations", E)
            second.add_done_callback(lambda _: ended.set())
            assert not ended.wait(1.5)
            assert not contents(tmp_path / "out")
        assert second.result().status == 0


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize("moment", ["writing", "swapping"])
def test_a_signal_while_writing_leaves_the_earlier_set(tmp_path, monkeypatch, number, moment):
    (tmp_path / "a").write_text("old")
    rename, signals = os.replace, [number]

    def write(path):
        path.write_text("new")
        if moment == "writing":
            signal.raise_signal(number)

    def renaming(*paths):
        rename(*paths)
        if signals:
            signal.raise_signal(signals.pop())

    monkeypatch.setattr("pathlib.Path.replace", renaming)
    before = signal.signal(number, signal.SIG_DFL)
    with pytest.raises(SystemExit) as exit_, owning(tmp_path) as folder:
        folder.replace({"a": write, "b": write})
    assert signal.signal(number, before) == signal.SIG_DFL
    assert (exit_.value.code, contents(tmp_path)) == (128 + number, {"a": b"old"})


@pytest.mark.skipif((os.cpu_count() or 1) < 2, reason="one core starts no workers")
@pytest.mark.slow
def test_a_killed_analysis_takes_its_workers_with_it(tmp_path):
    sites = (counts_frame(exact_counts(), exact_counts(), site=site) for site in range(200))
    names = {"cohort": "cohort_id", "at_risk": "n_at_risk", "events": "n_events"}
    pd.concat(sites).rename(columns=names).assign(outcome="x").to_csv(
        tmp_path / "in.csv", index=False
    )
    flags = ["--by", "site", "--quiet", "80:140", "--bootstrap", "20000", "--out", "out"]
    with psutil.Popen([*KCOR, "analyze", "in.csv", *flags], cwd=tmp_path) as process:
        while sum(sum(one.cpu_times()[:2]) > 1 for one in process.children()) < 2:
            assert process.poll() is None
            time.sleep(0.1)
        workers = process.children(recursive=True)
        process.terminate()
        assert process.wait() == 128 + signal.SIGTERM
    _, left = psutil.wait_procs(workers, timeout=5)
    assert not [one for one in left if one.status() != psutil.STATUS_ZOMBIE]
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


@pytest.mark.parametrize(("out", "room"), [("a.xlsx", 2_000), ("a.xlsx", 12_000), ("a", 2_000)])
@pytest.mark.slow
def test_a_full_disk_is_one_line(tmp_path, out, room):
    """A limit on a file's size stands in for the disk's."""
    resource = pytest.importorskip("resource")
    result = subprocess.run(
        [*KCOR, "aggregate", case("durations"), *E.split(), "--out", tmp_path / out],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True,
        text=True,
        check=False,
    )
    (line,) = (line for line in result.stderr.splitlines() if not line.startswith("warning"))
    assert result.returncode == 2
    assert line.startswith(f"error: {tmp_path / out}")
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]
