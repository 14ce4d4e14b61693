"""No table is taken for what it is not."""

from datetime import date

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import kcor
from tests.faults.support import DURATIONS, QUICK, D, E, case
from tests.readers.support import refused, warnings_of
from tests.support import counts_frame, exact_counts

KM = "--time-column time --time-unit days --status-column n.event --group-column strata"
YEARS, MONTHS = "--step year --skip 0 --quiet", "--step month --quiet 12:23"
BEFORE = "each row's events seem to belong to the interval before it"
MOVE = "move between these groups, mostly from unvaccinated to vaccinated"
WEIGHTED = f"{D} --status-column status --weight-column survey_weight --quiet 8:90"
LATE = f"{E} --entry-column late"


@pytest.mark.parametrize(
    ("name", "flags", "causes"),
    [
        ("km_summary", f"{KM} --quiet 8:90", ["Kaplan–Meier table", "column n.risk"]),
        ("km_as_counts", "--quiet 8:90", ["list different times", "put 0 events"]),
        ("events_before_t_censored", f"{YEARS} 1:5", [BEFORE]),
        ("events_before_t", f"{YEARS} 1:9", [BEFORE]),
        ("current_status", "--quiet 40:79", [MOVE, "needs fixed cohorts"]),
        ("current_status_entered", "--quiet 40:79", [MOVE, "needs fixed cohorts"]),
        ("status_by_month", MONTHS, [MOVE, "needs fixed cohorts"]),
        (
            "three_codes",
            f"{D} --status-column status",
            ["0 in 189 rows, 1 in 215 rows, 2 in 196 rows", "--event-value 1,2"],
        ),
    ],
)
def test_refusals(run, name, flags, causes):
    result = run("analyze", name, flags)
    assert result.status == 2
    assert [cause for cause in causes if cause not in result.err] == []
    assert "n_entered" not in result.err


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("survey_weights", WEIGHTED, "looks like sampling weights"),
        ("cumulative_as_hazard", "--quiet 30:100", "hazard looks cumulative"),
        ("status_by_month_entered", MONTHS, "may not be fixed cohorts"),
        (
            "future_group",
            "--event-column died --group-column dose_final --enrollment 2021-44 --quiet 50:110",
            "seems to have immortal time",
        ),
    ],
)
@pytest.mark.slow
def test_grave_doubts_come_before_any_ratio(run, name, flags, cause):
    result = run("analyze", name, f"{flags} --bootstrap 0")
    page = (result.folder / "report.html").read_text()
    assert cause in result.err
    assert result.out.index(cause) < result.out.index("Level")
    assert page.index(cause) < page.index("This is the level")
    assert "anchor may" not in result.err
    assert "immortal" not in cause or "--anchor" not in result.out


@pytest.mark.parametrize(
    ("name", "flags", "level"),
    [
        ("events_before_t_censored", f"{YEARS} 1:5", 0.47),
        ("cumulative_as_hazard", "--quiet 30:100", 0.82),
    ],
)
def test_the_same_data_laid_out_rightly(run, name, flags, level):
    result = run("analyze", f"{name}_control", f"{flags} {QUICK}")
    assert "Warning" not in result.out
    assert pd.read_csv(result.folder / "comparisons.csv").kcor[0] == pytest.approx(level, abs=0.005)


def test_filling_a_kaplan_meier_table_as_told_gives_its_hazard_ratio():
    def filled(rows):
        rows = rows.set_index("t").reindex(range(100))
        left = (rows.n_at_risk - rows.n_events).ffill()
        return rows.fillna({"n_events": 0, "n_at_risk": left}).ffill().reset_index()

    table = pd.concat(
        filled(rows) for _, rows in pd.read_csv(case("km_as_counts")).groupby("cohort_id")
    )
    result = kcor.analyze(table, quiet="8:90", skip=0, bootstrap=0)
    assert result.comparisons.cox_hr[0] == pytest.approx(0.43, abs=0.01)


def test_arithmetic_gives_them_away_under_any_names():
    people = pd.read_csv(case("survey_weights")).set_axis(["days", "died", "arm", "n"], axis=1)
    for days in (people.days, people.days // 30 * 30):
        counts = kcor.read(people.assign(days=days), **DURATIONS, weight_column="n")
        assert "sampling weights" in warnings_of(counts)
    table = pd.read_csv(case("km_summary")).set_axis(["days", "x", "died", "y", "z", "arm"], axis=1)
    with refused("Kaplan–Meier table.*column x"):
        kcor.read(
            table.assign(died=2 - table.index % 2).sample(frac=1, random_state=1), **DURATIONS
        )


def test_other_running_totals():
    counts = counts_frame(exact_counts(), exact_counts())
    running = counts.groupby("cohort").events.cumsum()
    with refused("events seem to be running totals"):
        kcor.analyze(counts.assign(events=running), quiet="80:140")
    survival = counts.assign(hazard=1 - running / 1e5, cohort_id=counts.cohort, outcome="x")
    assert "like survival" in warnings_of(
        kcor.read(survival[["t", "cohort_id", "outcome", "hazard"]])
    )


def test_rows_that_change_group_with_no_id_are_no_fixed_cohorts():
    rng = np.random.default_rng(1)
    dosed, exit_ = rng.uniform(0, 200, 600), rng.exponential(900, 600)
    first = pd.DataFrame({"late": 0, "days": np.minimum(dosed, exit_), "died": exit_ < dosed})
    second = pd.DataFrame({"late": dosed, "days": exit_, "died": True})[dosed < exit_]
    rows = pd.concat([first.assign(arm="before"), second.assign(arm="after")])
    try:
        said = warnings_of(kcor.read(rows, **DURATIONS, entry_column="late"))
    except kcor.InputError as error:
        said = str(error)
    assert "from before to after" in said


def test_a_step_too_long_for_late_entries_is_named(run):
    yearly = run("analyze", "late_entry_no_effect", f"{LATE} --step year --quiet 1:7 {QUICK}")
    assert "whole year of their entry" in yearly.err
    assert "about 7% against another's; give --step month" in yearly.err
    monthly = run("analyze", "late_entry_no_effect", f"{LATE} --step month --quiet 12:84 {QUICK}")
    assert "entrant" not in monthly.err
    assert pd.read_csv(monthly.folder / "comparisons.csv").cox_hr[0] == pytest.approx(1, abs=0.02)


def test_entries_in_whole_steps_are_exact():
    people = pd.read_csv(case("late_entry_no_effect"))
    years = people.assign(days=people.days // 365 + 1, late=people.late // 365)
    options = DURATIONS | {"time_unit": "years", "entry_column": "late", "step": "year"}
    assert "entrant" not in warnings_of(kcor.read(years, **options))


@pytest.mark.parametrize(
    ("name", "flags"), [("two_strata", ""), ("durations", E), ("km_as_counts", "")]
)
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_table_with_no_header(run, tmp_path, name, flags, suffix):
    table, path = pd.read_csv(case(name)), tmp_path / f"data{suffix}"
    (table.to_csv if suffix == ".csv" else table.to_excel)(path, index=False, header=False)
    assert "seems to have no header row" in run("analyze", path, flags).err


@pytest.mark.parametrize("form", ["DATE9", "DATE20", "EDATE12", "ADATE40", "JDATE5", "DATETIME40"])
def test_spss_dates_of_any_width(tmp_path, form):
    """`.ci/lowest` runs this on the oldest pyreadstat, which knows only some widths."""
    seconds = (date(2021, 8, 5) - date(1582, 10, 14)).total_seconds()
    people = pd.DataFrame({"died": [seconds, np.nan], "arm": ["a", "b"]})
    pyreadstat.write_sav(people, str(path := tmp_path / "a.sav"), variable_format={"died": form})
    counts = kcor.read(path, event_column="died", group_column="arm", enrollment="2021-24")
    assert counts.query("events > 0").t.tolist() == [7]
