"""The survival tables in `tables`, through the command: each one's right result, or its refusal.

They are invented, after public bug reports and real data sets.
"""

import json
import shlex
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from lifelines import CoxPHFitter

import kcor
from tests.readers.support import CASES, sizes, written

TABLES = Path(__file__).with_name("tables")
D = "--time-column time --time-unit days --status-column status --group-column arm"
WEEKS, MONTHS = D.replace("days", "weeks"), D.replace("days", "months")
R = "--event-column death --group-column arm --enrollment 2021-24"
DOSES = "--event-column death --dose-columns dose --enrollment 2021-24"
ADTTE = "--time-column AVAL --time-unit days --status-column CNSR --group-column TRTP"
CAUSE = D.replace("column status", "column cause") + " --event-value 1"
STSET = "--time-column _t --time-unit days --status-column _d --entry-column _t0 --group-column arm"
IN_DAYS = {
    "time_column": "time",
    "time_unit": "days",
    "status_column": "status",
    "group_column": "arm",
}
PLAIN = [(200, 131), (200, 86)]


@pytest.fixture
def run(command, tmp_path):
    def run(name, flags=D):
        quiet = "" if "--quiet" in flags else "--quiet 8:100"
        flags = shlex.split(f"{flags} {quiet} --bootstrap 0 --no-report --no-controls")
        result = command("analyze", TABLES / name, *flags, "--out", tmp_path / "out")
        result.text = " ".join(f"{result.out} {result.err}".split())
        return result

    return run


@pytest.fixture
def analyzed(run, tmp_path):
    """`last` is the comparison of everyone, or the pool; `sizes` are people and events."""

    def analyzed(name, flags=D):
        result, out = run(name, flags), tmp_path / "out"
        assert result.status == 0, result.err
        result.rows = pd.read_csv(out / "comparisons.csv").set_index("stratum")
        result.last = result.rows.loc["pooled" if "pooled" in result.rows.index else "all"]
        result.fits = pd.read_csv(out / "fits.csv").query("stratum == 'all'")
        result.sizes = list(zip(result.fits.n, result.fits.events, strict=True))
        result.account = json.loads((out / "settings.json").read_text())["account"]
        return result

    return analyzed


def near(value, within=0.006):
    return pytest.approx(value, abs=within)


def lifelines_cox(people, **columns):
    fitted = CoxPHFitter().fit(people.assign(arm=people.arm == "B"), "time", "status", **columns)
    return fitted.hazard_ratios_["arm"]


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("plain.csv", D),
        ("label_still_alive.sav", f"{D} --event-value 0"),
        ("status_two_spellings.csv", f"{D} --event-value Dead --event-value Deceased"),
        ("repeated_id_unlisted_name.csv", f"{D} --id-column RANDID"),
        ("several_endpoints.csv", f"{D} --where PARAMCD=OS"),
        ("cause_blank_if_alive.csv", f"{CAUSE},2,3 --blank-censors"),
        ("status_with_comma.csv", f"{D} --event-value 'Dead, of disease'"),
        ("groups_plus_minus.csv", f"{D} --reference=-"),
        ("r_write_table.tsv", D),
        ("table.arrow", D),
    ],
)
@pytest.mark.slow
def test_the_plain_result(analyzed, name, flags):
    result = analyzed(name, flags)
    assert sorted(result.sizes, reverse=True) == PLAIN
    assert result.last.kcor == near(0.43)


@pytest.mark.parametrize(
    ("name", "flags", "words"),
    [
        ("adtte_cnsr.csv", ADTTE, ["CNSR", "--event-value 0"]),
        ("label_still_alive.sav", D, ["Still alive", "--event-value"]),
        ("redcap_rows_per_visit.csv", R, ["repeat an ID", "--id-column record_id"]),
        ("redcap_sparse_dose.csv", DOSES, ["repeat an ID", "--id-column record_id"]),
        ("repeated_id_unlisted_name.csv", D, ["313 rows repeat an ID", "--id-column RANDID"]),
        ("two_missing_times.csv", D, ["2 of 400 rows", "--drop-missing"]),
        ("stset_excluded_rows.dta", STSET, ["3 of 200 rows", "--drop-missing"]),
        ("several_endpoints.csv", D, ["--where PARAMCD=OS"]),
        ("cause_blank_if_alive.csv", CAUSE, ["183 of 400 rows", "--blank-censors"]),
    ],
)
def test_a_refusal_names_the_cause_and_the_flag(run, name, flags, words):
    result = run(name, flags)
    assert result.status == 2
    assert all(word in result.text for word in words), result.text


@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [
        ("adtte_cnsr.csv", f"{ADTTE} --event-value 0", [(750, 469), (750, 279)]),
        ("redcap_rows_per_visit.csv", f"{R} --id-column record_id", [(100, 85), (100, 70)]),
        ("redcap_sparse_dose.csv", f"{DOSES} --id-column record_id", [(100, 85), (100, 70)]),
        ("region_equal_to_two_others.csv", "--quiet 4:38", [(28_000, 960), (28_000, 960)]),
        ("stset_excluded_rows.dta", f"{STSET} --where _st=1", [(98, 67), (99, 37)]),
    ],
)
@pytest.mark.slow
def test_people_and_events(analyzed, name, flags, expected):
    assert analyzed(name, flags).sizes == expected


@pytest.mark.parametrize(
    ("name", "flags", "people", "cox"),
    [
        ("adtte_cnsr.csv", f"{ADTTE} --event-value 0", [750, 750], 0.45),
        ("frequency_table.csv", f"{WEEKS} --weight-column n", [600, 600], 0.52),
        ("start_stop_rows.csv", f"{D} --entry-column start --quiet 8:48", [120, 120], 1.06),
    ],
)
def test_people_and_cox(analyzed, name, flags, people, cox):
    result = analyzed(name, flags)
    assert (result.fits.n.tolist(), result.last.cox_hr) == (people, near(cox))


def test_a_pool_keeps_the_stratum_that_ends_sooner(analyzed):
    result = analyzed("strata_unequal_follow_up.csv", f"{D} --by site --quiet 8:90 --fit paired")
    assert (result.last.kcor, result.last.n + result.last.reference_n) == (near(0.74), 1600)


def test_the_stroke_trial_is_read_at_six_months(analyzed, shared):
    flags = "--time-column TD --time-unit days --status-column DIED --group-column RXASP"
    result = analyzed(
        shared / "data/samples/stroke_trial.csv", f"{flags} --quiet 8:24 --drop-missing"
    )
    assert 25 <= result.last.t <= 35
    assert 1.055 <= result.last.kcor <= 1.225
    assert "reporting lag" not in result.text


@pytest.mark.parametrize("stored", ["counts", "counts/2021_24.csv", "counts.xlsx"])
@pytest.mark.slow
def test_strata_carry_forward_from_aggregate(command, analyzed, tmp_path, stored):
    flags = shlex.split("--event-column died --dose-columns dose1 --enrollment 2021-24 --by age")
    out = tmp_path / stored.partition("/")[0]
    assert command("aggregate", TABLES / "age_confounds.csv", *flags, "--out", out).status == 0
    result = analyzed(tmp_path / stored, "--quiet 2023-01:2023-52")
    assert (result.last.name, result.last.kcor) == ("pooled", near(1.29))
    result = analyzed(tmp_path / stored, "--quiet 2023-01:2023-52 --by none")
    assert (result.last.name, result.last.kcor) == ("all", near(3.08))


def test_strata_carry_forward_in_python():
    options = {"event_column": "died", "dose_columns": "dose1", "enrollment": "2021-24"}
    counts = kcor.read(TABLES / "age_confounds.csv", **options, by="age")
    rows = kcor.analyze(counts, bootstrap=0).comparisons.set_index("stratum")
    assert rows.kcor["pooled"] == near(1.29)


def test_each_status_is_listed_with_its_count_and_meaning(analyzed):
    text = analyzed("status_two_spellings.csv", f"{D} --event-value Dead").text
    for words in ("Dead = event (170", "Deceased = censored (47", "Alive = censored (183"):
        assert words in text


def test_unused_frequencies_are_named(analyzed):
    assert "--weight-column n" in analyzed("frequency_table.csv", WEEKS).text


def test_start_stop_rows_with_an_id(analyzed, tmp_path):
    rows = pd.read_csv(TABLES / "start_stop_rows.csv")
    path = written(tmp_path, rows.assign(who=(rows.start == 0).cumsum()))
    result = analyzed(path, f"{D} --entry-column start --quiet 8:48 --id-column who")
    assert (result.fits.n.tolist(), result.last.cox_hr) == ([120, 120], near(1.06))


def test_entry_in_whole_weeks(analyzed):
    result = analyzed("entry_in_whole_weeks.csv", f"{WEEKS} --entry-column start --quiet 4:18")
    # The analysis skips weeks 0 and 1.
    people = pd.read_csv(TABLES / "entry_in_whole_weeks.csv").query("time > 1")
    expected = lifelines_cox(people.assign(start=people.start.clip(1)), entry_col="start")
    assert (expected, result.last.cox_hr) == (near(0.99), near(expected, 0.001))


def test_entry_on_own_dates(analyzed):
    flags = R.replace("death", "exit") + " --status-column died"
    assert analyzed("own_start_dates.csv", f"{flags} --entry-column start").last.cox_hr == near(
        0.89, 0.01
    )
    assert "--entry-column start" in analyzed("own_start_dates.csv", flags).text


@pytest.mark.parametrize(
    ("name", "flags"), [("whole_months.csv", MONTHS), ("deaths_at_month_end.csv", R)]
)
@pytest.mark.slow
def test_rounded_times_point_to_the_step_under_which_the_model_fits(analyzed, name, flags):
    text = analyzed(name, flags).text
    assert "rounded to" in text
    assert "--step month" in text
    result = analyzed(name, f"{flags} --step month --quiet 2:22")
    assert result.fits.calibrated_check.all()
    assert "rounded to" not in result.text


def test_the_end_of_follow_up_is_no_reporting_lag(analyzed):
    assert "warning" not in analyzed("one_year_cutoff.csv", f"{D} --quiet 8:48").err


def test_a_cohort_whose_follow_up_ends_does_not_die_out(analyzed):
    text = analyzed("one_arm_followed_shorter.csv").text
    assert "dies out" not in text
    assert "473 of 700" in text


def test_missing_times_are_accounted_for(analyzed):
    account = analyzed("two_missing_times.csv", f"{D} --drop-missing").account
    assert account == {"input": {"rows read": 400, "people kept": 398, "missing time": 2}}


@pytest.mark.parametrize(
    ("name", "start"), [("a.rds", b"X\n\0\0\0\3"), ("a.rda", b"RDX3\nX\n\0\0\0\3")]
)
def test_a_file_of_r_is_named_as_such(run, tmp_path, name, start):
    result = run(written(tmp_path, start + bytes(100), name))
    assert (result.status, " R" in result.text, "--encoding" in result.text) == (2, True, False)


def test_a_polars_frame():
    assert list(sizes(kcor.read(pl.read_csv(TABLES / "plain.csv"), **IN_DAYS)).values()) == PLAIN


def test_a_sas_file_with_its_catalogue(command, tmp_path):
    flags = shlex.split(R.replace("death", "dtdate"))
    assert command("aggregate", CASES / "labelled.sas7bdat", *flags, "--out", tmp_path).status == 0
    assert sizes(kcor.read(tmp_path)) == {"Placebo": (3, 2), "Drug": (2, 1)}
