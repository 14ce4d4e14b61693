"""A few keys laid over the configuration, and the audit, which they must not move."""

import json
from pathlib import Path

import pytest

from kcor.core.errors import InputError
from kcor.simulation.scenario import read_yaml
from scripts.run import run
from scripts.variant_reuse import Receipt
from tests.support import ROOT
from workflow.support.plan import BuildPlan
from workflow.support.variant import laid_over

NAMES = "config", "studies", "artifacts", "audit", "stories"
CONFIG = {k: v for name in NAMES for k, v in read_yaml(ROOT / f"config/{name}.yaml").items()}


@pytest.fixture
def planned(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    (registry := tmp_path / "2021_24.csv").write_text("counts")
    monkeypatch.setenv("KCOR_REGISTRY", str(registry))
    monkeypatch.setattr("workflow.support.chosen_registry.DIGESTS", tmp_path / "digests.json")

    def plan(text=""):
        (variant := tmp_path / "referee 2.yaml").write_text(text)
        czech = laid_over(CONFIG, {"application": {"czech": True}})
        return BuildPlan(czech, str(variant) if text else "")

    return plan


def jobs_behind_the_audit(plan):
    """Those that make each of its inputs, wherever it is kept."""
    return [
        plan.under("/as-published" * ("/as-published/" in path))._jobs_behind(name)
        for name, path in zip(
            plan.config.audit.data, plan.data_of(plan.artifacts["audit"]), strict=True
        )
    ] + [plan.artifact_job("audit")]


@pytest.mark.parametrize(
    "variant",
    [
        'analysis: {quiet: "2022-24:2023-52"}',
        "analysis: {skip: 4}",
        'application: {end: "2023-52", born: "1940:1979"}',
        "near_flat: {within: 0.5}",
    ],
)
def test_the_audit_keeps_kirschs_settings(planned, variant):
    main, other = planned(), planned(variant)
    assert other.config != main.config
    assert jobs_behind_the_audit(other) == jobs_behind_the_audit(main)


def test_with_his_settings_nothing_is_built_twice(planned):
    plan = planned()
    assert not any(
        "as-published" in path for one in plan.artifacts.values() for path in plan.data_of(one)
    )


def test_a_variant_changes_only_its_keys_and_has_its_own_folder(planned):
    plan = planned("cox_null: {weeks: 53}")
    assert plan.config.cox_null == planned().config.cox_null.model_copy(update={"weeks": 53})
    assert plan.artifact_files("table6") == ["results/variants/referee-2/tables/table6.csv"]


@pytest.mark.parametrize(
    ("variant", "message"),
    [
        ("analysis: {qiet: 1}", "referee 2.yaml: analysis: qiet: unknown key"),
        ("draft: true", "cannot set draft"),
    ],
)
def test_a_wrong_key_names_the_variant(planned, variant, message):
    with pytest.raises(InputError, match=message):
        planned(variant)


@pytest.mark.parametrize("changed", [None, "params", "code", "input", "output"])
def test_a_variant_copies_only_what_the_same_job_made(tmp_path, monkeypatch, changed):
    monkeypatch.chdir(tmp_path)
    read, main, own = map(Path, ("in.csv", "results/a.csv", "results/variants/v/a.csv"))
    own.parent.mkdir(parents=True)
    read.write_text("data")
    main.write_text("result")
    Receipt(["params", "code"], [read], [main]).keep([main])
    if changed in ("input", "output"):
        (read if changed == "input" else main).write_text("edited")
    given = [word * (1 + (word == changed)) for word in ("params", "code")]
    assert Receipt(given, [read], [own]).copy_to([own]) is (changed is None)


def test_the_runner_copies_in_place_of_running(planned, tmp_path, monkeypatch, capsys):
    job = planned().recipes_job()
    monkeypatch.chdir(tmp_path)
    for folder in ("results", "results/variants/v"):
        outputs = [f"{folder}/{name}.csv" for name in ("uncorrected", "relaxation")]
        run([job["script"], job["params"], "--code", job["digest"], "--write", *outputs])
    assert capsys.readouterr().out.count("Copied from the main paper") == 1
    assert Path(outputs[0]).read_bytes() == Path("results/uncorrected.csv").read_bytes()


def test_a_variant_is_built_beside_the_main_paper_and_set_against_it(own):
    (own.root / "longer.yaml").write_text(json.dumps({"cox_null": {"weeks": 53}}))
    main = {path: path.stat().st_mtime_ns for path in own.root.glob("results/tables/*")}
    printed = own.make("diff", "VARIANT=longer.yaml")
    assert printed.endswith("Wrote results/variants/longer/diff.html.\n")
    page = (own.root / "results/variants/longer/diff.html").read_text()
    assert "table6.csv" in page
    assert "table7.csv" not in page
    assert main == {path: path.stat().st_mtime_ns for path in main}
