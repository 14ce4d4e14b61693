"""What Windows does differently, imitated."""

import shlex
import sys
from pathlib import Path

import pytest

from kcor.cli.suggestions import next_command
from tests.support import cmr, saved

FLAGS = ["--enrollment", "2020-45", "--bootstrap", 0]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("locked", ["fits.csv", "comparisons.csv", "settings.json", "report.html"])
@pytest.mark.slow
def test_a_file_open_in_a_spreadsheet_leaves_all_as_it_was(command, tmp_path, monkeypatch, locked):
    path, out = saved(cmr(), tmp_path / "in.csv"), tmp_path / "out"
    command("analyze", path, *FLAGS, "--quiet", "5:29", "--out", out, "--no-report")
    (out / "report.html").write_text("an earlier report")
    (out / "hazards.csv").unlink()
    before = contents(out)

    def refusing(real):
        def call(*paths, **options):
            if out / locked in paths:
                raise PermissionError(13, "The file is being used by another process")
            return real(*paths, **options)

        return call

    for name in ("replace", "unlink"):
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))
    result = command("analyze", path, *FLAGS, "--quiet", "9:29", "--out", out, "--no-report")
    assert result.status == 2
    assert f"{locked}: it cannot be replaced" in result.err
    assert contents(out) == before


def test_the_next_command_suits_the_shell(monkeypatch):
    inputs = [Path("Ann's data & more.csv"), Path("x" * 90)]
    arguments = inputs, Path("my results"), {"quiet": "8:52"}
    settings = str(Path("my results/settings.json"))
    monkeypatch.setattr(sys, "platform", "win32")
    assert next_command(*arguments) == (
        f'  kcor analyze "{inputs[0]}" {inputs[1]} --settings "{settings}" --quiet 8:52 '
        '--out "my results-quiet-8-52"'
    )
    monkeypatch.setattr(sys, "platform", "linux")
    assert shlex.split(next_command(*arguments).replace("\\\n", ""))[2:6] == [
        *map(str, inputs),
        "--settings",
        settings,
    ]
