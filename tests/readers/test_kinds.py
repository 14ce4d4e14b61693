"""Each fault of a survival table, under other names, codings and units, and its look-alikes."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from lifelines import datasets

import kcor
from kcor.core.weeks import parse_week
from kcor.readers.options import ReadOptions
from kcor.readers.people import doubles
from kcor.readers.uptake import read_uptake
from tests.readers.support import account, refused, sizes, warnings_of, written
from tests.support import cmr, outcome_summary

D = {"time_column": "time", "time_unit": "days", "status_column": "status", "group_column": "arm"}
R = {"event_column": "death", "group_column": "arm", "enrollment": "2021-24"}
START = pd.Timestamp("2021-06-14")


def trial(people=400, seed=0, mean=700):
    rng = np.random.default_rng(seed)
    time = np.ceil(rng.exponential(mean, people)).astype(int)
    arm = rng.choice(["A", "B"], people)
    return pd.DataFrame({"time": time.clip(max=728), "status": 1 * (time < 728), "arm": arm})


def dated(people):
    death = (START + pd.to_timedelta(people.time, "D")).where(people.status == 1)
    return people.drop(columns=["time", "status"]).assign(death=death)


def read(people, **options):
    return kcor.read(people, **D | options)


PLAIN = sizes(read(trial()))


def visits(people, kind):
    """Several rows a person, in no order, under an ID that comes last."""
    people = people.assign(kod=[f"X{7 * row % 997}/{row}" for row in range(len(people))])
    more = {
        "copies": people.sample(frac=0.3, random_state=1),
        "sparse": people.assign(time=np.nan, status=np.nan),
        "earlier visit": people.assign(time=people.time // 2, status=0),
    }[kind]
    return pd.concat([people, more]).sample(frac=1, random_state=2)


@pytest.mark.parametrize("kind", ["copies", "sparse", "earlier visit"])
def test_an_id_is_found_by_its_values(kind):
    rows = visits(trial().assign(age=np.arange(400) % 47), kind)
    with refused("column kod: .* repeat an ID.*--id-column kod"):
        read(rows)
    with refused("column kod: .* repeat an ID"):
        kcor.read(dated(rows), **R)
    assert sizes(kcor.read(dated(rows), **R, id_column="kod")) == PLAIN


def test_an_id_is_found_in_a_sample_of_a_large_table_with_distant_repeats(monkeypatch):
    monkeypatch.setattr(doubles, "FIRST_ROWS", 300)
    monkeypatch.setattr(doubles, "SAMPLE_ROWS", 500)
    people = trial(3000).assign(kod=np.arange(3000) * 2)
    assert sizes(read(people)) == sizes(read(people[["time", "status", "arm"]]))
    with refused("column kod: rows repeat an ID"):
        read(pd.concat([people, people]))


def test_endpoints_under_an_unlisted_id():
    both = pd.concat(
        [trial().assign(what="death"), trial(seed=5).assign(arm=trial().arm, what="relapse")]
    )
    with refused("--where what=death"):
        read(both := both.assign(kod=both.index))
    assert sizes(read(both, where={"what": "death"})) == PLAIN
    assert "share a kod" in warnings_of(read(both.drop(columns="what")))


def test_start_stop_rows_point_to_their_columns():
    rows = datasets.load_stanford_heart_transplants().rename(columns={"id": "kod"})
    options = {"time_column": "stop", "status_column": "event", "group_column": "surgery"}
    with refused("--entry-column start --id-column kod"):
        read(rows, **options)
    options["entry_column"] = "start"
    joined = read(rows, **options, id_column="kod")
    assert account(joined, "input")["people kept"] == rows.kod.nunique()
    assert read(rows.drop(columns="kod"), **options).equals(joined)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("size", "mean"), [(60, 700), (600, 700), (2000, 9000)])
@pytest.mark.slow
def test_other_repeated_values_are_no_ids(seed, size, mean):
    people, rng = trial(size, seed, mean), np.random.default_rng(seed + 9)
    people = people.assign(
        age=rng.integers(30, 90, size),
        family=np.arange(size) // 2,
        clinic=people.arm + rng.integers(0, size // 8, size).astype(str),
        weeks=people.time // 7,
        hours=people.time * 24,
        label="day " + people.time.astype(str),
        certificate=people.status * np.arange(size),
        last_visit=people.time.where(people.status == 1, rng.integers(1, 728, size)),
    )
    expected = sizes(read(people[["time", "status", "arm"]]))
    for counts in (read(people), kcor.read(dated(people), **R)):
        assert (sizes(counts), warnings_of(counts)) == (expected, "")


@pytest.mark.parametrize(
    ("load", "names"),
    [
        (datasets.load_rossi, "week arrest fin"),
        (datasets.load_kidney_transplant, "time death black_male"),
        (datasets.load_larynx, "time death Stage_IV"),
        (datasets.load_leukemia, "t status Rx"),
        (datasets.load_regression_dataset, "T E E2"),
        (datasets.load_dd, "duration observed democracy"),
    ],
)
def test_real_tables_of_people_pass_without_a_false_alarm(load, names):
    people = load().assign(E2=lambda rows: rows.index % 2)
    options = dict(
        zip(["time_column", "status_column", "group_column"], names.split(), strict=True)
    )
    counts = kcor.read(people, **options, time_unit="weeks")
    assert counts.at_risk[counts.t == 0].sum() == len(people)
    assert warnings_of(counts) == ""


@pytest.mark.parametrize("name", ["cnsr", "OS_CNSR", "isCensored", "alive", "event free", "CENSOR"])
def test_a_status_whose_1_censors_is_refused(name):
    people = trial().assign(**{name: 1 - trial().status}).drop(columns="status")
    with refused("--event-value 0"):
        read(people, status_column=name)
    assert sizes(read(people, status_column=name, event_value=0)) == PLAIN


def test_a_status_in_doubt_is_read_with_a_warning():
    counts = read(trial().rename(columns={"status": "censor"}), status_column="censor")
    assert (sizes(counts), "--event-value 0" in warnings_of(counts)) == (PLAIN, True)
    assert "read backwards" in warnings_of(read(trial().assign(status=1 - trial().status)))


@pytest.mark.parametrize(
    ("one", "zero", "is_backwards"),
    [
        *(("Lost to follow-up", "Relapse", True), ("Not dead", "x", True), ("x", "Died", True)),
        *(("Elossa", "Kuollut", True), ("Kuollut", "Elossa", False), ("Yes", "No", False)),
        *(
            ("Dead", "Not dead", False),
            ("Not alive", "Alive", False),
            ("Died", "Alive or lost", False),
        ),
    ],
)
def test_value_labels_of_a_status(tmp_path, one, zero, is_backwards):
    people, path = trial().assign(status=trial().status ^ is_backwards), tmp_path / "a.dta"
    pyreadstat.write_dta(people, str(path), variable_value_labels={"status": {1: one, 0: zero}})
    if is_backwards:
        with refused("labelled .*--event-value"):
            read(path)
    assert sizes(read(path, **{"event_value": 0} if is_backwards else {})) == PLAIN


@pytest.mark.parametrize(
    ("values", "events"),
    [("Dead, of disease", [0]), ("Dead,of disease,Dead, other", [0, 1]), ("Dead,Alive", [2, 3])],
)
def test_event_values_with_commas(values, events):
    texts = ["Dead, of disease", "Dead, other", "Dead", "Alive"]
    people = trial().assign(status=np.tile(texts, 100))
    for given in (values, values.replace(", ", ",").split(",")):
        status = read(people, event_value=given).attrs["source"]["status"]
        found = {row["value"] for row in status if row["meaning"] == "event"}
        assert found == {texts[index] for index in events}


@pytest.mark.parametrize("name", ["Freq", "lkm"])
@pytest.mark.parametrize("strata", [[], ["sex"]])
def test_frequencies_are_noticed_whatever_their_name(name, strata):
    people = trial(2000).assign(time=lambda rows: rows.time // 28, sex=np.arange(2000) % 2)
    table = people.value_counts(["time", "status", "arm", *strata]).rename(name).reset_index()
    assert f"--weight-column {name}" in warnings_of(read(table))
    assert sizes(read(table, weight_column=name)) == sizes(read(people))


def test_weights_are_whole_people_and_are_accounted_for():
    counts = read(trial(4).assign(n=[0, 5, None, 7]), weight_column="n", drop_missing=True)
    fates = {"rows read": 4, "rows used": 2, "frequency of 0": 1, "missing frequency": 1}
    assert account(counts, "input") == fates
    assert account(counts, "input people")["people kept"] == 12
    with refused("row 1, column n: '0.5' is not a whole number of people"):
        read(trial(4).assign(n=0.5), weight_column="n")


@pytest.mark.parametrize(
    ("unit", "step", "spell"),
    [
        ("months", "month", lambda steps: steps),
        ("days", "month", lambda steps: 30 * steps),
        ("days", "month", lambda steps: (30.4375 * steps).round()),
        ("weeks", "month", lambda steps: (4.348 * steps).round()),
        ("years", "month", lambda steps: (steps / 12).round(2)),
        ("months", "month", lambda steps: steps + 0.5),
        ("days", "year", lambda steps: 365 * steps),
        ("months", "year", lambda steps: 12 * steps),
    ],
)
def test_rounded_times_in_any_unit(unit, step, spell):
    people = trial().assign(time=lambda rows: rows.time // 30)
    rounded = people.assign(time=spell(people.time))
    assert f"--step {step}" in warnings_of(read(rounded, time_unit=unit))
    counts = read(rounded, time_unit=unit, step=step)
    assert warnings_of(counts) == ""
    assert counts.drop(columns="step").equals(read(people, time_unit="weeks"))


@pytest.mark.parametrize("pattern", ["%Y-%m-01", "%Y-%m-15", "%Y-%m", "%Y%m"])
def test_dates_that_stand_for_months(pattern):
    people = dated(trial().assign(time=trial().time + 20))
    rounded = people.assign(death=people.death.dt.strftime(pattern))
    assert kcor.read(rounded, **R, step="month").equals(kcor.read(people, **R, step="month"))
    if len(pattern) > 5:
        assert "--step month" in warnings_of(kcor.read(rounded, **R))
    else:
        with refused("--step month"):
            kcor.read(rounded, **R)


def test_an_entrant_waits_for_the_next_month_in_which_an_event_can_be_dated():
    people = pd.DataFrame({"death": pd.date_range("2021-07", periods=8, freq="MS"), "arm": "A"})
    people["start"] = ["2021-06-14"] * 7 + ["2021-08-01"]
    counts = kcor.read(people, **R, entry_column="start", step="month")
    assert counts.entered.tolist().index(1) == 3  # September


def spells(*rows):
    return pd.DataFrame(rows, columns=["who", "start", "time", "status"]).assign(arm="A")


EPISODES = {"entry_column": "start", "id_column": "who"}


def test_a_gap_between_episodes_is_not_at_risk():
    rows = spells((1, 0, 8, 0), (1, 9, 15, 0), (1, 29, 40, 1), (2, 0, 45, 0), (2, 0, 45, 0))
    counts = read(rows, **EPISODES)
    assert counts.at_risk.tolist() == [2, 2, 2, 1, 2, 2, 1]
    assert "1 times a person returns" in warnings_of(counts)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (spells((1, 0, 9, 0), (1, 8, 15, 1)), "row 2, column start: it starts before"),
        (spells((1, 0, 9, 1), (1, 9, 15, 1)), "row 2, column start: it follows an event"),
        (spells((1, 0, 9, 0), (1, 9, 15, 1)).assign(arm=["A", "B"]), "cohort and strata are fixed"),
        (spells((1, 0, 9, 0), (1, None, 15, 1)), "row 2, column start: the value is missing"),
    ],
)
def test_episodes_that_are_refused(rows, cause):
    with refused(cause):
        read(rows, **EPISODES)


def test_a_row_with_no_time_at_risk_is_accounted_for():
    counts = read(spells((1, 0, 0, 1), (2, 5, 5, 1), (3, 0, 9, 1)), entry_column="start")
    assert account(counts, "input") == {"rows read": 3, "people kept": 2, "no time at risk": 1}


@pytest.mark.parametrize("size", [300, 20_000])
def test_late_entrants_are_not_joined_by_chance(size):
    rng = np.random.default_rng(size)
    start = rng.integers(0, 2, size) * rng.integers(0, 100, size)
    people = trial(size).assign(start=start, time=start + rng.integers(1, 60, size))
    counts = read(people.assign(status=rng.integers(0, 2, size)), entry_column="start")
    assert account(counts, "input")["people kept"] == size


def test_where_takes_any_of_a_columns_values_and_all_columns():
    people = trial().assign(site=np.tile(["x", "y", "z", ""], 100), wave=[1.0] * 200 + [2.0] * 200)
    people.loc[2, "time"] = -1
    counts = read(people, where=["site=X", "site=", "wave=1"])
    assert account(counts, "input") == {
        "rows read": 400,
        "people kept": 100,
        "outside --where": 300,
    }
    with refused("--where site=w matches no row; its values include: x, y, z"):
        read(people, where=["site=x", "site=w"])
    with refused("not COLUMN=VALUE"):
        read(people, where="site!=x")


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        ({"arm": None}, {}, r"every row is excluded \(400 no group\); the --group-column arm is"),
        ({"status": None}, {"drop_missing": True}, "column status: the status is missing in every"),
        ({"born": 1900}, {"birth_column": "born", "born": "1950:1960"}, "400 born outside"),
    ],
)
def test_the_error_says_why_nobody_is_left(change, options, cause):
    with refused(cause):
        read(trial().assign(**change), **options)


def test_a_dash_is_a_label_only_beside_a_sign_or_one_other_cohort():
    people = trial(300).assign(er=np.tile(["+", "-", "++"], 100), arm=np.tile(["A", "B", "-"], 100))
    counts = read(people, by="er")
    assert (set(counts.er), account(counts, "input")["no group"]) == ({"+", "-"}, 100)
    assert set(read(people.replace({"B": "A"})).cohort) == {"A", "-"}


def test_a_cause_in_records_and_in_counts(command, tmp_path):
    people = trial().assign(why=np.tile(["flu", "other"], 200), step=np.tile([1, 1, 2, 2], 100))
    people = people.assign(
        why=people.why.where(people.status == 1), flu=lambda rows: rows.why == "flu"
    )
    counts = read(people, cause="flu", control_columns="step")
    expected = read(people.assign(status=people.flu), control_columns="step").events
    assert counts.cause_events.equals(expected)
    assert read(people, cause="why=flu", by="step").cause_events.equals(expected)
    with refused("no event has the --cause why=flew"):
        read(people, cause="why=flew")
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in D.items()]
    flags += ["--cause=flu", "--control-columns=step", "--out", tmp_path / "o"]
    assert command("aggregate", written(tmp_path, people), *flags).status == 0
    stored = kcor.read(tmp_path / "o")
    source = stored.attrs["source"]
    assert (source["cause"], source["control_columns"], source["by"]) == ("flu", ["step"], [])
    assert stored.groupby("t").cause_events.sum().equals(counts.groupby("t").cause_events.sum())


def test_a_cause_in_kcor_cmr():
    table = cmr().assign(Dead_COVID=lambda rows: rows.Dead // 3)
    counts = kcor.read(table, enrollment="2020-45", cause="Dead_COVID")
    assert (counts.events.sum(), counts.cause_events.sum()) == (
        table.Dead.sum(),
        table.Dead_COVID.sum(),
    )
    assert "--cause Dead_COVID" in warnings_of(
        kcor.read(table, enrollment="2020-45", outcome="Dead_COVID")
    )
    with refused("events of the --cause are more than all"):
        kcor.read(table.assign(Dead_COVID=table.Dead + 1), enrollment="2020-45", cause="Dead_COVID")


def test_an_earlier_release_states_strata_and_step_beside_its_files(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("released") / "counts", tmp_path / "old")
    record = json.loads((folder / "aggregation.json").read_text())
    record["reading"]["by"], record["account"]["input"] = ["Sex"], {}
    written(folder, json.dumps(record), "aggregation.json")
    assert kcor.read(folder / "2020_45.csv").attrs["source"]["by"] == ["Sex"]
    assert kcor.read(folder / "2020_45.csv", by="none").attrs["source"]["by"] == []
    with refused("counted by the week, so --step month cannot apply"):
        kcor.read(written(folder, outcome_summary(), "counts.csv"), step="month")
    assert set(kcor.read(outcome_summary(), step="month").step) == {"month"}


DOSED = pd.DataFrame(
    [
        ("2021-03-01", "2021-06-30", "2021-07-20"),  # Censored in week 2.
        ("2021-03-01", None, "2021-07-20"),
        (None, None, "2021-07-21"),
        ("2021-06-14", "2021-07-14", None),  # Censored in week 0.
        ("2021-06-22", None, "2021-06-22"),  # Dies on the day of the dose.
    ],
    columns=["first", "second", "death"],
)
DOSES = {"event_column": "death", "dose_columns": "first,second"}


def test_censoring_at_the_next_dose():
    counts = kcor.read(DOSED, **DOSES, enrollment="2021-24", censor_at_next_dose=True)
    assert counts.at_risk.tolist() == [3, 2, 1, 1, 1, 1, 2, 2, 2, 1, 1, 1]
    assert sizes(counts) == {"0": (3, 2), "1": (2, 1)}
    assert "2 people enrolled in 2021-24 are censored at their next dose" in warnings_of(counts)


def test_uptake_needs_no_enrollment():
    uptake = read_uptake(DOSED.fillna({"second": "1900-01-01"}), ReadOptions.checked(DOSES))
    weeks = (uptake.week - parse_week("2021-24")).tolist()
    assert (weeks, uptake.dose.tolist()) == ([-15, 0, 1, 2, 4], [1, 1, 1, 2, 2])
    assert (uptake.people.tolist(), uptake.attrs["people"]) == ([2, 1, 1, 1, 1], 5)
    assert read_uptake(trial(), ReadOptions.checked(D)) is None
