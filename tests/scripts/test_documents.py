"""The three documents: their numbers, their pointers to files, and the size of their tables."""

import re
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from pypdf import PdfReader

from kcor.core.errors import InputError
from kcor.simulation.scenario import read_yaml
from scripts.job import Job, read_table
from scripts.manuscript.numbering import FLOAT
from scripts.tables.agreement import ITEMS, by_item
from tests.support import ROOT
from workflow.commands.engine import Options
from workflow.commands.trace import trace

HIS = [
    *(f"fig:{number}" for number in range(1, 14)),
    *(f"tbl:{key}" for key in (*range(1, 12), "C1", "C2", "C3", "D1", "E1")),
    *(f"fig:C{number}" for number in range(1, 5)),
]
SOURCE = {"script": "tables.registry.gate", "data": ["data/published.csv"]}


def text_of(folder):
    return "".join(map(Path.read_text, sorted((ROOT / "manuscript" / folder).glob("*.md"))))


def test_the_replication_has_all_of_his_in_his_order_and_each_opens_with_its_verdict():
    floats = [one for one in FLOAT.findall(text_of("replication")) if one[0] in HIS]
    assert [label for label, *_ in floats] == HIS
    for (label, _, caption), item in zip(floats, ITEMS, strict=True):
        assert item == label.replace("fig:", "figure").replace("tbl:", "table")
        assert caption.startswith(f"**{{{{ agreement.{item} }}}}.**")


def test_the_documents_and_their_tables_use_one_vocabulary():
    prose = "".join(map(text_of, ("sections", "replication", "supplement")))
    layouts = read_yaml(ROOT / "manuscript/layouts.yaml").values()
    headings = " ".join(title for one in layouts for title in one.get("columns", one))
    words = "".join(path.read_text() for path in (ROOT / "manuscript/tables").iterdir())
    said = re.sub(r"(?s)\{\{.*?\}\}|\{%.*?%\}|\{#.*?\}|@\w+:\w+", "", prose + headings + words)
    assert not re.findall(r"(?i)\b(?:refused|unanchored|gate|stand-in)\b", said)


@pytest.mark.parametrize(
    ("verdicts", "outcome"),
    [
        (["reproduced", "consistent"], "agrees"),
        (["reproduced", "recipe only"], "partly"),
        (["differs", "recipe only"], "differs"),
    ],
)
def test_a_verdict_follows_the_audit(tmp_path, verdicts, outcome):
    audit = read_table(ROOT / "data/published.csv").assign(verdict="needs data")
    audit.loc[audit.claim.str.startswith("text/positive-"), "verdict"] = verdicts
    audit.to_csv(source := tmp_path / "audit.csv", index=False)
    by_item(job := Job({}, [source], {"items.csv": tmp_path / "items.csv"}))
    found = read_table(job.output).set_index("item").outcome
    assert found[["figure7", "table9", "table1"]].tolist() == [outcome, "needs data", "no result"]


@pytest.fixture
def with_tables(paper, monkeypatch):
    """The replication shows a wide table of his and one of ours, and points to a third."""
    monkeypatch.setattr("scripts.manuscript.floats.FloatingItems._names", {})
    Path("results/tables").mkdir()
    for name in ("tableC2", "tableR1", "tableR2"):
        table = pd.DataFrame([["cell"] * 12], columns=list("abcdefghijkl"))
        table.to_csv(f"results/tables/{name}.csv", index=False)
        paper.params["sources"] = paper.params["sources"] | {name: SOURCE}
    floats = "::: {#tbl:R1}\nOurs.\n:::\n\n::: {#tbl:C2}\nHis.\n:::"
    paper.write(f"{floats}\n\nSee @file:tableR2 and @sec:first.", "replication/10-all.md")
    paper.write("See @tbl:C2.")
    return paper


@pytest.mark.parametrize("kind", ["pdf", "html", "docx"])
def test_his_numbers_and_the_pointers_reach_every_format(with_tables, kind):
    seen = with_tables.words(kind, "replication")
    for words in ("Table X1. Ours.", "Table C.2. His. (tableC2, from scripts/tables/registry.py)"):
        assert words in seen
    assert "See tables/tableR2.csv and Section 1 of our paper." in seen
    assert "See Table C.2 of the replication." in with_tables.words(kind)


def test_no_table_is_set_under_eight_and_a_half_points(with_tables):
    sizes, pdf = [], PdfReader(with_tables.typeset("pdf", "replication").output)

    def note(text, outer, inner, font, size):
        if "cell" in text:
            sizes.append(size * abs(outer[0] * inner[0]))

    pdf.pages[0].extract_text(visitor_text=note)
    assert min(sizes) >= 8.5
    assert "Table C.2" in str(pdf.outline)
    with zipfile.ZipFile(with_tables.typeset("docx", "replication").output) as word:
        style = re.search(
            r'(?s)"Compact".*?<w:sz w:val="(\d+)"', word.read("word/styles.xml").decode()
        )
    assert int(style[1]) / 2 >= 8.5


def test_the_bundle_keeps_the_replications_files_apart_from_the_papers(with_tables):
    with zipfile.ZipFile(with_tables.typeset("zip").output) as bundle:
        assert {"tables/replication-tableC2.csv", "tables/tableR2.csv"} <= set(bundle.namelist())
        assert rb"\renewcommand{\thetable}{C.2}" in bundle.read("replication.tex")


def test_an_artifact_must_be_shown_or_pointed_to_and_a_pointer_must_lead_to_one(with_tables):
    with_tables.params["sources"]["tableR3"] = SOURCE
    with pytest.raises(InputError, match="no section shows or points to tableR3"):
        with_tables.fill()
    with_tables.write("@file:tableR3, @file:tableR4")
    with pytest.raises(InputError, match=r"second\.md:7: the label file:tableR4 needs an entry"):
        with_tables.fill()


def test_trace_leads_from_a_caption_to_its_script_and_data(with_tables, capsys):
    with_tables.fill()
    trace(Options(), "tableC2")
    said = " ".join(capsys.readouterr().out.split())
    assert "tableC2, which runs scripts/tables/registry.py Reads: data/published.csv" in said


@pytest.mark.parametrize("words", [250, 251])
def test_a_long_abstract_gets_a_warning(paper, capsys, words):
    paper.write("word " * words, "sections/00-abstract.md")
    paper.fill()
    assert ("the abstract has 251 words" in capsys.readouterr().out) == (words > 250)


def test_long_headings_wrap_before_a_wide_number_is_printed_over_its_neighbour(with_tables):
    headings = [f"A heading of some length {letter}" for letter in "abcdefgh"]
    cells = ["firstwordofall", "0.988\xa0[0.969,\xa01.008]\xa0(0.01)", *"123456"]
    pd.DataFrame([cells], columns=headings).to_csv("results/tables/tableC2.csv", index=False)
    starts = {}

    def note(text, outer, inner, font, size):
        starts[text.strip()[:5]] = outer[4] + inner[4]

    page = PdfReader(with_tables.typeset("pdf", "replication").output).pages[0]
    page.extract_text(visitor_text=note)
    # The two cells are about 50 and 85 points wide, and an eighth of the line is 58.
    assert starts["1"] - starts["0.988"] > 85 and starts["0.988"] - starts["first"] > 50


def test_latex_is_told_every_greek_letter_that_the_documents_print():
    sources = [*ROOT.glob("manuscript/**/*.md"), *ROOT.glob("manuscript/**/*.yaml")]
    sources += [ROOT / "config/scenarios.yaml", ROOT / "scripts/audit/wording.py"]
    used = set(re.findall("[\u0391-\u03c9]", "".join(map(Path.read_text, sources))))
    assert used <= set((ROOT / "manuscript/templates/preamble.tex").read_text())
