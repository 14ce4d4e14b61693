"""Where comparisons and pools are read, and what stands beside them there."""

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter, KaplanMeierFitter

import kcor
from kcor.analysis.preparation.read_out import followed_share
from kcor.analysis.result import notices
from kcor.core.settings import Settings
from kcor.method.estimator.hazards import Counts
from tests.support import analysed, counts_frame, exact_counts


def analyse(frame, **settings):
    settings = Settings.checked({"quiet": "10:40", "bootstrap": 0} | settings)
    return analysed(frame.assign(enrollment=""), settings)


def kinds(result):
    return {type(notice) for notice in result.notices}


def trial(seed=1, people=3000):
    """Most leave between weeks 40 and 70, and a few stay for years. `last` is the last week."""
    rng = np.random.default_rng(seed)
    arm, dies = np.arange(people) % 2, rng.geometric(0.01, people) - 1
    dies = np.where(arm, np.minimum(dies, rng.geometric(0.005, people) - 1), dies)
    leaves = np.where(rng.random(people) < 0.03, 149, rng.integers(40, 70, people) + 5 * arm)
    return pd.DataFrame({"arm": arm, "last": np.minimum(dies, leaves), "died": dies <= leaves})


def counts_of(people):
    events = np.bincount(people["last"], people.died, minlength=150)
    return Counts(np.bincount(people["last"], minlength=150)[::-1].cumsum()[::-1] * 1.0, events)


def frame_of(people):
    return counts_frame(*(counts_of(arm) for _, arm in people.groupby("arm")))


def reverse_kaplan_meier(people):
    """At the start of each week. In a week, events come before censorings."""
    fitted = KaplanMeierFitter().fit(people["last"] + 0.5 * ~people.died, ~people.died)
    return fitted.survival_function_at_times(np.arange(150)).to_numpy()


def cut(counts, weeks):
    return Counts(*(np.where(np.arange(150) < weeks, values, 0) for values in counts))


def site(name, size, ratio, weeks=150):
    cohorts = (cut(exact_counts(0.002 * one, size=size), weeks) for one in (1, ratio))
    return counts_frame(*cohorts, site=name)


@pytest.mark.parametrize("seed", range(3))
def test_the_default_is_the_last_week_with_a_tenth_of_each_cohort_followed(seed):
    people = trial(seed)
    shares = [reverse_kaplan_meier(arm) for _, arm in people.groupby("arm")]
    mine = followed_share(counts_of(people[people.arm == 0]), np.zeros(150))
    np.testing.assert_allclose(mine, shares[0])
    result = analyse(frame_of(people))
    assert result.comparisons.t[0] == np.flatnonzero(np.min(shares, axis=0) >= 0.1)[-1] < 70
    assert result.kcor.dropna(subset="kcor").t.max() == 149
    assert not result.notices


@pytest.mark.parametrize("at", [None, 45])
def test_all_of_a_row_is_as_if_follow_up_ended_at_the_read_out(at):
    people, settings = trial(), {"skip": 0, "interval": "delta"}
    result = analyse(frame_of(people), at=at, **settings)
    row = result.comparisons.iloc[0]
    ended = analyse(frame_of(people), end=int(row.t), quiet="10:40", **settings)
    assert at in (None, row.t)
    pd.testing.assert_frame_equal(result.comparisons, ended.comparisons)
    pd.testing.assert_frame_equal(result.choices, ended.choices)

    seen = people.assign(died=people.died & (people["last"] <= row.t))
    cox = CoxPHFitter().fit(seen.assign(last=seen["last"].clip(upper=row.t)), "last", "died")
    assert row.cox_hr == pytest.approx(cox.hazard_ratios_.arm, rel=1e-4)
    for prefix, (_, arm) in zip(("reference_", ""), seen.groupby("arm"), strict=True):
        tally = [row[prefix + name] for name in ("n", "events", "at_risk")]
        assert tally == [len(arm), arm.died.sum(), (arm["last"] >= row.t).sum()]


def test_a_read_out_or_a_window_among_few_people_is_noticed():
    frame = frame_of(trial())
    assert kinds(analyse(frame, at=120)) == {notices.FewFollowed}
    assert kinds(analyse(frame, quiet="10:120")) == {notices.WindowPastFollowUp}


def test_a_read_out_after_nearly_all_have_died_names_an_earlier_one():
    frame = counts_frame(exact_counts(0.04, 0, size=500), exact_counts(0.02, 0, size=500))
    (notice,) = analyse(frame).notices
    assert (type(notice), notice.t) == (notices.FewAtRisk, int(np.log(500 / 10) / 0.04))
    assert not analyse(frame, at=notice.t).notices


@pytest.mark.parametrize(
    ("at", "message"), [(150, "after the end"), (4, "ends in week 5"), ("2021-30", "no calendar")]
)
def test_a_read_out_that_the_data_lack_is_refused(at, message):
    with pytest.raises(kcor.InputError, match=f"--at.*{message}"):
        analyse(site("x", 1e4, 1), at=at)


@pytest.mark.parametrize("at", [None, 149])
def test_a_pool_is_read_where_its_heavy_strata_reach(at):
    frame = pd.concat([site("x", 7e4, 0.7, weeks=100), site("y", 1e4, 2)])
    result = analyse(frame, by="site", at=at, interval="delta")
    pooled, ended = (
        one.comparisons.query("stratum == 'pooled'")
        for one in (result, analyse(frame, by="site", end=99, interval="delta"))
    )
    pd.testing.assert_frame_equal(pooled, ended)
    assert pooled[["t", "strata", "n"]].to_numpy().tolist() == [[99, 2, 8e4]]
    assert result.kcor.query("stratum == 'pooled'").dropna(subset="kcor").t.max() == 99
    assert (notices.ReadEarlier in kinds(result)) == bool(at)


def test_a_light_stratum_that_ends_early_is_left_out_of_the_whole_curve():
    kept = [site("x", 5e4, 0.7), site("y", 5e4, 1.2)]
    result = analyse(pd.concat([*kept, site("z", 1e3, 4, weeks=60)]), by="site")
    without = analyse(pd.concat(kept), by="site")
    for name in ("kcor", "comparisons", "choices"):
        mine, theirs = (
            getattr(one, name).query("stratum == 'pooled'").reset_index(drop=True)
            for one in (result, without)
        )
        pd.testing.assert_frame_equal(mine, theirs)
    assert result.comparisons.query("in_pool").stratum.tolist() == ["x", "y"]
    (notice,) = result.notices
    assert (notice.strata, notice.t) == (("z",), 149)
    assert notice.share == pytest.approx(5 / (5 + 50 * 1.7 + 50 * 2.2), rel=0.05)


def test_a_stratum_with_no_fit_does_not_hold_the_pool_back():
    frame = pd.concat([site("x", 1e4, 1), site("y", 1e4, 1), site("z", 1e4, 1, weeks=8)])
    result = analyse(frame, by="site")
    pooled = result.comparisons.iloc[-1]
    assert (pooled.t, pooled.strata, pooled.n, pooled.verdict) == (149, 2, 2e4, "identified")
    assert notices.LeftOutOfPool in kinds(result)


def test_late_entrants_count_as_followed():
    """Five start and soon leave, and a thousand come later."""
    entered = np.array([0, 0, 1000, 0, 0, 0.0])
    counts = Counts(np.array([5, 5, 1000, 900, 400, 40.0]), np.array([0, 0, 100, 100, 0, 0.0]))
    np.testing.assert_allclose(followed_share(counts, entered), [0.005, 0.005, 1, 1, 0.5, 0.05])
