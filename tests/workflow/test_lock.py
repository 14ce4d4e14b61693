"""On a file system without flock."""

import json
import subprocess
import sys

import pytest

from tests.support import ROOT

HOLD = """
import errno, fcntl, sys
def flock(*_):
    raise OSError(errno.ENOSYS, "Function not implemented")
fcntl.flock = flock
sys.path.insert(0, sys.argv[1])
from scripts.lock import hold_lock
hold_lock("build")
print("held", flush=True)
sys.stdin.read()
"""


@pytest.fixture
def start(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    command = [sys.executable, "-c", HOLD, ROOT]
    return lambda: subprocess.Popen(command, cwd=tmp_path, text=True, **pipes)


def test_a_live_owner_is_respected_and_a_killed_one_is_replaced(start, tmp_path):
    with start() as first:
        assert first.stdout.readline() == "held\n"
        assert start().communicate()[0] == "error: another build is running in this folder\n"
        first.kill()
    assert start().communicate()[0] == "held\n"
    assert not (tmp_path / ".snakemake/build.owner").exists()


def test_an_owner_on_another_host_is_not_guessed_to_be_dead(start, tmp_path):
    (tmp_path / ".snakemake").mkdir()
    (tmp_path / ".snakemake/build.owner").write_text(json.dumps(["another-host", 7, 0]))
    printed = start().communicate()[0]
    assert "Run this on another-host, or remove .snakemake/build.owner" in printed
