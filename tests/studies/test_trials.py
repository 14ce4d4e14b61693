"""The studies against an independent NumPy trial, which printed two or three digits.

It gave no Monte Carlo error, so it is granted that of 200 runs.
"""

import numpy as np
import pytest

from kcor.core.settings import Settings
from scripts.studies.performance import summarize
from scripts.studies.study import run_blocks
from tests.studies.test_study import SCENARIOS, design

RUNS, TRIAL_RUNS = 400, 200
BOTH = np.sqrt(1 / RUNS + 1 / TRIAL_RUNS)
WINDOWS = {"v7": {"quiet": ["2:12", "50:53", "99:120", "143:146"]}}


def studied(name, fits, scale):
    analyses = {
        fit: Settings.checked(SCENARIOS[name].analysis | {"fit": fit} | WINDOWS.get(fit, {}))
        for fit in fits
    }
    study = design(name, analyses=analyses, datasets=RUNS, resamples=0)
    summary = summarize(run_blocks(study, range(RUNS // 50)))
    return summary[summary.scale == scale].set_index("method")


def assert_share(found, expected):
    assert found == pytest.approx(expected, abs=3 * BOTH * np.sqrt(expected * (1 - expected)))


@pytest.mark.parametrize(
    ("name", "truth", "means", "refused"),
    [
        ("stress-null", 1, (0.999, 1.000), 0.04),
        ("stress-seasons", 1, (1.001, 1.006), 0.05),
        ("stress-wave-inside", 1, (1.004, 1.021), 0.06),
        ("stress-ageing", 1, (1.112, 1.018), 0.05),
        ("interior-effect", 1.086, (1.091, 1.091), 0.05),
        ("stress-overlap", 1.037, (1.414, 1.408), 0.67),
    ],
)
def test_the_paired_fit(name, truth, means, refused):
    rows = studied(name, ("likelihood", "paired"), "unanchored")
    assert rows.truth.paired == pytest.approx(truth, abs=5e-4)
    assert ((rows["mean"] - means).abs() < 3 * BOTH * rows.spread).all()
    assert_share(rows.refused_check.paired, refused)


def test_shared_seasons_and_ageing_leave_nine_in_ten_paired_comparisons_identified():
    assert studied("stress-seasons-ageing", ["paired"], "anchored").refused_verdict.paired < 0.1


@pytest.mark.parametrize(
    ("name", "means", "refused", "warned"),
    [
        ("fading-none", (1.00, 1.04, 1.01), 0.04, 0.04),
        ("fading-2", (1.17, 1.14, 1.18), 0.04, 0.72),
        ("fading-8", (1.47, 1.46, 1.54), 0.04, 0.97),
        ("fading-26", (1.53, 1.59, 1.54), 0.06, 0.56),
    ],
)
@pytest.mark.slow
def test_selection_that_fades(name, means, refused, warned):
    rows = studied(name, ("least-squares", "v7", "paired"), "anchored")
    assert (rows.truth == 1).all()
    assert ((rows["mean"] - means).abs() < 0.005 + 3 * BOTH * rows.spread).all()
    assert_share(rows.refused_check.paired, refused)
    assert_share(rows.unsettled.paired, warned)
