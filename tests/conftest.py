import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from kcor.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
# The tiers that follow from what a test needs. `slow` is also given by hand, from two seconds on.
TIERS = {"shared": "slow", "browser": "browser"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        for fixture in TIERS.keys() & item.fixturenames:
            item.add_marker(TIERS[fixture])
        if item.path.parent.name == "workflow":
            item.add_marker("snakemake")
        # One process runs a whole file, since its tests share costly results.
        item.add_marker(
            pytest.mark.xdist_group("built" if "built" in item.fixturenames else item.path.stem)
        )


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the real data in ../shared/data is absent")
    return folder


@pytest.fixture
def command(monkeypatch, capsys):
    """Run `kcor` in this process. Any exception but an exit fails the test."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["kcor", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit_:
            main()
        captured = capsys.readouterr()
        return SimpleNamespace(status=exit_.value.code or 0, out=captured.out, err=captured.err)

    return run
