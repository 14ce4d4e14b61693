"""The manual's examples run and print what it shows, and it explains every column."""

import re
import shlex

import pytest

import kcor
from kcor.report.frames import TABLES
from tests.support import ROOT


def steady(text):
    """Intervals are drawn at random, and NumPy's draws can differ between its releases."""
    text = " ".join(text.split())
    return re.sub(r"\[[\d.]+, [\d.]+\]|95% interval [-+\d.%]+ to [-+\d.%]+", "[]", text)


@pytest.mark.parametrize("page", ["README.md", "docs/explained.md", "docs/tutorial.md"])
@pytest.mark.slow
def test_examples(page, command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```(\w+)\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    printed, names = "", {}
    for kind, block in blocks:
        if kind == "text":
            assert steady(block) in steady(printed)
        elif kind == "python":
            exec(block, names)
            printed = capsys.readouterr().out
        elif not block.startswith("make "):
            results = [command(*shlex.split(line)[1:]) for line in block.splitlines()]
            assert [result.status for result in results] == [0] * len(results), results[-1].err
            printed = results[-1].out
    assert "kcor" in names


def test_every_output_column_is_explained():
    rows = re.findall(r"^\| (`.*?) \|", (ROOT / "docs/output.md").read_text("utf-8"), re.MULTILINE)
    explained = set(re.findall(r"`(\w+)`", "".join(rows)))
    analysis = kcor.analyze(kcor.simulate("S1"), bootstrap=20)
    assert {column for table in TABLES for column in getattr(analysis, table)} == explained


def test_every_flag_in_the_manual_exists(command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "250")
    helps = [
        command(*name, "--help").out
        for name in ([], ["plan"], ["analyze"], ["aggregate"], ["simulate"])
    ]
    known = set(re.findall(r"--[a-z-]+", re.sub(r"\x1b\[[\d;]*m", "", "".join(helps))))
    pages = "usage tutorial study formats output method limits release upgrading glossary report"
    for page in [*pages.split(), "selection"]:
        text = (ROOT / f"docs/{page}.md").read_text("utf-8")
        assert set(re.findall(r"(?<![-\w])--[a-z][a-z-]+", text)) <= known, page
