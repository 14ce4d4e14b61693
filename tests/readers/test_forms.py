"""One population gives the same counts as people, frequencies, episodes, dates and counts."""

from datetime import date, timedelta
from itertools import product

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter
from lifelines.utils import survival_table_from_events

import kcor
from tests.readers.support import written

pytestmark = pytest.mark.slow

NAMES = {"status_column": "status", "group_column": "arm"}
UNITS = {"days": 1, "weeks": 7, "months": 30.4375, "years": 365.25}
# The event, censoring, and the options that say which is which.
CODINGS = [
    (1, 0, {}),
    (True, False, {}),
    (2, 1, {"event_value": 2}),
    (0, 1, {"event_value": 0}),
    ("Dead, of disease", "Alive", {"event_value": "Dead, of disease"}),
    ("+", "-", {"event_value": "+"}),
    ("relapse", None, {"event_value": "relapse", "blank_censors": True}),
]
MONDAY = date(2021, 6, 14)


def population(seed, late, people=300, days=800):
    """In whole days, with many people alike. Some leave on day 0.

    Nobody enters on the day when another is censored, which only an ID could tell from episodes.
    """
    rng = np.random.default_rng(seed)
    start = (rng.integers(0, days // 2, people) | 1) * (rng.random(people) < late)
    time = np.minimum(start + rng.integers(0, days, people) + (start > 0), days)
    status = (rng.random(people) < 0.7) & (time < days)
    time += ~status & (time % 2 == 1)
    frame = pd.DataFrame({"start": start, "time": time, "status": status.astype(int)})
    frame.loc[:1, ["start", "time"]] = 0
    return frame.assign(arm=rng.choice(["A", "B"], people)).sample(
        frac=1.5, replace=True, random_state=rng
    )


def counted(people, step_of_day):
    """Straight from the definition: at risk in a step if at risk on one of its days."""
    first = [step_of_day(start + 1) if start else 0 for start in people.start]
    people = people.assign(first=first, last=list(map(step_of_day, people.time)))
    rows = [
        (
            arm,
            t,
            ((own["first"] <= t) & (t <= own["last"])).sum(),
            own.status[own["last"] == t].sum(),
        )
        for arm, own in people.groupby("arm")
        for t in range(people["last"].max() + 1)
    ]
    return pd.DataFrame(rows, columns=["cohort", "t", "at_risk", "events"])


def assert_counts(counts, expected, people):
    pd.testing.assert_frame_equal(counts[list(expected)], expected, check_dtype=False)
    assert counts.at_risk[counts.t == 0].sum() + np.sum(counts.get("entered", 0)) == people


def episodes(people, rng):
    rows = []
    for who, (start, time, status, arm) in enumerate(people.itertuples(index=False)):
        cuts = sorted(set(rng.integers(start + 1, time, 3))) if time > start + 1 else []
        spans = zip([start, *cuts], [*cuts, time], strict=True)
        rows += [
            (first, last, int(status and last == time), arm, f"P{who}") for first, last in spans
        ]
    return pd.DataFrame(rows, columns=[*people, "who"]).sample(frac=1, random_state=rng)


def forms(people, rng):
    entry = {"entry_column": "start"}
    yield people, entry
    yield people.value_counts().rename("n").reset_index(), entry | {"weight_column": "n"}
    yield (rows := episodes(people, rng)), entry | {"id_column": "who"}
    yield rows.drop(columns="who"), entry
    if not people.start.any():
        yield people.drop(columns="start"), {}


def coded(rows, event, censored):
    return rows.assign(status=[event if status else censored for status in rows.status])


@pytest.mark.parametrize("late", [0, 0.4])
def test_every_form_unit_and_coding_gives_the_same_counts(tmp_path, late):
    people, rng = population(1, late), np.random.default_rng(2)
    expected = counted(people, lambda day: day // 7)
    for (rows, options), (unit, days) in product(forms(people, rng), UNITS.items()):
        rows = rows.assign(
            **{name: rows[name] / days for name in ("start", "time") if name in rows}
        )
        # Every coding meets every form in days, and a random one in each other unit.
        for event, censored, meaning in (
            CODINGS if days == 1 else [CODINGS[rng.integers(len(CODINGS))]]
        ):
            path = written(tmp_path, coded(rows, event, censored))
            counts = kcor.read(
                path, time_column="time", time_unit=unit, **NAMES, **options, **meaning
            )
            assert_counts(counts, expected, len(people))
    summary = expected.set_axis(["cohort_id", "t", "n_at_risk", "n_events"], axis=1)
    late_entries = (
        people[people.start > 0]
        .groupby(["arm", (people.start[people.start > 0].to_numpy() + 1) // 7])
        .size()
    )
    entered = [late_entries.get(key, 0) for key in zip(expected.cohort, expected.t, strict=True)]
    assert_counts(
        kcor.read(summary.assign(outcome="death", n_entered=entered)), expected, len(people)
    )


def calendar_months(day):
    when = MONDAY + timedelta(int(day))
    return 12 * (when.year - 2021) + when.month - 6


@pytest.mark.parametrize(
    ("step", "of_length", "of_date"),
    [
        ("day", lambda day: day, lambda day: day),
        ("week", lambda day: day // 7, lambda day: day // 7),
        ("month", lambda day: int(day / 30.4375), calendar_months),
        ("year", lambda day: int(day / 365.25), lambda day: (calendar_months(day) + 5) // 12),
    ],
)
def test_every_step_as_lengths_and_as_dates(command, tmp_path, step, of_length, of_date):
    people, rng = population(3, 0.4, days=200 if step == "day" else 800), np.random.default_rng(4)
    lengths, dates = counted(people, of_length), counted(people, of_date)
    for rows, options in forms(people, rng):
        options = options | NAMES | {"step": step}
        counts = kcor.read(rows, time_column="time", time_unit="days", **options)
        assert_counts(counts, lengths, len(people))
        rows = rows.assign(
            **{
                name: [MONDAY + timedelta(int(day)) for day in rows[name]]
                for name in ("start", "time")
            }
        )
        options |= {"event_column": "time", "enrollment": "2021-24", "end": int(dates.t.max())}
        assert_counts(counts := kcor.read(rows, **options), dates, len(people))
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    assert (
        command("aggregate", written(tmp_path, rows), *flags, "--out", tmp_path / "o").status == 0
    )
    pd.testing.assert_frame_equal(
        kcor.read(tmp_path / "o")[list(counts)], counts, check_dtype=False
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("late", [0, 0.5])
def test_daily_risk_sets_equal_those_of_lifelines(seed, late):
    people = population(seed, late, days=120)
    options = {"time_column": "time", "time_unit": "days", "entry_column": "start", "step": "day"}
    counts = kcor.read(people, **options, **NAMES)
    for arm, own in people.groupby("arm"):
        ours = counts[counts.cohort == arm].set_index("t")
        table = survival_table_from_events(own.time, own.status, own.start)
        # Its table has entrants at risk on their day, and its estimators take them out.
        at_risk = table.at_risk - table.entrance.where(table.index > 0, 0)
        assert ours.at_risk[table.index.astype(int)].tolist() == at_risk.tolist()
        assert ours.events[table.index.astype(int)].tolist() == table.observed.tolist()
        curve = KaplanMeierFitter().fit(own.time, own.status, entry=own.start).predict(ours.index)
        np.testing.assert_allclose((1 - ours.events / ours.at_risk).cumprod().ffill(), curve)
