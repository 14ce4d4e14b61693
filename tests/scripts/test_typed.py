"""What an author types reaches every format, or stops the build at their file and line."""

import zipfile
from pathlib import Path

import pytest
from PIL import Image
from pypdf import PdfReader

from kcor.core.errors import InputError

in_every_format = pytest.mark.parametrize("kind", ["pdf", "html", "docx"])
TABLE = "| Ward | Cots |\n|---|---:|\n| East | 7 |\n"
DRAWING = '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="40"><circle r="20"/></svg>'
ENTRY = "@article{{{},\n  author = {{{}}},\n  title = {{A}},\n  year = {{2021}}\n}}\n"


@in_every_format
def test_ordinary_writing_reaches_the_reader(paper, kind):
    paper.add("manuscript/references.bib", ENTRY.format("van-dam2021", "Van-Dam, Eve"))
    paper.write("One.[^1]\n\n[^1]: Earlier remark.", "sections/10-first.md")
    paper.write(
        "From $3 to $8, up 20%, with p<0.01 and n>4.^[Inline at 2%.] Two.[^1] Mail x.y@example.org "
        f"[@van-dam2021].\n\n[^1]: Later remark, after @cox1972.\n\n{TABLE}\nTable: Cots by ward."
    )
    words = paper.words(kind)
    for typed in (
        "From $3 to $8, up 20%, with p<0.01 and n>4.",
        "Inline at 2%.",
        "x.y@example.org",
        "(Van-Dam 2021)",
        "Earlier remark.",
        "Later remark, after Cox (1972).",
        "Table 1. Cots by ward.",
    ):
        assert typed in words


@in_every_format
def test_an_authors_pictures_are_numbered_figures(paper, kind):
    Image.new("RGB", (40, 40), "red").save("manuscript/ward plan.png")
    paper.add("manuscript/sections/dot.svg", DRAWING)
    paper.write(
        "![The plan.](manuscript/ward plan.png)\n\n![A dot.](dot.svg){#fig:dot}\n\nSee @fig:dot."
    )
    words = paper.words(kind)
    assert all(one in words for one in ("Figure 1. The plan.", "Figure 2. A dot.", "See Figure 2."))
    output = Path(f"results/paper.{kind}")
    if kind == "docx":
        with zipfile.ZipFile(output) as word:
            assert sum(name.endswith(".png") for name in word.namelist()) == 2
    elif kind == "html":
        assert output.read_text().count("data:image/") == 2
    else:
        assert sum(len(page.images) for page in PdfReader(output).pages) == 1


@in_every_format
@pytest.mark.parametrize(
    ("typed", "message"),
    [
        (r"It was \emph{not} so.", r"5: \\emph\{not\} is LaTeX or HTML"),
        ("It was so\n\\cite{cox1972}.", r"6: \\cite\{cox1972\} is LaTeX or HTML"),
        ("It was <b>not</b> so.", "5: <b> is LaTeX or HTML"),
        ("So [@no-body2020].", "5: references.bib has no entry no-body2020"),
        (r"So $\nosuch{x}$.", "5: the formula .* cannot be typeset"),
    ],
)
def test_what_a_format_would_drop_stops_it(paper, kind, typed, message):
    paper.write(typed)
    with pytest.raises(InputError, match=f"^manuscript/sections/20-second.md:{message}"):
        paper.typeset(kind)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        (f"{TABLE}| West | 8 | lost |", "8: this row has more cells"),
        ("So.[^a]", r"5: the note \[\^a\] needs both"),
        ("[^a]: Never marked.", r"5: the note \[\^a\] needs both"),
        ("[Aside]: unseen", "5: pandoc takes this line for a link's address"),
        ("---\nnote: unseen\n---", "5: pandoc takes this block for settings"),
        ("![Gone.](gone.png)", "5: gone.png is no PNG, JPEG or SVG file"),
        ("See @fig:none.", "5: the label fig:none is not defined"),
    ],
)
def test_what_markdown_would_drop_stops_the_text(paper, typed, message):
    paper.write(typed)
    with pytest.raises(InputError, match=f"^manuscript/sections/20-second.md:{message}"):
        paper.fill()


def test_letters_that_the_pdf_lacks_are_named_with_their_file(paper, capsys):
    paper.add("manuscript/references.bib", ENTRY.format("yama2021", "山, A"))
    paper.write("Thanks to 川町 and Přemysl Šťastný, with θ ≥ 1 [@yama2021].")
    paper.typeset("pdf")
    warned = sorted(capsys.readouterr().out.splitlines())
    assert len(warned) == 2
    assert warned[0].startswith("warning: manuscript/references.bib:")
    assert warned[1].startswith(
        "warning: manuscript/sections/20-second.md:5: the PDF shows a box for each of 川町;"
    )


def test_a_byte_order_mark_changes_nothing(paper):
    paper.fill()
    plain = Path("results/manuscript/paper.md").read_text()
    section = Path("manuscript/sections/20-second.md")
    section.write_text(section.read_text(), encoding="utf-8-sig")
    paper.fill()
    assert Path("results/manuscript/paper.md").read_text() == plain


def test_a_reference_to_the_other_document_is_a_link(paper):
    paper.write("See @sec:more.")
    assert 'href="supplement.html#sec:more"' in paper.typeset("html").output.read_text()
    assert b"(supplement.pdf)" in paper.typeset("pdf").output.read_bytes()


def test_the_bundle_has_real_references_and_the_papers_own_numbers(paper):
    paper.add("results/figures/figureR9.pdf", "the picture")
    paper.params["sources"] = {"figureR9": {"script": "figures.a.b", "data": []}}
    paper.write("See @fig:R9 in @sec:first.\n\n::: {#fig:R9}\nIts caption.\n:::")
    with zipfile.ZipFile(paper.typeset("zip").output) as bundle:
        tex = " ".join(bundle.read("paper.tex").decode().split())
        assert r"See Figure~\ref{fig:R9} in Section~\ref{sec:first}." in tex
        assert all(
            one in tex for one in (r"\label{fig:R9}", r"\label{sec:first}", "{figures/figure1.pdf}")
        )
        assert bundle.read("figures/figure1.pdf") == b"the picture"
        assert b"| figures/figure1.pdf | Figure 1 | figures/figureR9.pdf |" in bundle.read(
            "README.md"
        )


def test_a_variant_says_that_it_is_one(paper):
    paper.params["variant"] = "late_window.yaml"
    assert "A variant, with the settings of late_window.yaml." in paper.words("pdf")
