"""The report and the plan on portrait paper."""

import io
import unicodedata
from collections import Counter

import pytest
from pypdf import PdfReader

import kcor
from kcor.report.pages.paper import paper_parts
from kcor.report.words.tables import complete_table
from tests.report.cases import analysis_of, cohorts
from tests.report.driving import PHONE, pick, squeezed
from tests.report.long_names import ARMS, REGIONS, named_analysis, named_counts

# Those of the screen, folded or not, before printing changes anything.
CELLS = """[...document.querySelectorAll("th, td")]
  .filter(cell => !cell.closest("[hidden], .on-paper")).map(cell => cell.textContent)"""
# In points. Chromium shrinks a page that is too wide, and only then cuts it.
SMALLEST_TYPE = 7


def letters(text):
    """Without ligatures."""
    return squeezed(unicodedata.normalize("NFKC", text))


def printed(page, paper):
    pieces, sizes = [], []

    def note(text, outer, inner, font, size):
        pieces.append(text)
        if text.strip():
            sizes.append(size * max(map(abs, outer[:2])) * max(map(abs, inner[:2])))

    for sheet in PdfReader(io.BytesIO(page.pdf(format=paper))).pages:
        assert sheet.mediabox.width < sheet.mediabox.height
        sheet.extract_text(visitor_text=note)
    return letters("".join(pieces)), min(sizes)


def assert_all_is_printed(page, *more):
    cells = Counter(filter(None, map(letters, [*page.evaluate(CELLS), *more])))
    assert len(cells) > 20
    for paper in ("A4", "Letter"):
        text, smallest = printed(page, paper)
        assert [cell for cell, times in cells.items() if text.count(cell) < times] == []
        assert smallest >= SMALLEST_TYPE


@pytest.mark.parametrize("case", ["ages", "records", "many cohorts"])
def test_every_cell_of_a_report_is_printed(report, case):
    with report(case, viewport={"width": 1900, "height": 1000}) as page:
        width = page.locator("#forest svg").first.bounding_box()["width"]
        assert_all_is_printed(page, *page.locator("#forest .annotation-text").all_text_contents())
        assert page.locator("#forest svg").first.bounding_box()["width"] == width
        assert page.locator("table:visible", has_text="KCOR (level)").count() == 1


def test_long_names_and_a_stratum_s_fits_are_printed_from_a_phone(report):
    with report(named_analysis(), **PHONE) as page:
        pick(page, stratum=REGIONS[0])
        assert_all_is_printed(page)


def test_each_part_of_a_wide_table_names_its_rows():
    cells = complete_table(analysis_of("registry")._result)
    parts, names = paper_parts(cells), ["Enrolled", "Cohorts", "Strata of year of birth"]
    assert len(parts) > 1
    assert all(list(part)[:3] == names for part in parts)
    assert names + [name for part in parts for name in list(part)[3:]] == list(cells)


def test_a_key_stays_above_its_chart_when_that_is_redrawn_for_paper(report):
    with report("ages", **PHONE) as page:
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        key, plot = (
            page.locator(f"#funnel .{one}").bounding_box() for one in ("legend", "nsewdrag")
        )
        assert plot["y"] - 10 < key["y"] + key["height"] <= plot["y"]


def test_every_cell_is_printed_without_scripts(report):
    with report("registry", java_script_enabled=False) as page:
        assert_all_is_printed(page)


@pytest.mark.parametrize("is_named", [True, False], ids=["long names", "many cohorts"])
def test_every_cell_of_a_plan_is_printed(browser, tmp_path, is_named):
    if is_named:
        plan = kcor.plan(named_counts(), by="Region", reference=ARMS["0"])
    else:
        plan = kcor.plan(cohorts(*range(50_000, 72_000, 1_000)))
    kcor.write(plan, tmp_path)
    with browser.new_context() as context:
        page = context.new_page()
        page.goto((tmp_path / "plan.html").as_uri())
        assert_all_is_printed(page, *page.text_content("details pre").splitlines())
