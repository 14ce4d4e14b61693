import json

import numpy as np
import pandas as pd
import pytest

import kcor
from kcor.analysis.plan.timeline import Timeline
from kcor.analysis.plan.uptake import levelled_off
from kcor.core.settings import Settings
from kcor.core.weeks import parse_week
from tests.analysis.robustness.cases import WEEKS, as_hazards, registry, with_late_entry
from tests.support import krf, outcome_summary, saved, step

WAVE = step(1.8, 20, 29, WEEKS)
CELL = ["YearOfBirth", "Sex"]


@pytest.fixture(scope="module")
def counts():
    return registry(factor=WAVE, enrollment="2021-24")


def dealt(counts, share, seed=0):
    """Each week's events go to cohort 1 with this chance. Sizes and weekly totals stay."""
    counts = counts.sort_values(["cohort", *CELL, "t"], ignore_index=True)
    totals = counts.groupby([*CELL, "t"]).events.sum().to_numpy(int)
    second = np.random.default_rng(seed).binomial(totals, share)
    counts["events"] = np.concatenate([totals - second, second]).astype(float)
    series = counts.groupby(["cohort", *CELL])
    return counts.assign(
        at_risk=series.at_risk.transform("first") - series.events.cumsum() + counts.events
    )


def everything(plan, folder):
    kcor.write(plan, folder)
    return {path.name: path.read_bytes() for path in folder.iterdir()} | {"said": repr(plan)}


@pytest.mark.slow
def test_dealing_the_events_out_differently_changes_no_byte(counts, tmp_path):
    few, many = (dealt(counts, share) for share in (0.2, 0.8))
    assert few.events[few.cohort == "1"].sum() < many.events[many.cohort == "1"].sum() / 3
    one, other = (
        everything(kcor.plan(data, controls=False), tmp_path / name)
        for name, data in (("few", few), ("many", many))
    )
    assert set(one) == {"plan.html", "windows.csv", "settings.json", "said"}
    assert one == other


def test_the_controls_do_not_tell_which_cohort_is_which(counts):
    """They alone read the cohorts' own events. Equal sizes let the labels be swapped."""
    swapped = counts.assign(cohort=counts.cohort.map({"0": "1", "1": "0"}))
    one, other = (kcor.plan(data, interval="delta") for data in (counts, swapped))
    assert repr(one) == repr(other)
    pd.testing.assert_frame_equal(one.controls, other.controls)
    pd.testing.assert_frame_equal(one.detectable, other.detectable)
    assert list(one.controls.columns) == ["kind", "about", "missed", "median", "low", "high"]
    assert (one.controls.about % 10 == 0).all() and one.controls.about.iloc[0] >= 10


def test_choosing_cohorts_shows_nothing_of_their_events(counts):
    third = counts[counts.cohort == "1"].assign(cohort="2")
    three = pd.concat([counts, third], ignore_index=True)
    one, other = (kcor.plan(three, cohorts=c, reference=0, interval="delta") for c in (1, [1, 2]))
    pd.testing.assert_frame_equal(one.controls, other.controls)
    surveys = (plan._design.timelines[0].survey for plan in (one, other))
    assert all(survey.events.sum() == three.events.sum() for survey in surveys)


def test_later_sizes_are_too_coarse_to_subtract(counts):
    later = counts[counts.t >= 4].assign(enrollment="2021-28", t=lambda rows: rows.t - 4)
    plan = kcor.plan(pd.concat([counts, later]), controls=False, interval="delta")
    assert set(plan.cohorts.n[plan.cohorts.stratum == "all"]) == {200_000}
    best = plan.windows[plan.windows["rank"] == 1]
    assert {f"{a}:{b}" for a, b in zip(best["first"], best["last"], strict=True)} == {
        *plan.settings["quiet"]
    }


def test_the_detectable_change_is_that_of_the_closed_form():
    """With no frailty to find and a window over everything, the level's error is nearly Poisson."""
    counts = registry(years=[1950])
    plan = kcor.plan(counts, quiet="6:99", interval="delta", controls=False)
    events = counts.events[counts.t >= 2].sum() / 2
    in_anchor = counts.events[counts.t.between(2, 5)].sum() / 2
    row = plan.detectable.iloc[0]
    assert np.log(row.level) == pytest.approx(2.8 * np.sqrt(2 / events), rel=0.15)
    assert np.log(row.change) == pytest.approx(2.8 * np.sqrt(2 / in_anchor - 2 / events), rel=0.05)


def test_positive_controls_recover_an_effect_after_the_window():
    plan = kcor.plan(registry(), quiet="30:69", controls=False, interval="delta")
    rows = plan.positive_controls.set_index(["fit", "timing"]).loc["least-squares"]
    assert list(rows.index) == ["none", "before", "inside", "after"]
    assert 1.04 < rows.truth["after"] < 1 + 0.2 * 30 / 98
    for timing in ("none", "after"):
        assert rows.kcor_anchored[timing] == pytest.approx(rows.truth[timing], abs=0.025)
    assert rows.share_flagged["none"] < 0.15 < 0.7 < rows.share_flagged["before"]


def test_an_analysis_follows_the_plan_and_lists_changes(command, tmp_path):
    data, out = saved(outcome_summary(60), tmp_path / "in.csv"), tmp_path / "plan"
    run = command("plan", data, "--out", out, "--bootstrap", 20, "--name", "<b>=1")
    assert run.status == 0 and "Too few negative controls" in run.out
    assert "<b>" not in (out / "plan.html").read_text()
    best = pd.read_csv(out / "windows.csv", dtype=str).iloc[0]
    for changes, expected in (((), {}), (("--skip", 3), {"skip": {"planned": 2, "now": 3}})):
        flags = "--settings", out / "settings.json", "--out", tmp_path / "a", "--no-report"
        assert command("analyze", data, *flags, *changes).status == 0
        record = json.loads((tmp_path / "a/settings.json").read_text())
        assert record["settings"]["quiet"] == [f"{best['first']}:{best['last']}"]
        assert record["changed_since_plan"] == expected
    refused = command("plan", data, "--out", tmp_path / "a")
    assert refused.status == 2 and "holds an analysis" in refused.err


def test_records_are_enrolled_where_uptake_levels_off(tmp_path):
    records = krf(3000)
    plan = kcor.plan(records, bootstrap=0)
    last_dose = pd.to_datetime(records.V2Date).max().strftime("%G-%V")
    assert abs(parse_week(plan.settings["enrollment"][0]) - parse_week(last_dose)) <= 2
    kcor.write(plan, tmp_path)
    assert "Doses given in each week" in (tmp_path / "plan.html").read_text()


def test_each_campaign_has_one_lull():
    doses = np.concatenate([[100] * 10, [5] * 20, [60] * 8, [1] * 30])
    uptake = pd.DataFrame({"week": parse_week("2021-01") + np.arange(68), "people": doses})
    assert levelled_off(uptake) == ["2021-11", "2021-39"]


def test_a_given_window_is_kept_with_a_warning(counts):
    plan = kcor.plan(counts, quiet="10:60", controls=False, interval="delta")
    assert plan.settings["quiet"] == ["10:60"]
    assert any("holds a wave" in text for text in plan.warnings)


def test_without_a_window_none_is_planned(counts, tmp_path):
    plan = kcor.plan(counts[counts.t < 10])
    assert "There is no quiet window" in repr(plan) and "quiet" not in plan.settings
    assert everything(plan, tmp_path)["windows.csv"] == b"enrollment,rank,first,last\n"


def test_late_entry_has_no_positive_controls(counts, tmp_path):
    plan = kcor.plan(with_late_entry(counts), controls=False)
    assert set(plan.cohorts.n[plan.cohorts.stratum == "all"]) == {210_000}
    assert plan.detectable.change.notna().all()
    assert b"enter late cannot be split" in everything(plan, tmp_path)["plan.html"]


def test_what_cannot_be_blind_is_refused(counts):
    with pytest.raises(kcor.InputError, match="needs counts of events"):
        kcor.plan(as_hazards(counts))
    with pytest.raises(kcor.InputError, match="leaves no follow-up"):
        kcor.plan(counts, end="2020-01")
    with pytest.raises(kcor.InputError, match="fewer than two cohorts"):
        kcor.plan(counts[counts.cohort == "0"])


def test_the_czech_window_avoids_the_waves_and_the_lag(shared):
    timeline = Timeline.of(kcor.read(shared / "data/czech/2021_24.csv.gz"), Settings())
    marked = [wave.split(":") for wave in timeline.waves]
    assert all(any(a <= peak <= b for a, b in marked) for peak in ("2021-48", "2022-52"))
    first, last = timeline.windows[0].split(":")
    assert first > "2023-03" and last <= timeline.last_complete < "2024-30"


def test_a_tiny_cohort_is_not_called_precise():
    counts = registry(years=[1940, 1950])
    scale = np.where(counts.cohort == "1", 0.01, 1)
    plan = kcor.plan(counts.assign(**counts[["at_risk", "events"]].mul(scale, axis=0)), bootstrap=0)
    assert plan.detectable.change.isna().all() and "too small to measure" in repr(plan)


def test_a_trial_is_told_what_its_ratios_leave_out(shared):
    """1,718 of the stroke trial's 4,370 deaths come in its first two weeks."""
    columns = {"time_column": "TD", "status_column": "DIED", "group_column": "RXASP"}
    path = shared / "data/samples/stroke_trial.csv"
    plan = kcor.plan(path, **columns, time_unit="days", drop_missing=True, bootstrap=50)
    said = " ".join(repr(plan).split())
    assert "leave out weeks 0 to 1 (0 to 14 days), with 39% of all events" in said
    assert "-fold within it, and KCOR will put all of that down to frailty" in said
    assert "near the end of week 34 (245 days)" in said
    assert f"or above {plan.detectable.level.min():.2f}" in said
