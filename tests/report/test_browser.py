"""The report as its reader meets it, in Chromium."""

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

from kcor.report.frames import Frames
from tests.report.cases import HOSTILE, ages, analysis_of
from tests.report.driving import DESKTOP, PHONE, click_in_forest, forest_text, pick, save, settle


def table(folder, name, **labels):
    rows = pd.read_csv(folder / f"{name}.csv", dtype=dict.fromkeys(labels, str))
    return rows[(rows[list(labels)] == list(labels.values())).all(axis=1)]


def traces(page, figure, axis="y"):
    script = f"chart => chart.data.map(trace => trace.{axis})"
    return [np.array(one, float) for one in page.locator(f"#{figure} .chart").evaluate(script)]


def shades(page, figure):
    script = "chart => chart.layout.shapes.filter(s => s.type == 'rect').map(s => [s.x0, s.x1])"
    return page.locator(f"#{figure} .chart").evaluate(script)


def test_a_chosen_stratum_shows_the_numbers_and_curves_of_the_csv_files(report, tmp_path):
    key = {"enrollment": "2020-45", "cohort": "1", "stratum": "1950-1959"}
    with report("registry") as page:
        pick(page, **key)
        row = table(tmp_path, "comparisons", **key).iloc[0]
        assert page.locator("[data-number]:visible").all_text_contents() == [
            f"{row.kcor:.2f} [{row.lower:.2f}, {row.upper:.2f}]",
            f"{row.kcor_anchored:.2f} [{row.anchored_lower:.2f}, {row.anchored_upper:.2f}]",
            f"{row.sensitivity_low:.2f} to {row.sensitivity_high:.2f}",
            f"{row.cox_hr:.2f} [{row.cox_lower:.2f}, {row.cox_upper:.2f}]",
            f"{row.unadjusted_ratio:.2f}",
            "{:+.1f} [{:+.1f}, {:+.1f}]".format(*100 * row.filter(regex="^risk_difference")),
            "{:+#.2g} [{:+#.2g}, {:+#.2g}]".format(*row.filter(regex="^difference")),
            "{:+#.2g} [{:+#.2g}, {:+#.2g}]".format(*row.filter(regex="^rmst_difference")),
        ]
        periods = table(tmp_path, "periods", **key)
        assert page.locator("#periods .scroll td:last-child").all_inner_texts() == [
            f"{one.rate_ratio:.2f} [{one.lower:.2f}, {one.upper:.2f}]"
            for one in periods.itertuples()
        ]
        assert not page.is_visible("#reasons")
        page.click("#diagnostics summary")
        assert (page.inner_text("#verdict") == "Checks: passes") == row.identified
        assert f"{row.anchor_shift:.2f} times" in page.inner_text("#reasons")

        curve = table(tmp_path, "kcor", **key)
        mine, theirs = (table(tmp_path, "hazards", **key | {"cohort": one}) for one in "10")
        expected = {
            "level": [[*curve.lower, *curve.upper[::-1], np.nan], curve.kcor],
            "change": [
                [*curve.anchored_lower, *curve.anchored_upper[::-1], np.nan],
                curve.kcor_anchored,
            ],
            "risks": [100 * mine.risk, 100 * theirs.risk],
            "hazards": [
                1e5 * one[name] for one in (mine, theirs) for name in ("hazard", "fitted_hazard")
            ],
            "cumulative": [
                one[name]
                for one in (mine, theirs)
                for name in ("cumulative_hazard", "adjusted_cumulative_hazard")
            ],
            "residuals": [
                (one.cumulative_hazard - one.fitted_cumulative_hazard).where(one.t >= 2)
                for one in (mine, theirs)
            ],
        }
        for figure, lines in expected.items():
            for drawn, values in zip(traces(page, figure), lines, strict=True):
                np.testing.assert_allclose(drawn, values, rtol=2e-5, atol=1e-12, err_msg=figure)
        np.testing.assert_array_equal(traces(page, "change", "x")[1], curve.t_last)
        others = table(tmp_path, "sensitivity", **key).kcor_anchored
        choices = table(tmp_path, "choices", **key).query("not is_given").kcor_anchored
        dots = traces(page, "sensitivity", "x")[-1]
        np.testing.assert_allclose(dots, [*others, *choices], rtol=1e-6)
        assert shades(page, "hazards") == [[-0.5, 1.5], [1.5, 5.5], [19.5, 55.5]]
        fit = table(tmp_path, "fits", **key).iloc[0]
        names = page.locator("#fits .scroll th").all_text_contents()
        cells = page.locator("#fits .scroll tbody tr").nth(1).locator("td").all_text_contents()
        shown = dict(zip(names, cells, strict=True))
        assert shown["Events"] == f"{fit.events:,.0f}"
        assert shown["Read strictly"] == ("passes" if fit.paper_gate_strict else "fails")

        pick(page, cohort="2")
        reasons = table(tmp_path, "comparisons", **key | {"cohort": "2"}).reasons.iloc[0]
        for reason in reasons.split(" | "):
            assert reason.lower() in page.inner_text("#reasons").lower()


@pytest.mark.parametrize("device", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_the_first_screen_has_the_result_and_the_forest_leads_to_the_strata(
    report, tmp_path, device
):
    with report("registry", **device) as page:
        box = page.locator("#conclusions").bounding_box()
        assert box["y"] + box["height"] <= device["viewport"]["height"]
        assert page.evaluate("document.documentElement.scrollWidth") == device["viewport"]["width"]
        assert page.locator("#conclusions li").count() == 3
        labels = [text for text in forest_text(page) if re.fullmatch(r"\d v .*|19..-.*|all", text)]
        assert labels == ["1 v 0, 2020-45", "1 v 0, 2021-24", "1930-1939", "1940-1949", "1950-1959"]

        click_in_forest(page, "1 v 0, 2020-45")
        click_in_forest(page, "1930-1939")
        assert page.inner_text("#chosen").endswith("stratum 1930-1939, enrolled 2020-45")
        assert page.input_value("#stratum") == "1930-1939"

        page.get_by_label("Change", exact=True).and_(page.locator("input")).check()
        settle(page)
        strata = table(tmp_path, "comparisons", enrollment="2020-45", cohort="1").head(3)
        np.testing.assert_allclose(
            traces(page, "forest", "x")[-1][-3:], strata.kcor_anchored, rtol=1e-6
        )
        filled = page.locator("#forest .chart").evaluate("chart => chart.data.at(-1).marker.color")
        assert [colour != "#fff" for colour in filled[-3:]] == list(strata.identified)


def test_the_keyboard_reaches_all_which_says_that_it_mixes_ages(report):
    with report("registry") as page:
        page.get_by_label("Show the other").focus()
        page.keyboard.press("Space")
        assert {"all", "2 v 0, 2020-45"} <= set(forest_text(page))
        page.get_by_label("Cohort", exact=True).focus()
        page.keyboard.press("Tab")
        page.keyboard.press("End")
        settle(page)
        assert "all strata mixed" in page.inner_text("#chosen")
        assert "confounded" in page.inner_text("#note")
        assert page.evaluate("document.activeElement.id") == "stratum"


def test_a_hostile_label_is_text_in_the_page_its_charts_and_a_saved_chart(report):
    with report("hostile", viewport={"width": 1600, "height": 900}) as page:
        page.click("#diagnostics summary")
        assert re.search("without stratum.*</a>瘁", page.text_content("#sensitivity .chart"))
        pick(page, stratum=HOSTILE)
        assert (
            page.text_content("#chosen")
            == f'Cohort "{HOSTILE}" against cohort 0, stratum {HOSTILE}'
        )
        shown = HOSTILE.replace("\x1b", "\ufffd")
        assert f"Strata of {shown} v 0" in forest_text(page)
        assert page.locator("#hazards .legendtext").first.text_content().endswith('</a>瘁\ufffd"')
        page.locator("#hazards .point").nth(30).hover(force=True)
        assert "observed" in page.locator("#hazards .hovertext").text_content()
        addresses = page.locator("a").evaluate_all("all => all.map(a => a.getAttribute('href'))")
        assert all(address.startswith(("#", "data:")) for address in addresses)

        saved = {}
        for name in ("SVG: Forest plot", "SVG: Hazards and the fit", "PNG: Hazards and the fit"):
            with page.expect_download() as download:
                page.get_by_label(f"Save as {name}").press("Enter")
            assert re.fullmatch(r"kcor-[\w-]+\.(svg|png)", download.value.suggested_filename)
            saved[name] = download.value.path().read_bytes()
        forest, hazards, png = saved.values()
        assert png.startswith(b"\x89PNG")
        assert f"Strata of {shown} v 0" in "".join(ElementTree.fromstring(forest).itertext())
        assert 'Cohort "=</script>' in "".join(ElementTree.fromstring(hazards).itertext())
        assert b"<a " not in forest + hazards


def test_the_protocol_s_pictures_and_numbers_at_risk_are_those_of_the_result(report):
    result = analysis_of("ages")
    with report("ages") as page:
        dots = traces(page, "funnel", "x")[0]
        np.testing.assert_allclose(dots, result.controls.kcor_anchored, rtol=1e-6)
        neck = traces(page, "funnel", "x")[-1][0]
        assert neck == pytest.approx(np.exp(-1.96 * result._result.calibration.sigma), rel=1e-4)
        pool = result.comparisons.query("stratum == 'pooled'").iloc[0]
        widened = pool.widened_lower, pool.widened_upper
        np.testing.assert_allclose(traces(page, "change")[-1], widened, rtol=1e-6)
        assert "floor on the uncertainty" in page.text_content("#change .legend")
        causes = result.causes.query("stratum == 'pooled'").groupby("cause", sort=False).kcor
        for drawn, (_, curve) in zip(traces(page, "causes-level")[1::2], causes, strict=True):
            np.testing.assert_allclose(drawn, curve, rtol=2e-5)

        ticks = page.locator("#level .chart").evaluate("chart => chart.layout.xaxis.tickvals")
        at_risk = ages().groupby(["cohort", "t"]).at_risk.sum()
        expected = ['At risk, cohort "two or more"', *map("{:,.0f}".format, at_risk["1"][ticks])]
        expected += ["At risk, cohort 0", *map("{:,.0f}".format, at_risk["0"][ticks])]
        written = page.locator("#level .annotation-text").all_text_contents()
        assert written[-len(expected) :] == expected

        pick(page, stratum="1940-1949")
        blocks = Frames(result._result).share_blocks().query("stratum == '1940-1949'")
        drawn = traces(page, "share")[1:]
        np.testing.assert_allclose(drawn, [blocks.fitted_ratio, blocks.ratio], rtol=2e-5)


def test_a_long_thin_tail_is_shown_on_request_and_a_chart_saves_as_pdf(report):
    with report("trial") as page:
        end = "chart => chart.layout.xaxis.range[1]"
        assert page.locator("#level .chart").evaluate(end) < 40
        page.get_by_label("Show the curves to the end").check()
        settle(page)
        assert page.locator("#level .chart").evaluate(end) > 150
        (sheet,) = PdfReader(save(page, "PDF: Level (KCOR)"), strict=True).pages
        assert re.search(r'At risk, cohort "usual care"\s+1,500\s', sheet.extract_text())


@pytest.mark.parametrize(
    "case", ["paired, binned", "slope, no bootstrap", "hazards only", "dying out", "no events"]
)
def test_every_kind_of_analysis_is_drawn(report, case):
    comparisons = analysis_of(case).comparisons
    row = comparisons[comparisons.stratum != "pooled"].iloc[0]
    with report(case) as page:
        if row.enrollment:
            pick(page, enrollment=row.enrollment)
        pick(page, cohort=row.cohort, stratum=row.stratum)
        drawn = traces(page, "change")[1]
        last = drawn[np.isfinite(drawn)][-1] if np.isfinite(drawn).any() else np.nan
        np.testing.assert_allclose(last, row.kcor_anchored, rtol=2e-5)
        assert page.is_visible("#level") == comparisons.kcor.notna().any()
        assert page.locator("#hazards .point").count() > 20
        assert not re.search(r"\b(nan|NaN|null|inf|undefined)\b", page.inner_text("main"))


def test_without_scripts_the_sentences_and_results_are_readable(report, tmp_path):
    with report("registry", java_script_enabled=False) as page:
        pool = table(tmp_path, "comparisons", enrollment="2021-24", stratum="pooled").iloc[0]
        value = f"{pool.kcor:.2f} [{pool.lower:.2f}, {pool.upper:.2f}]"
        assert f"{pool.kcor:.2f} times" in page.inner_text("#conclusions")
        assert value in page.inner_text("#table")
        assert not page.is_visible("#comparison")


def test_a_results_table_with_widened_intervals_fits_a_laptop(report):
    with report("ages", viewport={"width": 1300, "height": 800}) as page:
        assert page.locator("#table .scroll").evaluate("box => box.scrollWidth <= box.clientWidth")


def test_the_rollout_is_drawn_from_the_counts_and_a_printed_page_is_unfolded(report, tmp_path):
    with report("records") as page:
        (rollout,) = analysis_of("records")._result.rollouts
        drawn = np.nan_to_num(traces(page, "rollout")[-1])  # A log scale has no 0.
        np.testing.assert_allclose(drawn, 1e5 * rollout.rates[0, 0], 1e-6)
        rows = table(tmp_path, "rollout", stratum="all")
        last = rows[rows.week.isin(sorted(set(rows.week))[rollout.first[rollout.first < 0][-1] :])]
        drawn = traces(page, "rollout")[-1][rollout.last == -1]
        assert drawn == pytest.approx(1e5 * last.events.sum() / last.at_risk.sum())
        row = table(tmp_path, "comparisons", stratum="all", cohort="2").iloc[0]
        assert f"{row.rejoined_anchored:.2f} [" in page.inner_text("#selection table")
        for event, is_visible in (("beforeprint", True), ("afterprint", False)):
            page.evaluate(f"dispatchEvent(new Event('{event}'))")
            assert page.is_visible("#methods p") == is_visible
