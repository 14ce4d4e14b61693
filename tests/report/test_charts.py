"""Names and keys in the page's charts, on screen and saved."""

import io
from xml.etree import ElementTree

import docx
import pytest
from fontTools.ttLib import TTFont
from pypdf import PdfReader

from tests.report.cases import HOSTILE
from tests.report.driving import DESKTOP, PHONE, forest_text, pick, save, settle, squeezed
from tests.report.long_names import ARMS, REGIONS, named_analysis

# Texts that leave their chart or key, or lie on one another or under a key.
ILLEGIBLE = """chart => {
  const texts = [...chart.querySelectorAll(
    ".annotation-text, .legendtext, .legend2text, .ytick text, .xtitle, .gtitle"
  )].map(node => [node.textContent, node.getBoundingClientRect(), node]);
  const leaves = (a, b) =>
    Math.max(b.left - a.left, a.right - b.right, b.top - a.top, a.bottom - b.bottom) > 2;
  const meet = (a, b) => Math.min(a.right - b.left, b.right - a.left) > 1
    && Math.min(a.bottom - b.top, b.bottom - a.top) > 3;
  const frames = node => [chart, node.closest(".infolayer > [class^=legend]")?.querySelector(".bg")]
    .filter(Boolean).map(one => one.getBoundingClientRect());
  return texts.filter(([, box, node], i) => frames(node).some(frame => leaves(box, frame))
    || [...chart.querySelectorAll(".infolayer > [class^=legend]")]
      .some(key => !key.contains(node) && meet(box, key.getBoundingClientRect()))
    || texts.slice(0, i).some(([, other]) => meet(box, other))).map(([text]) => text);
}"""
DEVICES = pytest.mark.parametrize("device", [DESKTOP, PHONE], ids=["desktop", "phone"])


def assert_legible(page, figure, names):
    chart = page.locator(f"#{figure} .chart")
    text = squeezed(chart.text_content())
    assert [name for name in names if squeezed(name) not in text] == [], figure
    assert chart.evaluate(ILLEGIBLE) == [], figure
    assert chart.evaluate("chart => chart._fullLayout._size.h") > 100, figure


@DEVICES
def test_every_chart_has_whole_names(report, device):
    arms = [ARMS["1"], ARMS["0"]]
    with report(named_analysis(), **device) as page:
        page.click("#diagnostics summary")
        pick(page, cohort=ARMS["1"])
        assert_legible(page, "strata", REGIONS)
        omitted = page.evaluate("state.chosen.others.map(([name]) => name)")
        assert sum(region in name for name in omitted for region in REGIONS) >= 2
        assert_legible(page, "sensitivity", omitted)
        pick(page, stratum=REGIONS[1])
        for figure in ("level", "change", "risks", "hazards", "cumulative", "residuals"):
            assert_legible(page, figure, arms)
        assert page.evaluate("document.documentElement.scrollWidth") == device["viewport"]["width"]


@DEVICES
def test_the_forest_has_each_ratio_beside_its_own_whole_names(report, device):
    pools = named_analysis().comparisons.query("stratum == 'pooled'")
    with report(named_analysis(), **device) as page:
        assert_legible(page, "forest", REGIONS)
        for pool in pools.itertuples():
            place = [*map(squeezed, forest_text(page))].index(
                squeezed(f"{pool.cohort} v {ARMS['0']}")
            )
            name, ratio = (page.locator("#forest .annotation-text").nth(place + n) for n in (0, 1))
            assert ratio.text_content().startswith(f"{pool.kcor:.2f} [")
            for share in (0.05, 0.95):
                pick(page, stratum=REGIONS[0])
                name.scroll_into_view_if_needed()
                box, beside = name.bounding_box(), ratio.bounding_box()
                assert box["y"] < beside["y"] + beside["height"] / 2 < box["y"] + box["height"]
                page.mouse.click(box["x"] + 5, box["y"] + share * box["height"])
                settle(page)
                assert page.input_value("#cohort") == pool.cohort
                assert page.input_value("#stratum") == "pooled"


def test_a_phone_shows_the_whole_key_of_the_funnel_and_of_the_forest(report):
    with report("ages", **PHONE) as page:
        page.click("#negative summary")
        assert_legible(page, "funnel", ["age", "chance", "widened, a floor on the uncertainty"])
        page.check("#scale [value=change]")
        settle(page)
        assert_legible(page, "forest", ["widened interval, a floor on the uncertainty"])


def test_saved_files_have_whole_names_and_a_pdf_has_them_in_an_embedded_font(report):
    with report(named_analysis()) as page:
        pick(page, cohort=ARMS["1"])
        for chart, names in (("Risks", []), ("Forest plot", [*REGIONS, ARMS["2"]])):
            svg = ElementTree.parse(save(page, f"SVG: {chart}")).getroot()
            (sheet,) = PdfReader(save(page, f"PDF: {chart}"), strict=True).pages
            for text in ("".join(svg.itertext()), sheet.extract_text()):
                for name in (ARMS["0"], ARMS["1"], *names):
                    assert squeezed(name) in squeezed(text)
            assert not sheet["/Resources"]["/XObject"]
        (table,) = docx.Document(save(page, "Word")).tables
        assert table.cell(1, 0).text in {f"{ARMS[arm]} v {ARMS['0']}" for arm in "12"}
        assert {cell.text for cell in table.column_cells(1)} > set(REGIONS)
        assert "Bitstream Vera" in page.text_content("footer")

    (font,) = (one.get_object() for one in sheet["/Resources"]["/Font"].values())
    embedded = font["/DescendantFonts"][0]["/FontDescriptor"]["/FontFile2"].get_data()
    glyphs = TTFont(io.BytesIO(embedded))
    number = glyphs.getGlyphID(glyphs.getBestCmap()[ord("ř")])
    assert f"<{number:04x}> <0159>".encode() in font["/ToUnicode"].get_data()


def test_a_pdf_pictures_only_the_letters_that_its_font_lacks(report):
    with report("hostile") as page:
        (sheet,) = PdfReader(save(page, "PDF: Level (KCOR)"), strict=True).pages
    assert squeezed(HOSTILE.partition("瘁")[0]) in squeezed(sheet.extract_text())
    # In the title and by the numbers at risk. Each is as wide as one letter.
    pictures = [one.get_object() for one in sheet["/Resources"]["/XObject"].values()]
    assert [one["/Width"] < one["/Height"] for one in pictures] == [True, True]
