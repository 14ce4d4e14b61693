import shlex
from pathlib import Path

import pytest

from tests.faults.support import case, flat


@pytest.fixture
def run(command, tmp_path):
    """`run("analyze", "durations", "--quiet 20:130")`, into `out`, with the text on one line."""

    def run(verb, source, flags="", out="out"):
        source = source if isinstance(source, Path) else case(source)
        result = command(verb, source, *shlex.split(flags), "--out", tmp_path / out)
        result.out, result.err, result.folder = flat(result.out), flat(result.err), tmp_path / out
        return result

    return run
