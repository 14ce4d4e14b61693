import io
import re
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from kcor.core.errors import InputError
from kcor.simulation.scenario import read_yaml
from scripts.figures.canvas import panels_of
from scripts.job import Job
from scripts.manuscript import formats
from scripts.manuscript.documents import DOCUMENTS
from scripts.manuscript.lookup import Lookup
from scripts.manuscript.numbering import FLOAT, REFERENCE, LabelError, Numbering, kirschs_number
from scripts.manuscript.numbers import Cell, escaped, written
from scripts.manuscript.sections import Sections, crowded_paragraphs
from scripts.manuscript.study_values import StudyValues
from scripts.manuscript.tables import TableLayout, table_body
from scripts.manuscript.values import NamedValues
from tests.support import ROOT

FIGURE = '::: {#fig:C1 .float word="Figure" number="S2"}\n![](a.png)\n\nIts caption\n:::\n'
FOLDERS = [sorted((ROOT / "manuscript" / one.folder).glob("*.md")) for one in DOCUMENTS.values()]
SECTIONS = [path for folder in FOLDERS for path in folder]
TEMPLATE = r"(?s)\{\{.*?\}\}|\{%.*?%\}"
SUMMARY = pd.DataFrame(
    {
        "scenario": "stress-long-effect",
        "method": ["least-squares", "least-squares", "paired", "paired"],
        "scale": ["unanchored", "anchored"] * 2,
        "silent_gate": [0.996, 0.74, 0.05, float("nan")],
        "silent_gate_mcse": 0.01,
    }
)


@pytest.fixture
def filled(tmp_path):
    roots = {"stress": StudyValues("stress", SUMMARY), "config": {"size": 2000, "absent": None}}
    values = NamedValues(roots, {"half": ["stress.long_effect.anchored.silent_gate / 2", ".2f"]})
    claims = {"high": "stress.long_effect.silent_gate > 0.9", "low": "config.size < 5"}
    sections = Sections(values, claims)

    def fill(text):
        (path := tmp_path / "10-one.md").write_text(text)
        return sections.plain(sections.fill(path)), sections.false_claims, values.used

    return fill


def test_names_reach_results_settings_and_definitions(filled):
    names = ["stress.long_effect.silent_gate", "stress.long_effect.paired.silent_gate", "half"]
    text, false, used = filled(" ".join(f"{{{{ {name} }}}}" for name in [*names, "config.size"]))
    assert (text, false) == ("99.6% 5% 0.37 2,000", [])
    assert used[names[0]] == ("99.6%", 0.996, 0.01)


def test_a_part_that_is_absent_is_false(filled):
    assert filled("{% if config.absent %}\nyes\n{% else %}\nno\n{% endif %}\n")[0] == "no\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("{{ stress.long_efect.bias }}", "there is no value named stress.long_efect.bias"),
        ("{{ stress.long_effect.paired.anchored.silent_gate }}", ".*no single value"),
        ("{{ stress.long_effect }}", ".*no single value"),
        ("{% if config.sise %}{% endif %}", "there is no value named config.sise"),
        ("{{ claim.unknown }}", "claims.yaml has no claim unknown"),
        ("{{ 0.5 }}", "only a name may stand in braces"),
        ("{{ half }", "unexpected"),
    ],
)
def test_a_missing_value_fails_with_its_file_and_line(filled, words, message):
    with pytest.raises(InputError, match=rf"10-one\.md:3: {message}"):
        filled(f"One {{{{ half }}}}.\n\nTwo {words}.\n")


def test_a_false_claim_is_named_with_its_file_and_line(filled):
    text, (false,), _ = filled("It is high{{ claim.high }}.\nIt is low{{ claim.low }}.")
    assert text == "It is high.\nIt is low."
    assert false.endswith("10-one.md:2: the results contradict the claim low")


def test_words_about_a_registry_appear_only_if_their_claim_holds(filled):
    text, false, _ = filled("{% if holds.high %}High.{% endif %}{% if holds.low %}Low.{% endif %}")
    assert (text, false) == ("High.", [])


def test_what_a_registry_lacks_is_false_and_not_estimable():
    rows = pd.DataFrame({"story": ["a + b", "age"], "misses": [0, 3], "p": [0.0004, float("nan")]})
    absent = pd.DataFrame({"missing": ["No cause."]})
    values = NamedValues({"one": Lookup(rows, ["story"]), "no": Lookup(absent, ["story"])}, {})
    names = ["one.a_b.misses", "one.a_b.p", "one.age.p", "one.sex.p", "no.age.p", "no.lack"]
    assert list(map(values.text, names)) == [
        "none",
        "\\<0.001",
        *["not estimable"] * 3,
        "No cause.",
    ]
    assert values.find("one.age")
    assert not any(map(values.evaluate, ["one.sex", "no", "one.age.p < 1", "no.age.p >= 0"]))


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ("one.age.mises > 0", "has no column mises"),
        ("one.sex.mises > 0", "has no column mises"),
        ("one.aeg.misses > 0", "has no row whose story is aeg"),
    ],
)
def test_a_slip_in_a_claim_stops_the_build_and_switches_no_sentence_off(tmp_path, claim, message):
    rows = pd.DataFrame({"story": ["age"], "misses": [3]})
    sections = Sections(NamedValues({"one": Lookup(rows, ["story"])}, {}), {"fails": claim})
    (path := tmp_path / "00-abstract.md").write_text("One.\n{% if holds.fails %}Two.{% endif %}")
    with pytest.raises(InputError, match=f"00-abstract.md:2: the claim fails.*{message}"):
        sections.fill(path)


def test_a_paragraph_with_ten_numbers_is_crowded():
    nine = "From 0.5 to 1,000.25 in 2021-24, with 3%, 4, 5, 6, 7 and 8"
    names = "Table\xa0S1, [Figure\xa02](#fig:1), 95% and version 7 of $R^2$ [@cox1972]"
    float_ = f"::: {{#fig:1}}\n{nine} 9\n:::"
    assert crowded_paragraphs(f"{nine} {names}\n\n{float_}\n\n{nine}\nand 9") == [f"{nine} and 9"]


def test_numbers_follow_the_order_of_appearance_across_the_documents():
    numbering, floats = Numbering(), "::: {#fig:9}\nA\n:::\n\n::: {#fig:C1}\nB\n:::\n"
    paper = numbering.number("paper", f"# A\n\n## B {{#sec:b}}\n\n$$x$$ {{#eq:x}}\n\n{floats}")
    supplement = numbering.number("supplement", "# C {#sec:c}\n\n::: {#fig:1}\nC\n:::\n")
    assert paper.startswith("# 1 A\n\n## 1.1 B {#sec:b}")
    assert supplement.startswith("# S1 C")
    resolved = numbering.resolve("paper", r"@fig:C1, [-@eq:x], @fig:1, @sec:c. \@fig:7")
    assert resolved.replace("\xa0", " ") == (
        "[Figure 2](#fig:C1), [1](#eq:x), [Figure S1](#fig:1){document=supplement}, "
        r"[Section S1](#sec:c){document=supplement}. \@fig:7"
    )
    with pytest.raises(LabelError, match="fig:2 is not defined"):
        numbering.resolve("paper", "@fig:2")
    with pytest.raises(LabelError, match="fig:9 is defined twice"):
        numbering.number("supplement", floats)


def test_a_layout_picks_rows_and_leaves_out_empty_columns():
    table = pd.DataFrame({"dose": ["1", "2", "2"], "n_2": [1.0, 2, 3], "his": float("nan")})
    columns = {"Dose": "{dose}", "People, <second>": "{n_<second>:.1f}", "His": "{his:.1f}"}
    layout = TableLayout(columns=columns, query='dose == "<second>"', grouped=1)
    header, _, *rows = table_body(table, layout, {"second": "2"}).splitlines()
    assert [header, *rows] == ["| Dose | People, 2 |", "| 2 | 2.0 |", "|  | 3.0 |"]


@pytest.fixture
def typeset(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    (source := tmp_path / "manuscript/paper.md").parent.mkdir()
    (tmp_path / "a.png").write_bytes((ROOT / "docs/worked-example.png").read_bytes())

    def run(markdown, kind="html", **styles):
        source.write_text(f"% Title\n\n{markdown}")
        params = {"timestamp": 0, "csl": None, "word_reference": None} | styles
        output = tmp_path / f"paper.{kind}"
        getattr(formats, kind)(Job(params, [source], {output.name: output}))
        return output.read_bytes()

    return run


def test_a_name_from_the_registry_stays_text(typeset):
    page = typeset(escaped("<b>*a*</b> $x$ @fig:9 [c](d) `e` --f")).decode()
    assert "&lt;b&gt;*a*&lt;/b&gt; $x$ @fig:9 [c](d) `e` --f" in " ".join(page.split())


def test_a_citation_style_is_one_key(typeset, tmp_path):
    (style := tmp_path / "numbers.csl").write_text(
        '<style xmlns="http://purl.org/net/xbiblio/csl" class="in-text" version="1.0">'
        '<citation><layout prefix="«" suffix="»"><text variable="citation-number"/></layout>'
        "</citation></style>",
        encoding="utf-8",
    )
    assert "Cox 1972" in typeset("[@cox1972]").decode()
    assert re.search("«(<.*?>)?1(</.*?>)?»", typeset("[@cox1972]", csl=style).decode(), re.DOTALL)


def test_word_has_page_numbers_and_alt_text_and_takes_a_reference_file(typeset, tmp_path):
    with zipfile.ZipFile(io.BytesIO(typeset(FIGURE, "docx"))) as word:
        assert b'w:instr="PAGE"' in word.read("word/footer1.xml")
        body = word.read("word/document.xml")
        assert b"footerReference" in body
        assert b'descr="Its caption"' in body
        assert b'<w:left w:type="dxa" w:w="40"' in word.read("word/styles.xml")
        with zipfile.ZipFile(reference := tmp_path / "journal.docx", "w") as journal:
            for name in word.namelist():
                journal.writestr(name, word.read(name).replace(b"Times New Roman", b"Journal Sans"))
    with zipfile.ZipFile(io.BytesIO(typeset("Words", "docx", word_reference=reference))) as word:
        assert b"Journal Sans" in word.read("word/theme/theme1.xml")


@pytest.mark.parametrize(
    ("value", "spec", "text"),
    [
        (100000, "", "100,000"),
        (-0.0004, ".3f", "0.000"),
        (-0.1236, ".3f", "−0.124"),
        (0.956, "pct1", "95.6"),
        (0.002, "share", "0.2%"),
        (1.0, "share", "100%"),
        (0, "count", "none"),
        (["2:9", "81:140"], "spans", "2 to 9 and 81 to 140"),
        (-400.0, "log10p", "$<10^{-300}$"),
    ],
)
def test_numbers_are_rounded_only_when_written(value, spec, text):
    assert written(value, spec) == text


def test_a_cell_without_a_value_is_a_dash():
    assert Cell().fill("{a:.1f} ({b:.1f})", {"a": float("nan"), "b": 1.0}) == "–"
    assert Cell().fill("{b:.1f} [{a:.1f}, {a:.1f}]", {"a": float("nan"), "b": 1.0}) == "1.0"


def test_a_small_error_is_not_written_as_zero():
    cells = [Cell().fill("{a_mcse:.2f}", {"a_mcse": error}) for error in (0.001, 0.0, 0.02)]
    assert cells == ["\\<0.01", "0.00", "0.02"]


@pytest.mark.parametrize("path", SECTIONS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_no_result_is_typed_into_the_text(path):
    prose = re.sub(rf"{TEMPLATE}|\$\$.*?\$\$|\$.*?\$|(?:\b[A-E]\.|§)[\d.]+", "", path.read_text())
    # 95% and 5% are the level of every interval, and not results.
    assert set(re.findall(r"\d+[.,]\d+|\d+%", prose)) <= {"95%", "5%"}


def joined(paths):
    return "\n".join(map(Path.read_text, paths))


def test_the_sections_are_mostly_prose():
    text = joined(SECTIONS)
    assert sum(map(len, re.findall(TEMPLATE, text))) <= 0.2 * len(text)


@pytest.mark.parametrize("folder", FOLDERS, ids=DOCUMENTS)
def test_each_float_follows_a_mention_closely(folder):
    text = joined(folder)
    floats = [(match[1], match.start()) for match in FLOAT.finditer(text)]
    mentions = [(match[1] or match[2], match.start()) for match in REFERENCE.finditer(text)]
    # The replication's captions speak for themselves, and its first page is an index to them.
    for label, place in (one for one in floats if not kirschs_number(one[0])):
        assert label in ("tbl:R51", "tbl:findings") or any(
            name == label and 0 < place - at < 3000 for name, at in mentions
        ), label


@pytest.mark.parametrize(("name", "prefix"), [("claims", "claim."), ("values", "")])
def test_every_claim_and_value_is_used(name, prefix):
    text = joined(SECTIONS)
    used = set(re.findall(r"\{\{ (\S+) \}\}", text))
    used |= {f"claim.{key}" for key in re.findall(r"\bholds\.(\w+)", text)}
    assert {prefix + key for key in read_yaml(ROOT / f"manuscript/{name}.yaml")} <= used


def test_no_paragraph_of_the_paper_can_hold_ten_values():
    """Whatever the registry: every branch counts, and a range as two."""
    words = r"\{\{ \S*(claim\.\w+|dose|first|second|month|name|cause|lack) \}\}"
    text = re.sub(rf"\{{%.*?%\}}\n?|{words}|@\w+:\w+", "", joined(FOLDERS[0]))
    text = re.sub(r"\{\{ \S+range \}\}", "1 to 1", text)
    assert crowded_paragraphs(re.sub(TEMPLATE, "1", text)) == []


def test_the_paper_cites_at_least_twenty_works():
    assert len(set(re.findall(r"(?<![\\\w])@(\w+)\b(?!:)", joined(FOLDERS[0])))) >= 20


@pytest.mark.parametrize("count", [1, 6, 7])
def test_a_figure_has_no_empty_panel(count):
    figure, panels = panels_of(count, 3, 1.3, sharex=True)
    assert len(figure.axes) == len(panels) == count


def test_no_caption_types_how_many_designs_it_shows():
    captions = " ".join(match[3] for match in FLOAT.finditer(joined(SECTIONS)))
    counts = "three|four|five|six|seven|eight|nine|ten"
    assert not re.findall(rf"(?i)\b(?:{counts}) (?:designs|scenarios|fits|skips)", captions)
