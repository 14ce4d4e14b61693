"""A document is typeset again after any change but one to the other document."""

from pathlib import Path

import pytest

from scripts.job import Job
from scripts.manuscript.reuse import reused

INPUTS = list(map(Path, ["paper.md", "supplement.md", "figure1.svg"]))


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        ("paper.md", b"first"),
        ("supplement.md", b"second"),
        ("figure1.svg", b"second"),
        ("requirements.lock", b"second"),
        ("timestamp", b"second"),
    ],
)
def test_the_supplement_after_a_change(tmp_path, monkeypatch, changed, expected):
    monkeypatch.chdir(tmp_path)
    for path in (*INPUTS, Path("requirements.lock")):
        path.write_text("before")
    assert reused(Job({"timestamp": 0}, INPUTS, {}), "supplement.pdf", lambda _: b"first")
    Path(changed).write_text("after")
    job = Job({"timestamp": int(changed == "timestamp")}, INPUTS, {})
    assert reused(job, "supplement.pdf", lambda _: b"second") == expected
