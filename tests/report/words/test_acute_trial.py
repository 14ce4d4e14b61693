"""A trial after an acute illness: many die at once, and a few are followed for years."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import kcor
from kcor.analysis.result.verdict import Failure
from kcor.core.messages import for_command
from kcor.core.settings import Settings
from kcor.method.checks.interface import Advice, Finding, Status
from kcor.report.frames import Frames
from kcor.report.words.finding import RECOVERY, leading_finding
from kcor.report.words.methods import methods
from kcor.report.words.next_step import next_step
from kcor.report.words.reasons import reasons_for
from kcor.report.words.tables import results_table, table_notes
from kcor.report.words.warnings import warnings_of
from tests.report.cases import analysis_of
from tests.report.words.test_summary import flowing

SIZE = 12_000
READING = {"time_column": "days", "time_unit": "days", "status_column": "died"}
READING |= {"group_column": "arm", "drop_missing": True}


@cache
def people():
    """Frailty has variance 12. The ward `icu` is small, and most of it dies in the first month."""
    rng = np.random.default_rng(8)
    ward = np.where(np.arange(SIZE) < 120, "icu", "general")
    event = rng.exponential(60, SIZE) / rng.gamma(1 / 12, 12, SIZE).clip(1e-9)
    event[:100] = rng.uniform(0, 35, 100)
    event[100:104] = 60, 70, 80, 90
    leaves = np.where(np.arange(SIZE) >= SIZE - 8, 1400, 220)
    days = np.ceil(np.minimum(event, leaves))
    days[200:203] = np.nan
    arm = np.resize(["A", "B"], SIZE)
    return pd.DataFrame({"days": days, "died": (event <= leaves) * 1, "arm": arm, "ward": ward})


def deaths(first, stop, arms="AB"):
    """The first day is day 0."""
    rows = people()[people().arm.isin(list(arms))]
    return int(rows.died[(rows.days >= first) & (rows.days < stop)].sum())


@cache
def result_of(**settings):
    settings = {"quiet": "6:30", "at": 26, "bootstrap": 0, "controls": False} | settings
    return kcor.analyze(people(), **READING, **settings)._result


def headline(result):
    return leading_finding(result)[0]


def travelling_text(result):
    notes = " ".join(table_notes(result))
    return notes, methods(result, {"kcor_version": "0"}).paragraph


@pytest.mark.parametrize("settings", [{}, {"by": "ward"}])
def test_a_skip_that_holds_many_events_is_told_wherever_the_ratio_is(settings):
    result, early, events = result_of(**settings), deaths(0, 14), deaths(0, 189)
    share = f"{early / events:.0%}"
    assert headline(result).startswith(
        f"Among those who came through the first 14 days (when {share} of the events occurred)"
    )
    for text in travelling_text(result):
        assert "leave out the first 14 days" in text
        assert f"{early:,} of the {events:,} events ({share})" in text
    row = results_table(result).iloc[0]
    used = f"{deaths(14, 189, 'B'):,} v {deaths(14, 189, 'A'):,}"
    assert row["Events after the first 14 days"] == used
    assert row["Read in week"] == "26 (189 days)"


def test_a_small_skip_is_in_the_notes_but_not_in_the_headline():
    result = analysis_of("ages")._result
    assert headline(result).startswith("Allowing for")
    assert all("leave out the first 2 weeks" in text for text in travelling_text(result))
    assert not any("leave out" in text for text in travelling_text(result_of(skip=0)))


def test_a_withheld_stratum_is_marked_as_part_of_its_pool():
    table = results_table(result_of(by="ward")).set_index("Strata of ward")
    assert list(table.index) == ["2 pooled", "general (joined)", "icu (joined)"]
    assert list(table.iloc[2][["KCOR (level) [95%]", "Checks"]]) == ["–", "too few in the window"]


def test_the_level_has_its_own_range_under_other_settings():
    result = result_of()
    others = Frames(result).sensitivity().kcor
    levels = f"{others.min():.2f} to {others.max():.2f}"
    assert f"levels of {levels} (with this fit) and changes of" in flowing(result)
    assert results_table(result)["Level, other settings"][0] == levels


def with_large_theta(comparison, is_large):
    def changed(side):
        (one,) = side.strata
        return replace(side, strata=(replace(one, fit=one.fit._replace(theta_large=is_large)),))

    cohort, reference = map(changed, comparison.sides)
    return replace(comparison, cohort=cohort, reference=reference)


def test_a_large_frailty_is_told_but_not_for_a_small_part_of_a_pool():
    result = result_of()
    assert f"(θ up to {Frames(result).fits().theta.max():.0f}). {RECOVERY}" in flowing(result)
    assert RECOVERY in travelling_text(result)[0]
    pooled = result_of(by="ward")
    assert pooled.lead.large_theta == pooled.lead.joined.large_theta
    for ward, is_told in (("general", True), ("icu", False)):
        parts = tuple(
            replace(with_large_theta(part, part.stratum == ward), is_joined=False)
            for part in pooled.lead.parts
        )
        changed = replace(pooled, comparisons=(replace(pooled.lead, parts=parts, joined=None),))
        assert (RECOVERY in flowing(changed)) == is_told


def test_days_given_as_weeks_show_in_the_headline_the_warning_and_the_advice():
    result = result_of(at=180)
    left = people()[people().days > 180 * 7].arm.value_counts()
    assert f"cohort {left.idxmin()} has only {left.min()} person at risk" in headline(result)
    assert "under 10 people at risk" in travelling_text(result)[0]
    assert any("--at counts weeks" in for_command(one) for one in warnings_of(result))
    assert not any("--at counts" in for_command(one) for one in warnings_of(result_of(at="600d")))
    assert next_step(result).changes == {"at": str(220 // 7)}
    assert "at risk" not in headline(result_of())


def test_the_methods_name_the_outcome_and_count_the_rows_left_out():
    notes, paragraph = travelling_text(result_of())
    assert notes.startswith("The outcome is died = 1.")
    assert "The outcome is died = 1. Missing values excluded 3 rows." in paragraph


def test_events_after_the_read_out_are_labelled_in_the_order_of_the_table():
    first, second = (deaths(0, np.inf, arm) for arm in "AB")
    assert f"{first:,} in cohort A and {second:,} in cohort B." in flowing(result_of())


def test_the_summary_gives_the_first_reason_for_a_failure():
    """The small ward alone would fail, but it is fitted with the large one."""
    assert "It fails" not in flowing(result_of(by="ward")) + flowing(result_of())
    result = result_of(by="ward", quiet="40:60", at=31)
    assert "It fails for cohort B in the joined strata: too few events in the" in flowing(result)


def test_a_value_just_past_its_limit_shows_the_difference():
    gate = dict.fromkeys(["fits_closely", "is_linear", "is_stable"], False)
    gate |= {"rmse": 0.0502, "r_squared": 0.97996, "parameter_change": 0.1023}
    text = ""
    for check, values in (("gate", gate), ("drift", {"drift": -0.0502})):
        failure = Failure(None, Finding(check, Status.FAILED, values, Advice.NONE))
        text += " ".join(map(str, reasons_for(failure, "", Settings())))
    for shown in ("0.0502 (limit 0.05)", "0.97996, limit", "10.2% (limit 10%)", "-5.02% a year"):
        assert shown in text


def test_no_skip_is_advised_that_holds_over_half_the_events():
    """Here the illness begins in week 2, so the default skip holds no event."""
    later = people().assign(days=people().days + 14)
    result = kcor.analyze(later, **READING, quiet="8:32", at=28, bootstrap=0)._result
    skip, events = next_step(result).changes["skip"], deaths(0, 189)
    assert result.lead.skipped_share == 0
    assert 0 < deaths(0, 7 * (skip - 2)) <= events / 2 < deaths(0, 7 * (8 - 2))


def test_a_choice_to_leave_nothing_out_is_not_undone():
    assert next_step(result_of(skip=0)).changes == {"anchor": 8}
