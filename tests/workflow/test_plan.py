import json
from functools import reduce

import pytest

from kcor.core.errors import InputError
from kcor.simulation.scenario import read_yaml
from tests.support import ROOT
from workflow.support.plan import BuildPlan


@pytest.fixture(autouse=True)
def _in_the_project(monkeypatch):
    monkeypatch.chdir(ROOT)


def plan_with(key, value):
    config = {}
    for name in ("config", "studies", "artifacts", "audit"):
        config |= read_yaml(ROOT / f"config/{name}.yaml")
    *parents, last = key.split(".")
    reduce(dict.__getitem__, parents, config)[last] = value
    return BuildPlan(config)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("analysis.skipp", 2, "analysis: skipp: unknown key"),
        ("analysis.quiet", "2021-53:2022-10", "analysis: quiet: .*2021-53"),
        ("application.end", "2024-61", "application.end: .*2024-61"),
        ("application.sweep.anchors", [0], "application.sweep.anchors: .*greater than 0"),
        ("studies.grid.scenarios", ["S2", "S3", "S99"], "studies.grid: .* no scenario 'S99'"),
        ("figures.2.script", "absent.draw", "figure2: there is no script for figures.absent"),
        ("registry", "no/such/folder", "registry: no/such/folder: there is no such file"),
    ],
)
def test_a_wrong_key_week_or_path_is_named(key, value, message):
    with pytest.raises(InputError, match=message):
        plan_with(key, value)


@pytest.mark.parametrize("size", [1, 70_000, 10**9])
def test_shards_cover_each_block_once_whatever_their_size(size):
    files = plan_with("shard_resamples", size).shard_files("grid")
    ranges = [name.rpartition("/")[2][:-4].split("-") for name in files if "/S1/" in name]
    blocks = [block for first, last in ranges for block in range(int(first), int(last) + 1)]
    assert blocks == list(range(20))


def test_a_draft_has_few_replicates_and_a_folder_of_its_own():
    plan = plan_with("draft", True)
    assert plan.artifact_files("table11") == ["results/draft/tables/table11.csv"]
    design = json.loads(plan.shard_job("grid", "S1", "0", "0")["params"])["design"]
    assert (design["datasets"], design["resamples"]) == (50, 100)


def test_the_released_configuration_still_plans_a_build(built):
    released = (ROOT / "tests/workflow/released-config.yaml").read_text()
    with built.edited("config/config.yaml", (ROOT / "config/config.yaml").read_text(), released):
        assert "paper.pdf" in built.would_make()
