"""Against an independent calculation on the Czech counts."""

import numpy as np
import pandas as pd
import pytest

import kcor
from kcor.analysis.robustness.controls import MAX_RESAMPLES
from kcor.core.settings import Settings
from kcor.method.estimator.calibration import misses
from kcor.report.frames import CHANGE_COLUMNS
from scripts.tables.real_controls import leave_one_group_out
from tests.analysis.robustness.cases import studied

SETTINGS = Settings(end="2024-16", cause="Dead_COVID")


@pytest.fixture(scope="module")
def counts(shared):
    table = kcor.read(shared / "data/czech", cause="Dead_COVID")
    table.attrs = {}
    return table


@pytest.fixture(scope="module")
def result(counts):
    return studied(counts, SETTINGS.changed(bootstrap=MAX_RESAMPLES))


@pytest.fixture
def controls(result):
    return result.controls


def beside(shared, name, ours, keys):
    theirs = pd.read_csv(shared / f"reference/czech_{name}.csv", dtype=dict.fromkeys(keys, str))
    return theirs.merge(ours, how="left", on=keys, suffixes=("_theirs", ""))


def test_controls(shared, controls):
    both = beside(shared, "controls", controls, ["enrollment", "cohort", "kind", "label"])
    assert len(both) == (controls.enrollment == "2021-24").sum()
    assert both.kcor_anchored.to_numpy() == pytest.approx(both.kcor_anchored_theirs, 1e-4)
    assert controls.kind.value_counts().to_dict() == {"sex": 67, "age": 79, "spread": 56}


def test_the_widened_interval_covers_controls_that_it_has_not_seen(controls):
    assert misses(controls[CHANGE_COLUMNS]).mean() > 0.08
    sigma = leave_one_group_out(controls).sigma
    assert 0.03 <= misses(controls[CHANGE_COLUMNS], sigma).mean() <= 0.07


def test_share(shared, result):
    ours = result.comparisons
    both = beside(shared, "share", ours, ["enrollment", "stratum", "cohort"])
    assert np.log(both.share_p).to_numpy() == pytest.approx(np.log(both.share_p_theirs), abs=1e-2)


def test_causes(shared, result):
    ours = result.causes[result.causes.enrollment == "2021-24"]
    keys = ["enrollment", "stratum", "cohort", "cause"]
    both = beside(shared, "causes", ours[ours.t == ours.t.max()], keys)
    for name in ("kcor", "kcor_anchored"):
        assert both[name].to_numpy() == pytest.approx(both[f"{name}_theirs"], 1e-4, nan_ok=True)
