import base64
import hashlib
import io
import json
import re
import zipfile
from dataclasses import replace
from html.parser import HTMLParser

import docx
import openpyxl
import pandas as pd
import pytest

import kcor
from kcor.core.messages import for_command
from kcor.report.pages.page import render_report
from kcor.report.words.tables import results_table
from kcor.report.words.warnings import warnings_of
from tests.report.cases import HOSTILE, ages, analysis_of, registry
from tests.support import krf, outcome_summary, saved


class Page(HTMLParser):
    """`text` is what a reader sees without scripts."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        if self.cdata_elem is None:
            self.text += data


def written(analysis, folder):
    kcor.write(analysis, folder)
    return (folder / "report.html").read_text(encoding="utf-8")


def download(html, suffix):
    (content,) = re.findall(rf'download="[\w-]+\.{suffix}" href="data:[^,]+,([^"]+)"', html)
    return io.BytesIO(base64.b64decode(content))


def methods(html):
    return Page(re.search(r'<details id="methods">.*?</details>', html, re.DOTALL)[0]).text


def test_labels_stay_text_and_the_page_needs_nothing_else(command, tmp_path):
    path = saved(outcome_summary().replace({"cohort_id": {"1": HOSTILE}}), tmp_path / "in.csv")
    flags = ("--quiet", "5:29", "--bootstrap", 20, "--reference", 0)
    result = command("analyze", path, *flags, "--out", tmp_path / "out")
    html = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    page = Page(html)
    assert "\x1b" not in result.out
    assert page.tags.count("script") == 3
    assert HOSTILE in page.text
    assert hashlib.sha256(path.read_bytes()).hexdigest() in page.text
    assert all(address.startswith(("#", "data:")) for address in page.addresses)
    assert re.search(r"default-src &#39;none&#39;; script-src( &#39;sha256-[^&]+&#39;){2};", html)
    assert "Permission is hereby granted" in page.text
    assert f"'{HOSTILE}" in set(pd.read_csv(tmp_path / "out/fits.csv").cohort)


def test_the_page_keeps_the_warnings_limits_account_settings_and_credit(tmp_path):
    account = {
        "2020-45": {"rows read": 3000, "people kept": 2990, "died before": 10},
        "b.csv": {"lines": 7, "used": 4, "a <total>": 3},
    }
    analysis = analysis_of("registry")
    analysis = replace(analysis, _result=replace(analysis._result, source={"account": account}))
    text = Page(written(analysis, tmp_path)).text
    order = [
        "Cause. KCOR describes",
        *map(for_command, warnings_of(analysis._result)),
        "rows read3,000",
        "died before10",
    ]
    order += ["b.csv", "lines7", "left out: a <total>3", "quiet20:55", "Steven T. Kirsch"]
    assert analysis.warnings
    assert re.search(".*".join(map(re.escape, order)), text, re.DOTALL)


@pytest.mark.slow
def test_equal_analyses_give_equal_bytes(tmp_path):
    again = kcor.analyze(registry(), **analysis_of("registry").settings)
    assert written(again, tmp_path / "a") == written(analysis_of("registry"), tmp_path / "b")


def test_word_and_csv_hold_the_same_table_with_the_analysis_s_numbers(tmp_path):
    analysis = analysis_of("ages")
    html = written(analysis, tmp_path)
    table = pd.read_csv(download(html, "csv"), dtype=str)
    document = docx.Document(download(html, "docx"))
    in_word = [[cell.text for cell in row.cells] for row in document.tables[0].rows]
    assert in_word == [list(table), *table.to_numpy().tolist()]
    assert results_table(analysis._result).to_numpy().tolist() == in_word[1:]
    pool, first = analysis.comparisons.query("stratum == 'pooled'").iloc[0], table.iloc[0]
    assert list(table["Strata of year of birth"]) == [
        "4 pooled",
        *(f"{y}-{y + 9}" for y in range(1930, 1970, 10)),
    ]
    events = ages().groupby("cohort").events.sum()["1"]
    assert first["Cohorts"] == "two or more v 0"
    assert first["Events / people"] == f"{events:,.0f} / 240,000"
    assert first["KCOR (level) [95%]"] == f"{pool.kcor:.2f} [{pool.lower:.2f}, {pool.upper:.2f}]"
    widened = f"{pool.widened_lower:.2f} to {pool.widened_upper:.2f}"
    assert first["Change, widened (a floor)"] == widened
    text = " ".join(paragraph.text for paragraph in document.paragraphs)
    assert "floor on the uncertainty" in text
    assert "Vaupel" in text
    dates = {one.date_time for one in zipfile.ZipFile(download(html, "docx")).infolist()}
    assert dates == {(1980, 1, 1, 0, 0, 0)}


def test_a_hostile_label_is_text_in_word_and_no_formula_in_the_csv(tmp_path):
    html = written(analysis_of("hostile"), tmp_path)
    assert pd.read_csv(download(html, "csv")).Cohorts[0] == f"'{HOSTILE} v 0"
    cell = docx.Document(download(html, "docx")).tables[0].cell(1, 0)
    assert cell.text == f"{HOSTILE} v 0".replace("\x1b", "\ufffd")


def test_a_fit_to_a_handful_of_events_stays_out_of_the_results_table(tmp_path):
    analysis = analysis_of("registry")
    assert analysis.comparisons.query("cohort == '2' and stratum == 'pooled'").kcor.notna().any()
    table = pd.read_csv(download(written(analysis, tmp_path), "csv"))
    assert set(table["KCOR (level) [95%]"][table.Cohorts == "2 v 0"]) == {"–"}


@pytest.mark.parametrize(
    ("case", "said", "unsaid"),
    [
        (
            "ages",
            ["least squares", "30 bootstrap", "Schuemie", "may be too small", "year of birth"],
            ["delta"],
        ),
        ("trial", ["8 to 24 (56 to 175 days)", "too few to calibrate"], ["Schuemie", "Strata"]),
        ("likelihood, delta", ["Poisson", "delta method"], ["Efron", "bootstrap"]),
        ("slope, no bootstrap", ["median regression", "No intervals"], ["Vaupel", "leave out"]),
        (
            "paired, binned",
            ["merged 4 at a time", "leave out the first 3 weeks"],
            ["least squares"],
        ),
        ("v7, wave", ["version 7", "8.5% a year", "wave of 10 to 19"], ["constant baseline"]),
    ],
)
@pytest.mark.slow
def test_the_methods_follow_the_settings_and_cite_what_they_list(case, said, unsaid, tmp_path):
    text = methods(written(analysis_of(case), tmp_path))
    assert [words for words in said if words not in text] == []
    assert [words for words in unsaid if words in text] == []
    paragraph, references = re.split(r"(?=\[1\] Kirsch)", text)
    cited, listed = (re.findall(r"\[\d\]", part) for part in (paragraph, references))
    assert list(dict.fromkeys(cited)) == listed


def test_the_page_says_whether_the_settings_were_planned_and_what_changed(tmp_path):
    analysis = analysis_of("trial")
    assert "did not come from a blind plan" in written(analysis, tmp_path)
    record = json.loads((tmp_path / "settings.json").read_text())
    changes = {"skip": (4, 2), "at": (None, "26"), "by": ([], ["site"]), "seed": (1, 2)}
    changes["end"] = "40", "180 days"
    changes["thresholds"] = (
        {"max_rmse": 0.05, "min_events": 20},
        {"max_rmse": 0.05, "min_events": 9},
    )
    since = {name: {"planned": old, "now": new} for name, (old, new) in changes.items()}
    html = render_report(analysis._result, record | {"planned": True, "changed_since_plan": since})
    assert "planned with kcor plan" in methods(html)
    assert (
        "Changed afterwards: the early time left out from 4 weeks to 2 weeks; the read-out from "
        "the default to week 26; the stratification from none to site; --seed from 1 to 2; "
        "the end of follow-up from week 40 to 180 days; min_events of --thresholds from 20 to 9."
    ) in methods(html)


def test_a_notebook_shows_the_printed_summary_as_text():
    analysis = analysis_of("hostile")
    page = Page(analysis._repr_html_())
    assert set(page.tags) <= {"div", "p", "ul", "li", "table", "thead", "tbody", "tr", "th", "td"}
    assert HOSTILE in page.text
    printed = repr(analysis).split("\n\n")
    for paragraph in (
        printed[0].splitlines()[0],
        printed[1].partition("\nNext")[0],
        printed[1].splitlines()[-1],
    ):
        assert "".join(paragraph.split()) in "".join(page.text.replace("\x1b", "?").split())


def test_a_label_is_no_formula_in_a_workbook(command, tmp_path):
    records = saved(krf().assign(Region="=1+1"), tmp_path / "in.csv")
    command(
        "aggregate",
        records,
        "--enrollment",
        "2020-45",
        "--by",
        "Region",
        "--out",
        tmp_path / "out.xlsx",
    )
    cells = next(openpyxl.load_workbook(tmp_path / "out.xlsx")["2020_45"].iter_rows(min_row=2))
    assert [cell.data_type for cell in cells if cell.value == "=1+1"] == ["s"]
