"""A build keeps its registry until it is told another, and says which it uses."""

import shutil

from tests.workflow.checkout import REGISTRY, Checkout

TABLE = "results/tables/tableC3.csv"


def test_a_bare_snakemake_keeps_the_real_table(own):
    real = (own.root / TABLE).read_bytes()
    printed = own.run(TABLE)
    assert f"Registry: {REGISTRY} (as in the last build)" in printed
    assert "Nothing to be done" in printed
    assert (own.root / TABLE).read_bytes() == real


def test_a_draft_follows_the_main_paper(built):
    assert built.make("status", "DRAFT=1").startswith(f"Registry: {REGISTRY} (as in the last")


def test_another_registry_is_kept_from_then_on_but_not_after_a_dry_run(own):
    own.would_make("synthetic")
    assert own.would_make() == set()
    assert "For the real paper, run: make data && make paper" in own.run(
        TABLE, registry="synthetic"
    )
    assert own.make("status").startswith("Registry: synthetic (as in the last build)")


def test_the_same_file_at_another_path_is_not_stale(built, tmp_path):
    elsewhere = shutil.copy(built.root / REGISTRY, tmp_path)
    assert built.would_make(elsewhere) == set()


def test_a_registry_that_is_gone_stops_the_build(own):
    (own.root / REGISTRY).unlink()
    printed = own.make("paper", succeeds=False)
    assert "the registry of the last build" in printed
    assert "REGISTRY=synthetic" in printed


def test_cleaning_forgets_it(own):
    own.make("clean")
    assert own.make("status").startswith("Registry: synthetic, so no number about it is real")


def test_a_download_is_used_unless_another_registry_was_named(tmp_path):
    checkout = Checkout(tmp_path)
    (checkout.root / "data/registry").mkdir()
    (checkout.root / "data/registry/records.csv").write_text("rows")
    assert checkout.make("status").startswith("Registry: data/registry\n")
