"""The end of follow-up, dying out, a real fall in mortality and a reporting lag."""

from dataclasses import fields

import numpy as np
import pytest

from kcor.analysis.result import notices
from kcor.core.messages import for_command
from kcor.core.settings import Settings
from kcor.method.estimator.hazards import Counts
from kcor.report.words.warnings import sentence
from tests.analysis.test_read_out import cut
from tests.support import analysed, counts_frame, drawn, exact_counts, step

T = np.arange(150)
LAGS = {
    "nothing for 5 weeks": step(0, 145, 149),
    "nothing for 80 weeks": step(0, 70, 149),
    "less and less": np.clip((150 - T) / 12, 0, 1),
}
FALLS = {
    "a steady decline": np.exp(-0.04 * T) * 30,
    "a step to a lower level": step(0.35, 130, 149),
    "a slide to a lower level": np.clip((135 - T) / 10, 0.35, 1),
    "the end of a long wave": 1 + 5 * np.clip((149 - T) / 8, 0, 1) * (T > 100),
    "a last week that is cut short": step(0.15, 149, 149),
}


def found(*cohorts, enrollment="2021-24", **columns):
    settings = Settings.checked({"quiet": "20:60", "bootstrap": 0})
    frame = counts_frame(*cohorts, enrollment=enrollment, **columns)
    return analysed(frame, settings, with_choices=False).notices


def lags(factor, seed, **columns):
    counts = drawn(exact_counts(theta=0, factor=factor), np.random.default_rng(seed))
    return [one for one in found(counts, counts, **columns) if type(one) is notices.ReportingLag]


@pytest.mark.parametrize("name", LAGS)
def test_a_lag_is_found_with_its_start_but_only_on_a_calendar(name):
    (lag,) = lags(LAGS[name], 1)
    assert lag.complete_until == pytest.approx(np.flatnonzero(LAGS[name] >= 0.8)[-1], abs=1)
    assert lag.intervals == 149 - lag.complete_until
    assert not lags(LAGS[name], 1, enrollment="")


@pytest.mark.parametrize("name", FALLS)
def test_a_real_fall_is_no_lag(name):
    assert not any(lags(FALLS[name], seed) for seed in range(3))


def test_a_cohort_that_is_followed_for_less_time_does_not_die_out():
    whole = exact_counts()
    (notice,) = found(whole, cut(whole, 100))
    assert (type(notice), notice.cohort, notice.t) == (notices.FollowUpEnds, "1", 99)
    assert (notice.event_free, notice.people) == pytest.approx((whole.at_risk[100], 1e5))


def test_follow_up_that_ends_for_all_is_no_news():
    assert not found(cut(exact_counts(), 100), cut(exact_counts(), 100))


@pytest.mark.parametrize("t", [0, 99])
def test_a_cohort_dies_out_when_all_who_are_left_have_the_event(t):
    at_risk, events = cut(exact_counts(), t + 1)
    events[t] = at_risk[t]
    assert notices.DiesOut("all", "1", t, enrollment="2021-24") in found(
        exact_counts(), Counts(at_risk, events)
    )


def test_a_cohort_that_runs_empty_before_others_enter_names_the_skip():
    at_risk, events = (np.where((T < 8) | (T >= 12), one, 0) for one in exact_counts())
    entered = np.where(T == 12, at_risk, 0)
    notice, *_ = found(Counts(at_risk, events), Counts(at_risk, events), entered=entered)
    assert "nobody left in week 2021-32" in sentence(notice, Settings())
    assert for_command(sentence(notice, Settings())).endswith("--skip 12")


@pytest.mark.parametrize("kind", notices.Notice.__subclasses__())
def test_each_notice_has_a_sentence(kind):
    examples = dict.fromkeys(("window", "wave", "data"), (3, 9))
    examples |= {"cohorts": (notices.Place("", "north", "1"),), "strata": ("north",)}
    values = [examples.get(field.name, 1) for field in fields(kind) if not field.kw_only]
    assert len(sentence(kind(*values), Settings()).split()) > 4
