"""Tables of time, status and group, against lifelines' event tables."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from lifelines import datasets
from lifelines.utils import survival_table_from_events

import kcor
from tests.readers.support import CASES, THE_EIGHT, account, read_people, refused, sizes, written

OPTIONS = {"time_column": "time", "status_column": "status", "group_column": "group"}
IN_DAYS = OPTIONS | {"time_unit": "days"}
SIZES = {"control": (5, 1), "treated": (3, 2)}


def trial():
    return pd.read_csv(CASES / "time_status_group.csv")


def late_entries():
    people = datasets.load_multicenter_aids_cohort_study()
    return people.assign(early=people.AIDSY < 1993)


@pytest.mark.parametrize(
    ("load", "names", "unit", "weeks"),
    [
        (datasets.load_rossi, "week arrest fin", "weeks", 1),
        (datasets.load_gbsg2, "time cens horTh", "days", 1 / 7),
        (datasets.load_waltons, "T E group", "months", 365.25 / 84),
        (late_entries, "T D early W", "years", 365.25 / 7),
    ],
)
def test_every_risk_set_equals_lifelines(load, names, unit, weeks):
    people, (time, status, group, *entry) = load(), names.split()
    options = dict(zip([*OPTIONS, "entry_column"], names.split(), strict=False))
    counts = kcor.read(people, time_unit=unit, **options)
    assert counts.cohort.nunique() == 2
    for label, rows in people.groupby(group):
        exits, *entries = (np.floor(rows[name] * weeks + 1e-9) for name in (time, *entry))
        table = survival_table_from_events(exits, rows[status], *entries)
        table = table.reindex(range(counts.t.max() + 1))
        # In a week with no row of its own, those at risk are those who were left before it.
        at_risk = table.at_risk.fillna((table.at_risk - table.removed).ffill()).fillna(0)
        ours = counts[counts.cohort == str(label)]
        assert ours.at_risk.tolist() == at_risk.tolist()
        assert ours.events.tolist() == table.observed.fillna(0).tolist()
        assert ours.events.sum() == rows[status].sum()


def test_delayed_entry_is_stored_and_analysed(command, tmp_path):
    rng = np.random.default_rng(1)
    entry = rng.integers(0, 2, 4000) * rng.integers(0, 70, 4000)
    people = pd.DataFrame({"entry": entry, "time": entry + rng.integers(1, 200, 4000)})
    path = written(tmp_path, people.assign(status=1, group=np.arange(4000) % 2))
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in IN_DAYS.items()]
    for dated in ([], ["--enrollment=2021-24"]):
        out = tmp_path / f"counts{len(dated)}"
        command("aggregate", path, *flags, *dated, "--entry-column=entry", "--out", out)
        assert kcor.read(out).entered.sum() == (entry + 1 >= 7).sum()
    analysis = ("analyze", out, "--quiet=2:20", "--no-report", "--out", tmp_path / "out")
    assert command(*analysis, "--bootstrap=20").status == 0


@pytest.mark.parametrize(
    ("event", "censored", "value"),
    [
        *((1.0, 0.0, None), (True, False, None), ("TRUE", "FALSE", None)),
        *((2, 1, 2), (2.0, 1.0, "2"), ("Dead", "alive", "dead"), (0, 1, 0), (1, 2, "1")),
        (False, True, False),
        ("1E+00", "0E+00", None),
    ],
)
def test_codings_of_the_status(event, censored, value):
    people = trial().assign(status=lambda rows: rows.status.map({1: event, 0: censored}))
    given = {} if value is None else {"event_value": value}
    assert sizes(kcor.read(people, **IN_DAYS, **given)) == SIZES
    if {event, censored} != {0, 1} and given:
        with refused("--event-value"):
            kcor.read(people, **IN_DAYS)


def test_value_labels_name_groups_and_a_status_by_code_or_label(tmp_path):
    people = trial().assign(group=[2, 2, 2, 1, 1, 1, 1, 1], status=trial().status + 1)
    labels = {"group": {1: "control", 2: "treated"}, "status": {1: "alive", 2: "dead"}}
    for write, name in ((pyreadstat.write_dta, "a.dta"), (pyreadstat.write_sav, "a.sav")):
        write(people, str(path := tmp_path / name), variable_value_labels=labels)
        for value in (2, "dead"):
            assert sizes(kcor.read(path, **IN_DAYS, event_value=value)) == SIZES
        with refused("--event-value"):
            kcor.read(path, **IN_DAYS)


def test_differences_of_dates_and_decimal_commas(tmp_path):
    expected = kcor.read(trial(), **IN_DAYS)
    differences = trial().assign(time=pd.to_timedelta(trial().time, "D"))
    pd.testing.assert_frame_equal(kcor.read(differences, **IN_DAYS), expected)
    years = trial().assign(time=trial().time / 365.25).to_csv(sep=";", decimal=",")
    found = kcor.read(written(tmp_path, years), **OPTIONS, time_unit="years")
    pd.testing.assert_frame_equal(found, expected)


def test_a_row_with_no_group_is_accounted_for():
    counts = kcor.read(trial().assign(group=[*trial().group[:7], None]), **IN_DAYS)
    assert account(counts, "input") == {"rows read": 8, "people kept": 7, "no group": 1}


def test_a_status_and_groups_with_dates():
    people = pd.read_csv(CASES / "exit_and_status.csv").assign(arm=list("11000001"))
    options = {"event_column": "exit", "status_column": "status"}
    counts = read_people(people, **options, dose_columns=None, group_column="arm", end="2022-02")
    assert sizes(counts) == THE_EIGHT
    assert counts.groupby("t").at_risk.sum().tolist()[-4:] == [5, 5, 0, 0]


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        ({"time": -1}, {}, "row 1, column time: the time -1 is negative"),
        ({"time": None}, {}, "row 1, column time: the value is missing"),
        ({"time": 1e9}, {}, "over 10,000 weeks; is --time-unit days right"),
        ({"time": "3 weeks"}, {}, "does not agree with --time-unit days"),
        ({"status": None}, {}, "row 1, column status: the status is missing"),
        ({"start": 20}, {"entry_column": "start"}, "row 1, column start: the entry comes after"),
        ({}, {"event_value": "dead"}, "--event-value dead is not among its values: 0, 1"),
        ({}, {"time_unit": None}, "--time-column needs --time-unit"),
        ({}, {"group_column": "status"}, "two flags name this column"),
        ({}, {"censor_column": "group"}, "--censor-column does not apply"),
        ({}, {"end": "2021-30"}, "--end"),
    ],
)
def test_refusals(change, options, cause):
    with refused(cause):
        kcor.read(trial().assign(**change), **IN_DAYS | options)
