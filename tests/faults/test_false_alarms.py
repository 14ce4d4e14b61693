"""The checks of what KCOR assumes are quiet on ordinary data.

`KCOR_FUZZ=25 pytest -s` runs 25 times as many simulations, and prints the rates.
"""

import os
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from lifelines import datasets

import kcor
from kcor.analysis.estimation.immortal import immortal_time
from kcor.analysis.preparation.enrollment import prepare
from kcor.core.settings import Settings
from tests.faults.support import DURATIONS
from tests.readers.support import warnings_of

SIGNS = ("sampling weights", "hazard looks", "fixed cohorts", "late entrant counts")
RUNS = 20 * int(os.environ.get("KCOR_FUZZ", "1"))
SUMMARY = {
    "cohort": "cohort_id",
    "at_risk": "n_at_risk",
    "events": "n_events",
    "entered": "n_entered",
}


def alarms(data, skip=0, **options):
    """On reading the data, its counts, and its hazards. A refusal is an alarm too."""
    try:
        counts = kcor.read(data, **options)
        said = warnings_of(counts)
        if not counts.enrollment.any():
            stated = counts.drop(columns="enrollment").rename(columns=SUMMARY).assign(outcome="x")
            said += warnings_of(kcor.read(stated))
            hazard = -np.log1p(-(stated.n_events / stated.n_at_risk).fillna(0).clip(upper=0.99))
            said += warnings_of(
                kcor.read(stated[["t", "cohort_id", "outcome"]].assign(hazard=hazard))
            )
    except kcor.InputError as error:
        return [str(error)]
    prepared = prepare(counts, Settings.checked({"quiet": "0:9999", "skip": skip, "anchor": 1}))
    immortal = [one for e in prepared.enrollments for one in immortal_time(e.table, e.follow_up)]
    return [sign for sign in SIGNS if sign in said] + ["immortal"] * len(immortal)


def study(rng, size):
    """Two or three arms, each with its own size, shape of hazard, censoring and late entry."""
    arms = []
    for arm in "abc"[: rng.integers(2, 4)]:
        n = int(size * rng.uniform(0.3, 1))
        frailty = rng.gamma(shape := rng.uniform(0.5, 5), 1 / shape, n)
        event = rng.uniform(300, 3000) * (rng.exponential(size=n) / frailty) ** rng.uniform(
            0.7, 1.5
        )
        exit_ = np.minimum(rng.exponential(rng.uniform(500, 5000), n), 1000)
        late = (rng.random(n) < rng.choice([0, 0.3, 0.7])) * rng.uniform(0, rng.uniform(50, 600), n)
        rows = {"days": np.ceil(np.minimum(event, exit_)), "died": event < exit_, "late": late // 1}
        arms.append(pd.DataFrame(rows).assign(arm=arm).query("days > late"))
    people = pd.concat(arms, ignore_index=True)
    return people.assign(
        number=people.days.rank(method="first", ascending=False), left=1000 - people.days
    )


@pytest.mark.slow
def test_simulations_with_censoring_and_late_entry():
    rng, found = np.random.default_rng(26), Counter()
    for _ in range(RUNS):
        people = study(rng, 10 ** rng.uniform(1.7, 4.3))
        found.update(alarms(people, **DURATIONS, entry_column="late", id_column="none"))
    print(f"{RUNS} simulations: {found}")
    assert found.total() <= RUNS // 50


@pytest.mark.slow
def test_frequency_tables_with_large_true_counts():
    rng, found = np.random.default_rng(27), Counter()
    for _ in range(RUNS):
        people, width = study(rng, 10 ** rng.uniform(3, 5.3)), rng.choice([1, 7, 30])
        people = people.assign(
            days=people.days // width * width,
            region=rng.geometric(rng.choice([1, 0.6]), len(people)),
        )
        table = people.groupby(["days", "died", "arm", "region"]).size().reset_index(name="n")
        found.update(alarms(table.drop(columns="region"), **DURATIONS, weight_column="n"))
    print(f"{RUNS} frequency tables: {found}")
    assert found.total() <= RUNS // 50


@pytest.mark.parametrize(
    ("name", "time", "unit", "status", "group", "more"),
    [
        ("rossi", "week", "weeks", "arrest", "fin", {}),
        ("waltons", "T", "days", "E", "group", {"step": "day"}),
        ("leukemia", "t", "weeks", "status", "Rx", {}),
        ("lung", "time", "days", "status", "sex", {}),
        ("gbsg2", "time", "days", "cens", "horTh", {}),
        ("kidney_transplant", "time", "days", "death", "black_male", {}),
        ("larynx", "time", "years", "death", "Stage_IV", {"step": "month"}),
        ("dd", "duration", "years", "observed", "democracy", {"step": "year"}),
        ("canadian_senators", "diff_days", "days", "observed", "Province / Territory", {}),
        ("lymphoma", "Time", "days", "Censor", "Stage_group", {"event_value": 1}),
        ("multicenter_aids_cohort_study", "T", "years", "D", "half", {"entry_column": "W"}),
        (
            "stanford_heart_transplants",
            "stop",
            "days",
            "event",
            "surgery",
            {"entry_column": "start"},
        ),
    ],
)
def test_lifelines_data_sets(name, time, unit, status, group, more):
    people = getattr(datasets, f"load_{name}")()
    people = people.assign(half=people.index % 2)
    options = {"time_column": time, "time_unit": unit, "status_column": status}
    assert alarms(people, **options, group_column=group, id_column="none", **more) == []


@pytest.mark.parametrize("skip", [0, 2])
def test_the_czech_counts(shared, skip):
    assert alarms(shared / "data/czech", skip) == []


@pytest.mark.parametrize("group", ["RXASP", "RCONSC", "SEX"])
def test_the_stroke_trial(shared, group):
    options = {"time_column": "TD", "status_column": "DIED", "group_column": group}
    trial = shared / "data/samples/stroke_trial.csv"
    assert alarms(trial, **DURATIONS | options, drop_missing=True) == []
