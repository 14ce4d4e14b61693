"""Python as a way in: one step, named keywords, errors in its own terms, and a true account."""

import doctest
import inspect
import json
import re
from dataclasses import replace
from importlib.metadata import version

import pandas as pd
import polars as pl
import pytest
from lifelines.datasets import load_rossi

import kcor
from kcor.api.keywords import FIELDS, AnalysisKeywords, ReadingKeywords
from kcor.readers.options import ReadOptions
from tests.support import counts_frame, exact_counts

ROSSI = {
    "time_column": "week",
    "time_unit": "weeks",
    "status_column": "arrest",
    "group_column": "fin",
}
QUICK = {"quiet": "10:50", "bootstrap": 0}


def stored(analysis, folder):
    kcor.write(analysis, folder, report=False)
    return json.loads((folder / "settings.json").read_text())


@pytest.mark.parametrize("more", [{}, {"by": "wexp"}])
def test_one_step_equals_two(more):
    one = kcor.analyze(load_rossi(), **ROSSI, **QUICK, **more)
    counts = kcor.read(load_rossi(), **ROSSI, **more)
    for same in (counts, pl.DataFrame(counts.to_dict("list"))):
        two = kcor.analyze(same, **QUICK, **({} if same is counts else more))
        pd.testing.assert_frame_equal(one.comparisons, two.comparisons)
    assert ("pooled" in set(one.comparisons.stratum)) == bool(more)


@pytest.mark.parametrize("by", ["none", []])
def test_strata_are_summed_when_the_user_says_so(by):
    counts = kcor.read(load_rossi(), **ROSSI, by="wexp")
    assert set(kcor.analyze(counts, **QUICK, by=by).comparisons.stratum) == {"all"}


def test_every_setting_is_a_documented_keyword():
    assert set(ReadingKeywords.__annotations__) == set(ReadOptions.model_fields)
    assert set(AnalysisKeywords.__annotations__) == set(FIELDS)
    assert set(inspect.signature(kcor.analyze).parameters) == {"counts", "plan", *FIELDS}
    headings = re.findall(r"^ *([\w, ]+) : ", kcor.analyze.__doc__ + kcor.read.__doc__, re.M)
    assert set(FIELDS) <= set(", ".join(headings).split(", "))


def test_dir_and_version(command):
    assert set(dir(kcor)) == {*kcor.__all__, "__version__"}
    assert command("--version").out == f"kcor {kcor.__version__}\n"
    assert version("kcor") == kcor.__version__


@pytest.mark.parametrize("name", kcor.__all__)
@pytest.mark.slow
def test_the_examples_in_docstrings(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestFinder().find(getattr(kcor, name), name, module=False, globs={})
    results = list(map(doctest.DocTestRunner().run, examples))
    assert sum(one.attempted for one in results) > 0
    assert sum(one.failed for one in results) == 0


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({**ROSSI, "time_unit": None}, "`time_column` needs `time_unit`"),
        ({**ROSSI, "reference": "x"}, "reference='x': the input's cohorts"),
        ({**ROSSI, "quite": "1:9"}, "quite: unknown key"),
    ],
)
def test_an_error_names_the_keyword(keywords, said):
    with pytest.raises(kcor.InputError, match=said):
        kcor.analyze(load_rossi(), **keywords)


def test_counts_take_no_reading_keyword():
    with pytest.raises(kcor.InputError, match="counts already, so born does not apply"):
        kcor.analyze(kcor.simulate("S1"), born="1920:1950")


def test_the_account_is_given_only_while_it_is_true(tmp_path):
    counts = kcor.read(load_rossi(), **ROSSI, by="wexp")
    shuffled = kcor.analyze(counts.sample(frac=1, random_state=1), **QUICK)
    assert stored(shuffled, tmp_path)["account"]["input"]["rows read"] == 432
    edited = counts.copy()
    edited[["at_risk", "events"]] *= 2
    for changed in (counts[counts.t < 45], edited, pd.concat([counts, counts.assign(wexp="2")])):
        record = stored(kcor.analyze(changed, **QUICK), tmp_path)
        assert (record["account"], record["status"], record["reading"]) == ({}, [], {})
        assert record["settings"]["by"] == ["wexp"]


def test_a_frame_that_lost_its_strata_says_that_they_are_summed():
    counts = kcor.read(load_rossi(), **ROSSI, by="wexp")
    counts.attrs = {}
    assert "summed over wexp; `by` makes" in "\n".join(kcor.analyze(counts, **QUICK).warnings)


def test_a_replaced_table_is_the_one_written(tmp_path):
    analysis = kcor.analyze(load_rossi(), **ROSSI, **QUICK)
    kcor.write(replace(analysis, kcor=analysis.kcor.head(3)), tmp_path, report=False)
    assert len(pd.read_csv(tmp_path / "kcor.csv")) == 3


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"name": {"a": 0}}, "did you mean names"),
        ({"duration_col": "week"}, "did you mean time_column"),
        ({"event_col": "arrest"}, "did you mean status_column"),
        ({"strata": ["wexp"]}, "did you mean by"),
        ({"settings": "x.json"}, "did you mean plan"),
        ({"names": {"0": "no aid"}}, "The new name comes first"),
    ],
)
def test_a_natural_slip_gets_a_hint(keywords, said):
    with pytest.raises(kcor.InputError, match=said):
        kcor.analyze(load_rossi(), **ROSSI, **QUICK, **keywords)


def test_a_stored_plan_is_followed_and_a_new_name_is_no_departure(tmp_path):
    plan = kcor.plan(load_rossi(), **ROSSI, bootstrap=20)
    kcor.write(plan, tmp_path, report=False)
    path = tmp_path / "settings.json"
    analysis = kcor.analyze(load_rossi(), plan=path, names={"aid": 1}, skip=0)
    assert analysis.settings["quiet"] == plan.settings["quiet"]
    changed = stored(analysis, tmp_path / "results")["changed_since_plan"]
    assert changed == {"skip": {"planned": 2, "now": 0}}


@pytest.mark.parametrize(
    ("at", "week"), [("180d", 25), ("182 days", 26), ("6 months", 26), ("30W", 30), ("0.5y", 26)]
)
@pytest.mark.slow
def test_a_time_may_carry_its_unit(at, week):
    analysis = kcor.analyze(load_rossi(), **ROSSI, quiet="70:350 days", bootstrap=0, at=at)
    in_weeks = kcor.analyze(load_rossi(), **ROSSI, **QUICK, at=week)
    pd.testing.assert_frame_equal(analysis.comparisons, in_weeks.comparisons)
    assert kcor.analyze(load_rossi(), **ROSSI, **analysis.settings).settings == analysis.settings


@pytest.mark.parametrize("run", [kcor.analyze, kcor.plan])
@pytest.mark.parametrize("step", ["day", "week"])
def test_a_step_that_the_counts_do_not_have_is_refused(run, step):
    monthly = counts_frame(exact_counts(weeks=30), exact_counts(weeks=30), step="month")
    with pytest.raises(
        kcor.InputError, match=f"step='{step}': the counts have a row for each month"
    ):
        run(monthly, step=step, quiet="3:20")


def test_every_optional_keyword_takes_none(tmp_path):
    nothing = dict.fromkeys(FIELDS)
    plain = kcor.analyze(load_rossi(), **ROSSI, **QUICK)
    same = kcor.analyze(load_rossi(), plan=None, **nothing | ROSSI | QUICK)
    assert (same.settings, repr(same)) == (plain.settings, repr(plain))
    assert kcor.plan(load_rossi(), **nothing | ROSSI | QUICK).settings["quiet"] == ["10:50"]
    counts = kcor.read(load_rossi(), **dict.fromkeys(ReadOptions.model_fields) | ROSSI)
    assert counts.equals(kcor.read(load_rossi(), **ROSSI))
    assert kcor.simulate("S1", seed=None, scenarios=None).equals(kcor.simulate("S1"))
    kcor.write(same, tmp_path, report=None)
    assert (tmp_path / "report.html").exists()


@pytest.mark.parametrize(
    ("quiet", "stored"),
    [
        ((6, 130), ["6:130"]),
        ([6, 130], ["6:130"]),
        ([(6, 40), (60, 130)], ["6:40", "60:130"]),
        (("6:40", "60:130"), ["6:40", "60:130"]),
        (("2023-01", "2023-52"), ["2023-01:2023-52"]),
    ],
)
def test_a_quiet_window_may_be_a_pair(quiet, stored):
    assert kcor.analyze(kcor.simulate("S1"), quiet=quiet, bootstrap=0).settings["quiet"] == stored
