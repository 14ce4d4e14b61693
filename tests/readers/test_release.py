"""Rounded counts tell nothing of the exact ones, and each level of counts gives the same KCOR."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kcor
from kcor.readers.inputs import validate_counts
from kcor.readers.release import rounded
from tests.readers.support import refused

KEYWORDS = {
    "time_column": "week",
    "time_unit": "weeks",
    "status_column": "died",
    "group_column": "arm",
}
READING = [f"--{name.replace('_', '-')}={value}" for name, value in KEYWORDS.items()]


def registry(seed=1, people=150):
    """Everything comes in fives, so a person or two more in a series rounds away."""
    draw = np.random.default_rng(seed)
    week = draw.geometric(0.03, people)
    frame = pd.DataFrame({"week": week.clip(max=40), "died": (week < 40).astype(int)})
    frame = frame.assign(arm=draw.choice(["a", "b"], people), site=draw.choice(["x", "y"], people))
    return pd.concat([frame] * 5, ignore_index=True)


def contents(path):
    files = [path] if path.is_file() else path.iterdir()
    return {"" if file == path else file.name: file.read_bytes() for file in files}


@pytest.mark.parametrize(
    ("arguments", "suffix"),
    [
        ("analyze --quiet 5:35 --bootstrap 20 --by site", ""),
        ("aggregate --by site", ""),
        ("aggregate --enrollment 2021-24", ".xlsx"),
        ("aggregate --as hazards", ""),
    ],
)
@pytest.mark.slow
def test_registries_that_round_alike_give_the_same_bytes(command, tmp_path, arguments, suffix):
    few_more = pd.DataFrame(
        [(3, 1, "a", "x"), (9, 0, "b", "y"), (55, 1, "b", "x"), (7, 1, "rare", "z")],
        columns=registry().columns,
    )
    registries = {"one": registry(), "other": pd.concat([few_more, registry()]).assign(note="n")}
    written, printed = [], []
    for name, people in registries.items():
        people.to_csv(path := tmp_path / f"{name}.csv", index=False)
        out = tmp_path / f"{name}-out{suffix}"
        result = command(*arguments.split(), path, *READING, "--round", 5, "--out", out)
        assert result.status == 0, result.err
        written.append(contents(out))
        printed.append(result.out)
    assert written[0] == written[1]
    assert all("Not for release: rounding" in text for text in printed)
    assert printed[0] != printed[1]


def test_rounding_by_hand():
    """12 people; 3, 4 and 8 have died by the end of each week; 3 are censored in the second."""
    counts = pd.DataFrame({"t": range(3), "at_risk": [12, 9, 5], "events": [3, 1, 4]})
    after = rounded(counts.assign(enrollment="", cohort="a"), 5)
    assert after[["at_risk", "events"]].to_numpy().tolist() == [[10, 5], [5, 0]]


def test_rounding_comes_after_summing():
    people = registry().head(150)
    whole = kcor.read(people, **KEYWORDS, round=10)
    by_site = kcor.read(people, **KEYWORDS, by="site")
    summed = kcor.analyze(by_site, by="none", round=10, quiet="5:35", bootstrap=0)
    assert summed.hazards.events.tolist() == whole.events.tolist()


@given(st.lists(st.tuples(*[st.integers(0, 9)] * 4), min_size=2, max_size=12), st.integers(2, 10))
@pytest.mark.slow
def test_rounded_counts_are_a_cohort_near_the_exact_one(weeks, multiple):
    entered, of_cause, of_others, censored = np.array(weeks).T
    entered[0], events = 0, of_cause + of_others
    at_risk = 300 + entered.cumsum() - np.r_[0, (events + censored).cumsum()[:-1]]
    values = {"at_risk": at_risk, "events": events, "entered": entered, "cause_events": of_cause}
    counts = pd.DataFrame({"enrollment": "", "cohort": "a", "t": range(len(weeks)), **values})
    after = validate_counts(rounded(counts, multiple), [])
    assert not (after.drop(columns=["enrollment", "cohort", "t"]) % multiple).any(axis=None)
    assert abs(after.events.cumsum() - events.cumsum()).max() <= multiple / 2
    assert abs(after.at_risk - at_risk).max() <= 1.5 * multiple
    assert (after.cause_events <= after.events).all()


def test_hazards_cannot_be_rounded():
    hazards = pd.DataFrame({"t": [0, 1], "cohort_id": 0, "outcome": "x", "hazard": 0.1})
    with refused("needs counts"):
        kcor.read(hazards, round=5)


@pytest.mark.parametrize("calendar", [[], ["--enrollment", "2021-24"]])
@pytest.mark.parametrize("level", ["counts", "outcomes", "hazards"])
@pytest.mark.parametrize("suffix", ["", ".xlsx"])
@pytest.mark.slow
def test_each_level_gives_the_same_kcor(command, tmp_path, level, calendar, suffix):
    registry().to_csv(path := tmp_path / "people.csv", index=False)
    out = tmp_path / f"out{suffix}"
    flags = *READING, *calendar, "--by", "site", "--as", level
    assert command("aggregate", path, *flags, "--out", out).status == 0
    quick = {"quiet": "5:35", "bootstrap": 0}
    direct = kcor.analyze(path, **KEYWORDS, by="site", **quick).kcor
    again = kcor.analyze(out, **quick).kcor
    assert set(again.enrollment) == {"".join(calendar[1:])}
    for site in "xy":
        expected = direct.kcor[direct.stratum == site].tolist()
        assert again.kcor[again.stratum == site].tolist() == pytest.approx(expected, nan_ok=True)


def test_an_input_is_never_replaced(command, tmp_path):
    registry().to_csv(path := tmp_path / "people.csv", index=False)
    command("aggregate", path, *READING, "--out", out := tmp_path / "out")
    before = contents(out)
    assert "would replace the input" in command("aggregate", out, "--round", 9, "--out", out).err
    assert contents(out) == before
