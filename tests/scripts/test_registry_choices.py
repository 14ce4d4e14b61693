import json

import numpy as np
import pandas as pd
import pytest

from kcor.core.settings import Settings
from kcor.core.weeks import parse_week
from scripts.experiments import registry_counts
from scripts.experiments.registry_choices import choose
from scripts.job import Job

WANTED = {
    "enrollments": ["2021-24", "2022-06", "2022-26"],
    "main_enrollment": "2021-24",
    "main_cohorts": ["0", "2"],
    "booster_enrollments": ["2022-26", "2022-06"],
    "booster_cohorts": ["2", "3"],
    "cohorts": ["0", "1", "2", "3"],
    "cause_name": "COVID-19",
}
SETTINGS = Settings(end="2024-16")
V7 = {"fit": "v7", "quiet": "2021-26:2021-36", "wave": "2021-41:2022-12"}
OTHER = {
    "2016-10": {"0": 90_000, "1": 9_000, "4": 30_000},
    "2016-40": {"0": 70_000, "4": 50_000, "5": 2_000},
    "2017-10": {"0": 60_000, "4": 20_000, "5": 40_000},
}
WAVE = range(parse_week("2018-01"), parse_week("2018-15"))


def registry(sizes, last="2019-30", ratios=None, births=(1900, 1910, 1920, 1960)):
    """Expected counts, with one wave. `ratios` multiply the cohorts' death rates."""
    parts = []
    for enrollment, cohorts in sizes.items():
        weeks = np.arange(parse_week(enrollment), parse_week(last) + 1)
        for cohort, size in cohorts.items():
            for birth in births:
                rate = np.where(np.isin(weeks, WAVE), 2, 1) * (ratios or {}).get(cohort, 1)
                rate = rate * (0.001 if birth < 1960 else 0.0001)
                alive = np.round(size * np.cumprod([1, *(1 - rate)]))
                series = {"t": weeks - weeks[0], "at_risk": alive[:-1], "events": -np.diff(alive)}
                keys = {"enrollment": enrollment, "cohort": cohort, "YearOfBirth": birth}
                parts.append(pd.DataFrame(keys | series))
    return pd.concat(parts, ignore_index=True)


def test_a_registry_with_all_that_is_configured_needs_no_choice():
    sizes = dict.fromkeys(["2021-24", "2022-06"], dict.fromkeys("01234", 5000))
    counts = registry(sizes, "2024-41", births=(1930, 1940, 1950)).assign(cause_events=0)
    design = choose(counts, WANTED, SETTINGS)
    assert (design.choices, design.lacks, design.cohorts) == ((), (), tuple("0123"))
    assert (design.main.enrollment, design.booster.enrollment) == ("2021-24", "2022-06")
    assert design.settings(V7, "2021-24").wave == V7["wave"]


def test_another_registry_gets_its_largest_comparisons_and_calm_windows():
    design = choose(registry(OTHER), WANTED, SETTINGS)
    assert design.enrollments == tuple(OTHER)
    assert (design.main.enrollment, *design.main.cohorts) == ("2016-40", "0", "4")
    assert (design.booster.enrollment, design.booster.cohort) == ("2017-10", "5")
    assert [first for first, _ in design.births] == [1900, 1910, 1920]
    for enrollment in OTHER:
        settings = design.settings({"cohorts": WANTED["cohorts"]}, enrollment)
        first, last = map(parse_week, settings.quiet[0].split(":"))
        assert parse_week(enrollment) < first < last <= parse_week("2019-30")
        assert not set(WAVE) & set(range(first, last + 1))
        assert settings.cohorts == ("0", "1", "4", "5")
        assert design.settings(V7, enrollment).quiet == settings.quiet
    said = " ".join(design.choices)
    assert all(words in said for words in ("2016-10, 2016-40 and 2017-10", "4 against 0"))
    assert design.windows["2016-40"].replace(":", " to ") in said
    assert "no cause of death" in design.lacks[0]


def test_the_comparisons_do_not_depend_on_which_cohort_dies_faster():
    one, other = (
        choose(registry(OTHER, ratios={"1": 1 / ratio, "4": ratio, "5": ratio}), WANTED, SETTINGS)
        for ratio in (0.3, 3)
    )
    assert one.comparisons == other.comparisons


def test_the_keys_override_the_choice():
    wanted = WANTED | {"main_enrollment": "2016-10", "main_cohorts": ["0", "1"]}
    settings = SETTINGS.changed(quiet="2017-30:2018-30", end="2019-01")
    design = choose(registry(OTHER), wanted, settings)
    assert (design.main.enrollment, design.main.cohort, design.end) == ("2016-10", "1", "2019-01")
    assert design.settings(settings.model_dump(), "2017-10").quiet == settings.quiet
    assert not any("first comparison" in one or "windows" in one for one in design.choices)


@pytest.mark.parametrize(
    ("sizes", "lack"),
    [
        ({"2019-25": {"0": 9000, "1": 9000}}, "No quiet window was found for the enrollment"),
        ({"2016-10": {"0": 90_000}}, "No enrollment has both two cohorts"),
    ],
)
def test_a_registry_that_allows_no_comparison_says_why(sizes, lack):
    design = choose(registry(sizes), WANTED, SETTINGS)
    assert design.main is None
    assert lack in design.lacks[0]


@pytest.mark.parametrize("year", [2015, 2025])
def test_records_of_other_years_are_enrolled_when_uptake_has_levelled_off(tmp_path, year):
    rng, start = np.random.default_rng(1), pd.Timestamp(f"{year}-03-02")
    dosed, died = (
        start + pd.to_timedelta(rng.integers(*days, 400), "D") for days in ((0, 56), (90, 600))
    )
    people = pd.DataFrame({"dosed": dosed.where(np.arange(400) % 2 == 0), "died": died})
    people.to_csv(records := tmp_path / "people.csv", index=False)
    params = {"reading": {"event_column": "died", "dose_columns": ["dosed"]}, "cause": "Dead_COVID"}
    params |= {"enrollments": WANTED["enrollments"], "synthetic": False, "czech": None}
    outputs = {name: tmp_path / name for name in ("counts.csv", "rollout.csv", "source.json")}
    registry_counts.run(Job(params, [records], outputs))
    source = json.loads(outputs["source.json"].read_text())
    (enrollment,) = source["enrollments"]
    assert source["by_uptake"]
    assert 7 <= parse_week(enrollment) - parse_week(f"{year}-10") <= 10
