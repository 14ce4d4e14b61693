"""`make paper`, `make status` and `make diff`, after a build of stubs."""

import os
import pty
import re
import subprocess
from contextlib import suppress

import pytest

from tests.workflow.checkout import REGISTRY, SECTION, after_the_registry

GIVEN = f"REGISTRY={REGISTRY}"


def times(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def test_a_build_prints_little_and_ends_with_what_it_built(built):
    lines = built.first_printed.splitlines()
    assert len(lines) <= 60
    listed = [line.split()[0] for line in lines if line.startswith("  results/")]
    assert {"results/paper.pdf", "results/figures/", "results/tables/"} <= set(listed)
    assert all((built.root / name).exists() for name in listed)
    assert lines[-1].split()[0] == listed[-1]
    jobs = int(re.search(r"Ran (\d+) jobs", built.first_printed)[1])
    log = (built.root / "results/logs/build.log").read_text()
    assert log.count("Finished jobid") == jobs + 1  # The target itself is no job to an author.


def test_a_terminal_gets_one_bar_with_the_time_left(own):
    own.edit("src/kcor/report/plots/kcor.mplstyle", "\n", "\nlines.linewidth: 3\n")
    ours, theirs = pty.openpty()
    screen, environment = b"", own.environment | {"TERM": "xterm", "COLUMNS": "100"}
    command = own.make_command("paper", GIVEN)
    with subprocess.Popen(command, cwd=own.root, env=environment, stdout=theirs, stderr=theirs):
        os.close(theirs)
        with suppress(OSError):  # Linux reports the end of a terminal as an error.
            while chunk := os.read(ours, 4096):
                screen += chunk
    os.close(ours)
    bar, _, ending = screen.decode().partition("Ran ")
    assert re.search(r"\d+ of \d+ jobs, about [\d.]+ (s|min) left", bar)
    assert bar.count("\n") == 2  # The other line names the registry.
    assert "results/paper.pdf" in ending


def test_status_names_each_cause_and_builds_nothing(built):
    before = times(built.root / "results")
    assert after_the_registry(built.make("status", GIVEN)).startswith("All is up to date")
    with (
        built.edited(SECTION, "The ", "This "),
        built.edited("config/scenarios.yaml", "size: 1000,", "size: 1001,"),
        built.edited("scripts/figures/cox_null.py", "\n", "\n\n"),
    ):
        printed = built.make("status", GIVEN)
    assert f"Stale: {SECTION} changed\n    manuscript step: text\n" in printed
    assert "Stale: scripts/figures/cox_null.py changed\n    figures: 2, 3\n" in printed
    assert re.search(
        r"the parameter size changed from 1000 to 1001\n(    .*\n)*    studies: .*grid", printed
    )
    assert re.search(r"would run \d+ jobs, 2 at a time, in about \d+ s \(going by", printed)
    assert times(built.root / "results") == before


def test_diff_builds_only_what_differs_in_a_revision_and_leaves_the_tree(own):
    own.edit(SECTION, "The ", "A <novel> ")
    own.edit("config/config.yaml", "  weeks: 52\n", "  weeks: 53\n")
    state = ("status", "--porcelain", "--branch"), ("diff", "HEAD"), ("stash", "list")
    before = [own.git(*words) for words in state]
    printed = own.make("diff", "SINCE=HEAD", GIVEN)
    assert [own.git(*words) for words in state] == before
    assert printed.endswith("Wrote results/diff.html.\n")
    page = (own.root / "results/diff.html").read_text()
    assert "<ins>A &lt;novel&gt;</ins>" in page
    assert "table6.csv" in page
    assert "table7.csv" not in page
    (log,) = own.root.glob(".snakemake/since/*/results/logs/build.log")
    ran = set(re.findall(r"Finished jobid: \d+ \(Rule: (\w+)", log.read_text()))
    assert "cox_null" in ran
    assert ran.isdisjoint({"study_shard", "registry_counts"})


def test_diff_with_a_folder_ignores_what_the_build_no_longer_makes(own, built):
    (own.root / "results/tables/table99.csv").write_text("name\nleft over\n")
    printed = own.make("diff", f"SINCE={built.root}", GIVEN)
    assert "  Words: 0 paragraphs changed\n  Tables: 0 cells changed\n" in printed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["diff"], "give a git revision or a folder"),
        (["diff", "SINCE=$(no) `such` 'thing"], "$(no) `such` 'thing is neither a git revision"),
        (["diff", "SINCE=results"], "the build replaces what is in results"),
        (["trace"], "give a printed number or a value's name"),
        (["trace", "VALUE=1", "DRAFT=1"], "results/draft/manuscript has no sources yet"),
        (["paper", "JOBS=many"], "JOBS must be a positive whole number"),
    ],
)
def test_a_wrong_variable_is_named(built, arguments, message):
    assert built.make(*arguments, succeeds=False).startswith(f"error: {message}")
