"""What each kind of change rebuilds, by dry runs after a build of stubs."""

import os
from fnmatch import filter as matching

import pytest

from tests.workflow.checkout import REGISTRY, SECTION


def manuscript(built):
    return outputs(built, "manuscript/*") | outputs(built, "*.*") - {"diff.html"}


def after(built, name, old, new):
    with built.edited(name, old, new):
        return built.would_make(REGISTRY)


def outputs(built, pattern):
    results = built.root / "results"
    return {str(path.relative_to(results)) for path in results.glob(pattern)}


def test_nothing_is_rebuilt_when_nothing_changed(built):
    for name in ("paper", "replication", "supplement"):
        assert outputs(built, f"{name}.*") == {f"{name}.pdf", f"{name}.html", f"{name}.docx"}
    assert built.would_make(REGISTRY) == set()


def test_a_sentence_rebuilds_only_the_manuscript(built):
    assert after(built, SECTION, "The ", "This ") == manuscript(built)


def test_the_plot_style_rebuilds_every_figure_and_no_estimate(built):
    remade = after(built, "src/kcor/report/plots/kcor.mplstyle", "\n", "\nlines.linewidth: 3\n")
    assert remade - manuscript(built) == outputs(built, "figures/*")


@pytest.mark.parametrize("module", ["finding", "summary", "reasons", "phrases"])
def test_a_sentence_of_the_summary_reruns_no_simulation(built, module):
    remade = after(built, f"src/kcor/report/words/{module}.py", "\n", "\n# Reworded.\n")
    estimates = {*matching(remade, "shards/*"), *matching(remade, "estimates/*")}
    analyses = outputs(built, "estimates/registry/analyses/*/*")
    analyses |= outputs(built, "estimates/registry/age-shift/*")
    assert estimates == (analyses if module in ("reasons", "phrases") else set())


def test_a_new_comparator_reruns_only_the_study_that_uses_it(built):
    new = built.root / "scripts/comparators/new_one.py"
    new.write_text("from scripts.comparators.cox import COMPARATOR")
    try:
        assert built.would_make(REGISTRY) == set()
        line = "      cox-in-effect:"
        remade = after(built, "config/studies.yaml", line, f"      new: {{model: new-one}}\n{line}")
    finally:
        new.unlink()
    assert set(matching(remade, "shards/*")) == outputs(built, "shards/joint-comparators/*/*")
    assert not matching(remade, "estimates/examples/*") + matching(remade, "estimates/registry/*")


def test_a_scenario_reruns_only_what_uses_it(built):
    remade = after(built, "config/scenarios.yaml", "size: 1000,", "size: 1001,")
    assert set(matching(remade, "shards/*")) == outputs(built, "shards/*/S6/*")
    assert set(matching(remade, "figures/*.pdf")) == {
        f"figures/figure{number}.pdf" for number in ("9", "10", "R3")
    }
    assert "tables/table11.csv" in remade
    assert not matching(remade, "estimates/registry/*")


def test_the_estimator_reruns_all_that_depends_on_it(built):
    remade = after(built, "src/kcor/method/estimator/least_squares.py", "= 60", "= 61")
    assert remade >= outputs(built, "shards/*/*/*") | outputs(built, "estimates/examples/*/*")
    assert remade >= outputs(built, "estimates/registry/analyses/*/*") | {"tables/table6.csv"}
    assert "estimates/registry/counts.csv" not in remade


def test_a_registry_replaced_by_an_older_file_reruns_its_analyses_only(built):
    with built.edited(REGISTRY, "counts", "others"):
        os.utime(built.root / REGISTRY, (0, 0))
        remade = built.would_make(REGISTRY)
    assert remade >= outputs(built, "estimates/registry/**/*.csv") | manuscript(built)
    assert set(matching(remade, "shards/*")) == outputs(built, "shards/controls/*/*")


def test_a_switch_to_the_stand_in_reruns_the_registry_analyses_only(built):
    remade = built.would_make(registry="synthetic")
    assert remade >= outputs(built, "estimates/registry/**/*.csv") | {"stand-in/records.parquet"}
    assert set(matching(remade, "shards/*")) == outputs(built, "shards/controls/*/*")


def test_the_seed_reruns_every_study_and_the_text(built):
    remade = after(built, "config/config.yaml", "seed: 42", "seed: 43")
    assert remade >= outputs(built, "shards/*/*/*") | manuscript(built)


def test_a_file_that_is_saved_unchanged_rebuilds_nothing(built):
    with built.edited("src/kcor/method/estimator/least_squares.py", "= 60", "= 60"):
        assert built.would_make(built.root / REGISTRY) == set()


def test_deleted_tables_and_figures_are_restored(built):
    gone = outputs(built, "tables/*") | outputs(built, "figures/*.pdf")
    results = built.root / "results"
    for name in gone:
        (results / name).rename(results / f"{name}.aside")
    try:
        assert built.would_make(REGISTRY) >= gone
    finally:
        for name in gone:
            (results / f"{name}.aside").rename(results / name)
