"""Any targets are planned at the first try."""

import random
import re

import pytest

from kcor.simulation.scenario import read_yaml
from tests.support import ROOT
from tests.workflow.checkout import REGISTRY, Checkout

LISTED = read_yaml(ROOT / "config/artifacts.yaml")
ARTIFACTS = [
    *(f"results/figures/figure{key}.pdf" for key in LISTED["figures"]),
    *(f"results/tables/table{key}.csv" for key in LISTED["tables"]),
]


def drawn(seed):
    generator = random.Random(seed)
    return generator.sample(ARTIFACTS, generator.randint(2, len(ARTIFACTS) // 3))


def planned(printed):
    return set(", ".join(re.findall(r"^ +output: (.*)$", printed, re.MULTILINE)).split(", "))


@pytest.mark.parametrize(
    "targets",
    [
        ["results/tables/table6.csv", "results/tables/table11.csv"],
        ARTIFACTS[::-1],
        *map(drawn, range(3)),
    ],
)
def test_on_a_fresh_copy(tmp_path, targets):
    checkout = Checkout(tmp_path)
    printed = checkout.run("--dry-run", "--cores=20", *targets)
    assert planned(printed) & set(ARTIFACTS) >= set(targets)
    # A file that planning wrote could be missing from a folder that Snakemake had listed.
    assert not re.search(r"input: .*\.snakemake/", printed)


def test_after_an_edit_of_what_every_job_runs(built):
    targets = drawn(3)
    with built.edited("scripts/run.py", "\n", "\n\n"):
        assert planned(built.run("--dry-run", *targets, registry=REGISTRY)) >= set(targets)
