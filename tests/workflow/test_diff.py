import json

import pytest
from PIL import Image

from workflow.diff.page import compare, write_page
from workflow.diff.results import Results


@pytest.fixture
def differences(tmp_path):
    """Each file is given as its content before and now; None is no file."""

    def between(files):
        for name, contents in files.items():
            for side, content in zip(("old", "new"), contents, strict=True):
                path = tmp_path / side / name
                path.parent.mkdir(parents=True, exist_ok=True)
                if isinstance(content, str):
                    path.write_text(content)
                elif content:
                    content(path)
        return compare(*(Results(side, tmp_path / side) for side in ("old", "new")))

    return between


def test_rows_are_matched_by_name_and_moves_are_set_beside_their_errors(differences):
    header = "scenario,method,coverage,coverage_mcse,bias\n"
    old = (
        header + "S1,cox,0.95,0.01,0.1\nS1,kcor,0.90,0.01,0.30000000000000004\nS2,cox,0.5,0.02,1\n"
    )
    new = header + "S0,cox,0.1,0.01,1\nS1,kcor,0.905,0.01,0.3\nS1,cox,0.89,0.02,0.2\n"
    (table,) = differences({"tables/table11.csv": (old, new)}).tables
    assert [(one.place, one.name, one.in_errors, one.is_beyond_error) for one in table.cells] == [
        ("S1 · cox", "coverage", pytest.approx(3), True),
        ("S1 · kcor", "coverage", pytest.approx(0.5), False),
        ("S1 · cox", "bias", None, False),
    ]
    assert table.notes == ["New rows: S0 · cox", "Removed rows: S2 · cox"]


def test_rows_of_one_name_are_matched_in_order(differences):
    old, new = (f"cohort,kcor\n1,0.123456789\n1,{last}\n" for last in ("0.2000001", "0.2000002"))
    (cell,) = differences({"tables/table7.csv": (old, new)}).tables[0].cells
    assert (cell.place, cell.before, cell.after) == ("1 (row 2)", "0.2000001", "0.2000002")


def test_verdicts_flags_blanks_columns_and_whole_tables(differences):
    found = differences(
        {
            "tables/audit.csv": (
                "claim,value,verdict,identified\na,1,differs,true\nb,,differs,true\n",
                "claim,value,verdict,identified,note\na,1.0,consistent,true,x\nb,2,differs,false,\n",
            ),
            "tables/findings.csv": (None, "finding\none\n"),
        }
    )
    audit, findings = found.tables
    assert [(one.place, one.before, one.after) for one in audit.verdicts] == [
        ("a", "differs", "consistent")
    ]
    assert [(one.before, one.after) for one in audit.cells] == [("", "2"), ("true", "false")]
    assert (audit.notes, findings.notes) == (["New columns: note"], ["The table is new."])


def test_named_values_show_as_printed_even_if_the_print_hides_the_move(differences):
    def values(**numbers):
        return json.dumps(
            {name: {"text": f"{x:.1f}", "value": x, "mcse": 0.01} for name, x in numbers.items()}
        )

    files = {"manuscript/values.json": (values(a=1.0, b=2.0), values(a=1.04, b=2.0, c=3.0))}
    (change,) = differences(files).values
    assert (change.name, change.after, change.in_errors) == ("a", "1.0", pytest.approx(4))


def test_words_are_compared_across_documents_whatever_the_line_breaks(differences):
    kept, moved = "These words\nstay.\n\nSo do these.", "This goes to the supplement, unchanged."
    rewrapped = kept.replace("words\nstay", "words stay")
    table = "| Scenario | Bias |\n|:--|--:|\n| S1 | {} |"
    old = f"# Results\n\n{moved}\n\n{kept}\n\nCoverage is 95% in all.\n\n{table.format(1)}\n\nCut."
    new = f"# Results\n\n{rewrapped}\n\nCoverage is 91% in all.\n\n{table.format(2)}"
    found = differences(
        {"manuscript/paper.md": (old, new), "manuscript/supplement.md": (None, moved)}
    )
    edit = [("same", "Coverage is"), ("old", "95%"), ("new", "91%"), ("same", "in all.")]
    assert found.passages == [
        ("Paper: Results", edit, False),
        ("Supplement", [("same", moved)], True),
        ("Paper: Results", [("old", "Cut.")], False),
    ]
    assert found.summary()["Numbers in the text"].startswith("not compared")


def test_a_figure_counts_as_changed_only_if_a_pixel_is(differences):
    def picture(colour, compression=1):
        return lambda path: Image.new("RGB", (9, 9), colour).save(path, compress_level=compression)

    found = differences(
        {
            "figures/figure10.png": (picture("red"), picture("blue")),
            "figures/figure2.png": (picture("red"), None),
            "figures/figure3.png": (picture("red"), picture("red", 0)),
        }
    )
    assert [(one.name, bool(one.before), bool(one.after)) for one in found.figures] == [
        ("figure2", True, False),
        ("figure10", True, True),
    ]


def test_text_stays_text_on_the_page(differences, tmp_path):
    table = "<u>,verdict\n<u>,<u>{}\n"
    found = differences(
        {
            "tables/audit.csv": (table.format(1), table.format(2)),
            "manuscript/paper.md": ("# <u>\n\none", "# <u>\n\n<u>"),
        }
    )
    write_page(found, ["<u>"], tmp_path / "diff.html")
    page = (tmp_path / "diff.html").read_text()
    assert "<u>" not in page
    assert "<ins>&lt;u&gt;2</ins>" in page


def test_it_leads_with_the_configuration_and_the_abstract_and_trusts_no_missing_error(differences):
    def values(number):
        use = {"part": "abstract", "sentence": f"The change is {number}.", "place": "a.md:1"}
        return json.dumps(
            {"a": {"text": str(number), "value": number, "mcse": None, "uses": [use]}}
        )

    files = {
        "manuscript/values.json": (values(1.09), values(1.22)),
        "manuscript/configuration.json": ('{"analysis": {"skip": 2}}', '{"analysis": {"skip": 4}}'),
    }
    found = differences(files)
    assert found.lines()[:4] == [
        "  Configuration: 1 key changed",
        "    analysis.skip: 2 → 4",
        "  Abstract: numbers moved in 1 sentence",
        "    1.09 → 1.22, in: The change is 1.22.",
    ]
    moved = "1 value changed: 1 with no Monte Carlo error to judge by"
    assert found.summary()["Numbers in the text"] == moved


def test_a_sentence_that_the_results_switch_off_is_named(differences):
    texts = (
        "# Fits\n\nIt is −0.9, in 5%. Some rise. The end.",
        "# Fits\n\nIt is 1,200.5, in 7%. The end.",
    )
    lines = differences({"manuscript/supplement.md": texts}).lines()
    place = lines.index("  Statements: 1 sentence came or went")
    assert lines[place + 1] == "    Gone (Supplement: Fits): Some rise."
