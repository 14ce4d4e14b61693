"""The weeks before enrollment, from records, from their counts and from KCOR_CMR."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

import kcor
from kcor.analysis.robustness.rollout import standardised_rates
from tests.support import cmr, krf, saved

QUICK = {"quiet": (4, 18), "bootstrap": 0, "controls": False}
FLAGS = "--quiet", "4:18", "--bootstrap", 0, "--no-controls"
KEYS = ["stratum", "cohort", "week"]


def person_by_person(people, weeks):
    """Each is at risk in a week if there on its Monday, under the highest dose given before it."""
    names = ["DeathDate", "CensorDate", "V1Date", "V2Date"]
    died, left, first, second = (pd.to_datetime(people[name]) for name in names)
    is_kept = ~(pd.concat([first, second], axis=1).min(axis=1) > died)
    rows = []
    for week in weeks:
        monday = pd.Timestamp(date.fromisocalendar(*map(int, week.split("-")), 1))
        there = is_kept & ~(died < monday) & ~(left < monday)
        event = (died < monday + pd.Timedelta(weeks=1)) & ~(left < died)
        cohort = np.where(second < monday, "2", np.where(first < monday, "1", "0"))
        decade = people.YearOfBirth // 10 * 10
        one = pd.DataFrame({"cohort": cohort, "week": week, "at_risk": 1, "events": event * 1})
        rows += [
            one.assign(stratum=s)[there] for s in ("all", decade.map(lambda y: f"{y}-{y + 9}"))
        ]
    return pd.concat(rows).groupby(KEYS).sum()


@pytest.mark.parametrize("seed", range(3))
def test_records_are_counted_by_the_doses_held_in_each_week(seed, tmp_path):
    people = krf(600, seed)
    path = saved(people, tmp_path / "people.csv")
    result = kcor.analyze(path, enrollment=["2020-45", "2020-53"], **QUICK)
    assert list(result.rollout) == ["enrollment", *KEYS, "at_risk", "events"]
    for last, (_, rows) in zip(
        ("2020-44", "2020-52"), result.rollout.groupby("enrollment"), strict=True
    ):
        assert rows.week.max() == last and rows.week.min() == "2020-37"
        found = rows[rows.at_risk > 0].set_index(KEYS).drop(columns="enrollment").sort_index()
        expected = person_by_person(people, rows.week.unique())
        pd.testing.assert_frame_equal(found, expected, check_dtype=False)


def test_late_entrants_weights_and_causes():
    people = pd.DataFrame(
        [
            ("", "2021-01-13", "", 1, 0),
            ("2021-01-20", "2021-01-27", "2021-01-05", 10, 1),
            ("", "2021-12-01", "2021-01-18", 100, 0),
            ("", "2021-12-01", "", 1000, 0),
        ],
        columns=["came", "died", "dosed", "n", "flu"],
    ).replace({"came": {"": "2020-01-01"}})
    reading = {"event_column": "died", "dose_columns": "dosed", "entry_column": "came"}
    reading |= {"weight_column": "n", "cause": "flu", "enrollment": "2021-06"}
    rollout = kcor.analyze(people, **reading, **QUICK).rollout.set_index(["cohort", "week"])
    assert list(rollout.at_risk["0"]) == [1101, 1100, 1000, 1000]
    assert list(rollout.at_risk["1"]) == [0, 10, 110, 100]
    assert list(rollout.events) == [1, 0, 0, 0, 0, 0, 10, 0]
    assert list(rollout.cause_events) == [0, 0, 0, 0, 0, 0, 10, 0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("out", "more"),
    [("counts", ()), ("counts.xlsx", ()), ("counts", ("--as", "outcomes", "--bands", "decade"))],
)
def test_aggregated_counts_give_the_same_rollout(command, tmp_path, out, more):
    path = saved(krf(600), tmp_path / "people.csv")
    reading = "--enrollment", "2020-45", "--enrollment", "2020-53", "--by", "Sex"
    assert command("aggregate", path, *reading, *more, "--out", tmp_path / out).status == 0
    for name, inputs in (("direct", (path, *reading)), ("later", (tmp_path / out,))):
        done = command("analyze", *inputs, *FLAGS, "--no-report", "--out", tmp_path / name)
        assert done.status == 0 and "rollout" not in done.err
    direct, later = ((tmp_path / name / "rollout.csv").read_text() for name in ("direct", "later"))
    assert direct == later and "1940-1949/F,2,2020-52" in direct


def test_a_frame_carries_its_rollout_only_while_it_is_unchanged(tmp_path):
    path = saved(krf(600), tmp_path / "people.csv")
    counts = kcor.read(path, enrollment="2020-53")
    assert counts.t.min() == 0 and json.dumps(counts.attrs)
    direct = kcor.analyze(path, enrollment="2020-53", **QUICK).rollout
    pd.testing.assert_frame_equal(kcor.analyze(counts, **QUICK).rollout, direct)
    assert kcor.analyze(counts[counts.Sex == "F"], **QUICK).rollout.empty


@pytest.mark.slow
def test_rounded_counts_hazards_and_plans_hold_none_of_it(command, tmp_path):
    path, out = saved(krf(2000), tmp_path / "people.csv"), tmp_path / "counts"
    for more in (("--round", 5), ("--as", "hazards")):
        assert command("aggregate", path, "--enrollment", "2020-53", "--out", out).status == 0
        assert (out / "rollout.csv.gz").exists()
        assert (
            command("aggregate", path, "--enrollment", "2020-53", *more, "--out", out).status == 0
        )
        assert not (out / "rollout.csv.gz").exists()
    for data, reading in (
        (path, {"enrollment": "2020-53"}),
        (kcor.read(path, enrollment="2020-53"), {}),
    ):
        rounded = kcor.analyze(data, round=5, **reading, **QUICK)
        assert rounded.rollout.empty
        assert "weeks before enrollment are left out" in " ".join(repr(rounded).split())

    counts, pages = cmr(weeks=60), []
    is_early = counts.ISOweekDied < "2021-02"
    for name, factor in (("a", 1), ("b", 2)):
        (tmp_path / name).mkdir()
        dead = counts.Dead.where(~is_early | (counts.Dose == "0"), factor * counts.Dead)
        plan = kcor.plan(saved(counts.assign(Dead=dead), tmp_path / name / "2021_02.csv"))
        pages.append([repr(plan), plan.detectable.to_csv(), plan.windows.to_csv()])
    assert pages[0] == pages[1]


@pytest.mark.parametrize("total", [{"YearOfBirth": -2}, {"Sex": "Total"}])
def test_a_total_is_left_out_before_enrollment_as_it_is_after(tmp_path, total):
    counts = cmr(weeks=40)
    other = cmr(weeks=40).assign(Alive=3 * counts.Alive, Dead=3 * counts.Dead)
    other = other.assign(**{"YearOfBirth": 1940} if "YearOfBirth" in total else {"Sex": "M"})
    both = counts.assign(Alive=4 * counts.Alive, Dead=4 * counts.Dead, **total)
    path = saved(pd.concat([counts, other, both]), tmp_path / "2020_50.csv")
    rollout = kcor.analyze(path, **QUICK).rollout.query("stratum == 'all'")
    assert list(rollout.at_risk) == list(both.Alive[both.ISOweekDied < "2020-50"])


def test_the_stored_rollout_alone_or_twice_is_refused(command, tmp_path):
    path = saved(krf(), tmp_path / "people.csv")
    command("aggregate", path, "--enrollment", "2020-53", "--out", tmp_path / "counts")
    with pytest.raises(kcor.InputError, match="only the weeks before enrollment"):
        kcor.analyze(tmp_path / "counts/rollout.csv.gz")
    saved(pd.read_csv(tmp_path / "counts/rollout.csv.gz"), tmp_path / "counts/unpacked.csv")
    with pytest.raises(kcor.InputError, match="give the rollout only once"):
        kcor.analyze(tmp_path / "counts")


def test_dosing_the_old_first_is_not_drawn_as_a_difference():
    at_risk = np.array([[[1e4, 1e3], [0, 9e3]], [[9e4, 9e4], [0, 0]]])
    rates = np.array([0.01, 0.001])[:, None, None]
    drawn = standardised_rates(at_risk, at_risk * rates, np.array([1e4, 9e4]))
    np.testing.assert_allclose(drawn, [[0.0019, 0.0019], [0.0019, 0.0019], [np.nan, 0.0019]])


def test_the_czech_rollout_is_the_file_s_own_rows(shared):
    path = shared / "data/czech/2021_24.csv.gz"
    rows = pd.read_csv(path).query("1940 <= YearOfBirth < 1950 and ISOweekDied < '2021-24'")
    expected = rows.groupby(["Dose", "ISOweekDied"])[["Alive", "Dead", "Dead_COVID"]].sum()
    result = kcor.analyze(path, cause="Dead_COVID", bootstrap=0, controls=False, cohorts=[0, 2])
    found = result.rollout.query("stratum == '1940-1949' and at_risk > 0")
    np.testing.assert_array_equal(found.iloc[:, -3:], expected[expected.Alive > 0])
