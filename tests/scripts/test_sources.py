"""Every printed value leads to its source."""

from pathlib import Path

import pytest

from kcor.core.errors import InputError
from tests.scripts.small_paper import CONTROLS
from workflow.commands.engine import CommandError, Options
from workflow.commands.trace import trace

SENTENCES = (
    "First words. The mean is {{ controls.age.mean }}. "
    "The gap is {{ gap }}, with seed {{ config.seed }}."
)


def test_each_value_has_its_file_row_rule_and_script(paper):
    paper.write(SENTENCES)
    sources = paper.sources()
    assert list(sources.columns[:5]) == ["name", "text", "file", "rule", "script"]
    maker = CONTROLS, "registry_controls", "scripts/experiments/controls.py"
    assert list(map(tuple, sources[["name", "file", "rule", "script", "row"]].to_numpy())) == [
        (
            "config.seed",
            "config/config.yaml",
            "manuscript_text",
            "scripts/manuscript/text.py",
            "seed",
        ),
        ("controls.age.mean", *maker, "family = age"),
        ("gap", *maker, "family = sex"),
        ("gap", *maker, "family = age"),
    ]


def test_changing_the_named_line_moves_the_value(paper):
    paper.write(SENTENCES)
    source = paper.sources().set_index("name").loc["controls.age.mean"]
    lines = Path(source.file).read_text().splitlines()
    lines[int(source.line) - 1] = "age,0.5"
    Path(source.file).write_text("\n".join(lines))
    assert (source.text, source.column) == (0.98, "mean")
    assert "The mean is 0.50. The gap is 0.75" in paper.words("html")


def test_a_value_with_no_source_stops_the_build(paper):
    paper.write("It is {{ bare.n }}.")
    with pytest.raises(InputError, match=r"second\.md:5: bare\.n comes from no result"):
        paper.fill()


def test_the_page_shows_a_values_source_and_links_a_table_to_its_data(paper, monkeypatch):
    monkeypatch.setattr("scripts.manuscript.floats.FloatingItems._names", {})
    paper.add("results/tables/table9.csv", "name,kcor\nall,1.5\n")
    Path("manuscript/layouts.yaml").write_text('9: {columns: {KCOR: "{kcor:.1f}"}}')
    paper.params["sources"] = {"table9": {"script": "tables.a.b", "data": []}}
    paper.write(f"{SENTENCES}\n\n::: {{#tbl:9}}\nIts caption.\n:::")
    page = " ".join(paper.typeset("html").output.read_text().split())
    assert (
        f'title="controls.age.mean, from {CONTROLS}; family = age; mean (rule registry_controls)"'
        in page
    )
    assert 'href="tables/table9.csv"' in page


@pytest.mark.parametrize("wanted", ["0.98", "controls.age.mean"])
def test_trace_gives_the_sentence_the_row_the_rule_and_the_command(paper, capsys, wanted):
    paper.write(SENTENCES)
    paper.fill()
    trace(Options(), wanted)
    assert [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()] == [
        "0.98 is controls.age.mean",
        "Printed: manuscript/sections/20-second.md:5",
        "Sentence: The mean is 0.98.",
        f"File: {CONTROLS}",
        "Row: family = age",
        "Value: line 2: mean = 0.9812",
        "Rule: registry_controls, which runs scripts/experiments/controls.py",
        f"Rebuild: .venv/bin/snakemake -j 2 {CONTROLS} --force",
        "",
    ]


def test_trace_suggests_a_name(paper):
    paper.write(SENTENCES)
    paper.fill()
    with pytest.raises(CommandError, match=r"Names like it: controls\.age\.mean"):
        trace(Options(), "controls.age.maen")
