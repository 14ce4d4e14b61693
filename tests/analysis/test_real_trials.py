"""Public trials and cohorts, beside lifelines' Kaplan–Meier and Cox."""

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter, KaplanMeierFitter, datasets

import kcor
from kcor.analysis.result import notices
from kcor.core.settings import Settings
from tests.support import ROOT, analysed

STROKE = ROOT.parent / "shared/data/samples/stroke_trial.csv"
THIN = {notices.DiesOut, notices.FewAtRisk}
# The columns of time, status and group; the step; the quiet window; the notices that are due.
STUDIES = {
    "rossi": (["week", "arrest", "fin"], "week", "8:48", set()),
    "lung": (["time", "status", "sex"], "day", "56:700", {notices.FewAtRisk}),
    "gbsg2": (["time", "cens", "horTh"], "day", "364:1820", set()),
    "kidney_transplant": (["time", "death", "black_male"], "day", "182:2100", {notices.FewEvents}),
    "waltons": (["T", "E", "group"], "day", "15:50", THIN),
    "dd": (["duration", "observed", "democracy"], "year", "2:12", THIN),
}


def analyse(people, unit, step, **settings):
    columns = {"time_column": "time", "status_column": "died", "group_column": "arm"}
    counts = kcor.read(people, **columns, time_unit=unit, step=step)
    settings = Settings.checked({"bootstrap": 0} | settings)
    return analysed(counts, settings, with_choices=False)


@pytest.mark.parametrize("name", STUDIES)
def test_what_stands_beside_kcor_is_what_lifelines_gives(name):
    columns, step, quiet, due = STUDIES[name]
    people = getattr(datasets, f"load_{name}")()[columns].set_axis(["time", "died", "arm"], axis=1)
    people["arm"] = pd.factorize(people.arm, sort=True)[0]
    result = analyse(people, f"{step}s", step, quiet=quiet, skip=0)
    row, arms = result.comparisons.iloc[0], [arm for _, arm in people.groupby("arm")]
    assert {type(notice) for notice in result.notices} - {notices.EmptyAnchor} == due

    survival = [KaplanMeierFitter().fit(arm.time, arm.died).predict(row.t) for arm in arms]
    assert row.unadjusted_ratio == pytest.approx(np.log(survival[1]) / np.log(survival[0]))
    assert [row.reference_at_risk, row.at_risk] == [(arm.time >= row.t).sum() for arm in arms]

    until = people.time.max() if notices.DiesOut in due else row.t
    seen = people.assign(died=people.died * (people.time <= until))
    cox = CoxPHFitter().fit(seen, "time", "died").hazard_ratios_.arm
    assert row.cox_hr == pytest.approx(cox, rel=1e-3)


@pytest.mark.skipif(not STROKE.exists(), reason="the stroke trial is not distributed")
@pytest.mark.parametrize("end", [None, 25])
def test_the_stroke_trial_is_read_while_it_is_followed_and_has_no_lag(end):
    people = pd.read_csv(STROKE)[["TD", "DIED", "RXASP"]].dropna()
    people.columns = ["time", "died", "arm"]
    result = analyse(people, "days", "week", quiet="8:24", end=end)
    row = result.comparisons.iloc[0]
    assert 25 <= row.t <= 35 and 1.05 < row.kcor < 1.23
    assert not result.notices
