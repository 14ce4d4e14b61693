import re
import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from rich.cells import cell_len

import kcor
from kcor.analysis.result import notices
from kcor.analysis.result.estimates import Band, Limits
from kcor.report.words.digest import warning_lines
from kcor.report.words.next_step import next_step
from kcor.report.words.phrases import number
from kcor.report.words.summary import summarize
from tests.analysis.test_analysis import PAIR, analyse, by_birth
from tests.report.cases import CASES, analysis_of, trial
from tests.support import cmr, counts_frame, exact_counts, saved, step

RATIO = re.compile(r"\d\.\d\d")


def flowing(result, verbose=True):
    return " ".join(summarize(result, verbose=verbose).split())


def test_what_was_read_comes_before_the_first_ratio_which_is_the_level():
    analysis, people = analysis_of("trial"), trial()
    text = flowing(analysis._result)
    first = RATIO.search(text)
    assert first[0] == f"{analysis.comparisons.kcor[0]:.2f}"
    read, died = text[: first.start()], people.outcome == "dead"
    for arm, name in (("aspirin", "aspirin"), ("usual care", "usual care (reference)")):
        own = people.arm == arm
        events, at_risk = (
            (own & died & (people.days < 182)).sum(),
            (own & (people.days >= 175)).sum(),
        )
        assert f"{name} 1,500 {events} {at_risk:,}" in read
    assert re.search(rf"dead = \w+ \({died.sum()} rows\)", read)
    assert re.search(rf"alive = \w+ \({(~died).sum():,} rows\)", read)
    assert "Columns not used: height." in read
    assert "weeks 8 to 24 (56 to 175 days)" in read
    assert "It is read in week 25, the last in which 10%" in read
    assert "There are too few negative controls" in text


def test_the_sentences_quote_the_largest_pool_whatever_its_result():
    result = analysis_of("registry")._result

    def changed(one):
        verdict = replace(one.verdict, refusal=None if one.is_everyone else "gate")
        if one.place != ("2021-24", "pooled", "1"):
            return replace(one, verdict=verdict)
        values = [[0.49, 1.17], [0.3, 1.1], [0.5, 1.2]]
        band = Band(*np.repeat(np.array(values)[..., None], one.schedule.rows, -1), one.band.failed)
        largest = replace(one, verdict=verdict, band=band)
        vars(largest)["widened"] = Limits(0.88, 1.46)
        return largest

    text = flowing(replace(result, comparisons=tuple(map(changed, result.comparisons))))
    assert "is cohort 1 against cohort 0, enrolled in week 2021-24." in text
    assert "among 130,000 people" in text and "pooled over 3 strata of year of birth" in text
    assert (
        "0.49 times the cumulative hazard of cohort 0. This is the level (95% interval 0.30" in text
    )
    assert (
        "It rose by 17% after the first weeks. The widened interval, a floor on the uncertainty, "
        "is -12% to +46% and includes zero."
    ) in text
    assert "fails a check" in text


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_every_summary_is_short_and_claims_only_what_the_result_holds(case):
    result = analysis_of(case)._result
    lines, text, rows = (
        summarize(result, verbose=True).splitlines(),
        flowing(result),
        analysis_of(case).comparisons,
    )
    assert len(lines) <= 60
    assert max(map(cell_len, lines)) <= 100
    assert not re.search(r"\b(nan|inf|None|identified|refused|gate|--fit|paired)\b", text)
    assert ("This is the level" in text) == rows.kcor.notna().any()
    assert ("floor on the uncertainty" in text) == rows.widened_lower.notna().any()
    assert ("has no KCOR" in text) == (case == "no events")
    assert "fit" not in next_step(result).changes
    assert not rows.reasons.str.contains("--fit").any()


def test_the_pool_leads_and_all_is_shown_only_without_one():
    def results(analysis):
        lines = summarize(analysis._result, verbose=True).splitlines()
        return [line.split() for line in lines if re.match(r"1 .*\d\.\d", line)]

    assert [row[1] for row in results(analyse(by_birth()))] == ["pooled", "1940-1949", "1950-1959"]
    alone = analyse(by_birth(), bands="none")
    assert [row[1] for row in results(alone)] == [f"{alone.comparisons.kcor[0]:.2f}"]


def test_a_pool_with_no_event_in_the_anchor_still_has_a_level():
    counts = exact_counts(factor=step(0, 0, 10))
    frame = pd.concat(counts_frame(counts, counts, YearOfBirth=year) for year in (1940, 1950))
    text = flowing(analyse(frame)._result)
    assert "2 are fitted as one" in text and "1.00 times" in text
    assert "among 200,000 people" in text


def test_long_and_wide_labels_keep_to_the_width():
    frame = pd.concat(PAIR.assign(site=letter * 90) for letter in "瘁x").replace("1", "a\nb" * 40)
    analysis = analyse(frame, by="site", bootstrap=20)
    lines = summarize(analysis._result, verbose=True).splitlines()
    assert max(map(cell_len, [*lines, *repr(analysis).splitlines()])) <= 100
    assert sum(line.endswith("passes") for line in lines) == 3


def test_a_small_ratio_is_not_shown_as_zero():
    shown = map(number, [0.00004, 0.004, 0.05, 0.5, 12.34, 1e9, np.nan])
    assert list(shown) == ["<0.001", "0.0040", "0.050", "0.50", "12.3", ">999", "–"]


def test_a_reporting_lag_comes_before_any_other_advice():
    result = analysis_of("registry")._result
    lag = notices.ReportingLag(50, 9, 1, 100, enrollment="2021-24")
    assert next_step(replace(result, notices=(*result.notices, lag))).changes == {"end": "2022-22"}


@pytest.mark.parametrize("flags", [(), ("--fit", "paired"), ("--fit", "v7", "--wave", "6:9")])
@pytest.mark.slow
def test_the_advised_command_runs_whatever_the_paths(command, tmp_path, flags):
    path, out = saved(cmr(), tmp_path / "it's $HOME; 2020_45.csv"), tmp_path / "my `results`"
    first = command("analyze", path, "--quiet", "12:29", *flags, "--no-report", "--out", out)
    advice = first.out.partition("Next,")[2].partition("\n")[2].replace("\\\n", "")
    assert command(*shlex.split(advice)[1:], "--no-report").status == 0
    assert len(list(tmp_path.glob("my `results`*/kcor.csv"))) == 2


def test_each_kind_of_warning_is_told_once_and_the_routine_ones_last():
    routine = [notices.DiesOut("all", str(cohort), 7) for cohort in range(10)]
    given = (*routine, notices.UnknownBirths(12))
    lines = warning_lines(replace(analysis_of("trial")._result, notices=given))
    text = " ".join(" ".join(lines).split())
    assert re.fullmatch(r"warning: 12 people .* warning: cohort 0 .* \(and 9 like it\)", text)
    assert text.count("warning:") == 2


def test_the_summary_of_the_czech_counts_leads_with_a_pool(shared):
    counts = kcor.read(shared / "data/czech")
    result = kcor.analyze(counts, end="2024-16", bootstrap=0, controls=False)._result
    lines = summarize(result, verbose=True).splitlines()
    assert len(lines) <= 55
    assert max(map(len, lines)) <= 100
    assert RATIO.search(flowing(result))[0] == "0.40"
    assert any(re.match(r"2022-06 +3 +0\.41 +1\.41 +0\.96 to 1\.77 +changes", one) for one in lines)


@pytest.mark.parametrize(
    ("columns", "settings", "kinds"),
    [
        ({"period": ["2010-2014", "2015-2019"]}, {"by": "period"}, "period"),
        ({"YearOfBirth": [1950, 1951]}, {"bands": "input"}, "year of birth"),
        ({"YearOfBirth": [1940, 1950]}, {"by": "YearOfBirth"}, "year of birth"),
        ({"YearOfBirth": [1940, 1950], "site": "ab"}, {"by": "site", "bands": "none"}, "site"),
        ({"YearOfBirth": [1940, 1950], "site": "ab"}, {"by": "site"}, "year of birth and site"),
    ],
)
def test_strata_are_named_by_their_columns_and_not_by_their_labels(columns, settings, kinds):
    rows = ({name: values[index] for name, values in columns.items()} for index in (0, 1))
    analysis = analyse(pd.concat(PAIR.assign(**row) for row in rows), **settings)
    assert f"pooled over 2 strata of {kinds}, not" in flowing(analysis._result)
    assert f"Strata of {kinds}" in analysis.table()


def test_the_opening_sentence_and_the_table_beside_it_count_the_same_people():
    """Every cohort is too small to fit. The larger is in one decade, and the smaller in both."""
    sizes = {1940: (900, 100, 300), 1950: (700, 100, 0)}
    frame = pd.concat(
        counts_frame(*(exact_counts(5e-4, size=n) for n in people), YearOfBirth=year)
        for year, people in sizes.items()
    )
    text = flowing(analyse(frame)._result)
    assert re.search(
        r"cohort 2 had \d+ events among 300 people. Cohort 0 had \d+ among 900\.", text
    )
    assert re.search(r"0 \(reference\) 1 pooled 900 \d+ \d+ 2 1 pooled 300", text)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_the_short_summary_gives_what_the_result_holds(case):
    result = analysis_of(case)._result
    lead, lines, text = result.lead, summarize(result).splitlines(), flowing(result, verbose=False)
    assert len(lines) <= 30 and max(map(cell_len, lines)) <= 100
    assert not re.search(r"\b(nan|inf|None|identified|refused|gate|paired)\b", text)
    assert (f"had {number(lead.level.value)} times" in text) == lead.level.is_known
    if lead.has_kcor and not lead.verdict.is_sparse:
        assert ("A check fails" in text) == (not lead.verdict.passes)
        assert ("randomised" in text) == (lead.level.is_known and not result.has_doses)
        events = " and ".join(f"{one:,.0f}" for one in lead.anchor_events)
        assert (f"{events} events" in text) == (lead.has_counts and lead.change.is_known)


def test_all_that_is_printed_fits_a_screen(command, shared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").symlink_to(shared / "data")
    stroke = "data/samples/stroke_trial.csv --time-column TD --time-unit days --status-column DIED"
    stroke += " --group-column RXASP --drop-missing --quiet 8:24"
    for arguments, most in (("data/czech --end 2024-16", 40), (stroke, 25)):
        done = command("analyze", *arguments.split(), "--bootstrap", 50, "--out", "results")
        lines = (done.err + done.out).splitlines()
        assert done.status == 0 and len(lines) <= most and max(map(len, lines)) <= 100
        assert ("randomised" in done.out) == ("Rejoined" not in done.out) == (arguments == stroke)
    # The trial's events on days 14 to 41, by arm.
    people = pd.read_csv(stroke.split()[0]).query("DIED == 1 and 14 <= TD < 42").RXASP
    assert f"{sum(people == 'Y')} and {sum(people == 'N')} events" in " ".join(done.out.split())
    verbose = command("analyze", *stroke.split(), "--verbose", "--no-report", "--out", "results")
    assert "Count check" in verbose.out and "Count check" not in done.out
