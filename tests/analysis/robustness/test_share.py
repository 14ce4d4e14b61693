"""`KCOR_SHARE_RUNS=4000 pytest -s` measures the rates in docs/study.md."""

import os

import numpy as np
import pytest
from scipy.stats import binomtest, chi2

from kcor.analysis.preparation.enrollment import prepare
from kcor.analysis.robustness.share import share_blocks, share_check
from kcor.core.settings import Settings
from kcor.method.estimator.hazards import observe
from kcor.report.frames import Frames
from tests.analysis.robustness.cases import QUIET, registry, studied
from tests.support import drawn, exact_counts, schedule, step

SETTINGS = Settings(quiet=(QUIET,), bootstrap=0, controls=False)
RUNS = int(os.environ.get("KCOR_SHARE_RUNS", "400"))
T, PLAN = np.arange(150), schedule()
WAVE = step(2, 25, 40)
SHARED = (1 + 0.15 * np.cos(2 * np.pi * T / 52)) * 1.085 ** (T / 52) * WAVE
# The factors of the cohort's hazard and of the reference's, and the rate that is expected: the
# test's level wherever a level and depletion can mimic the truth.
CASES = {
    "no effect": (1, 1, 0.05),
    "seasons, ageing, a wave and a level": (0.4 * SHARED, SHARED, 0.05),
    "1.2 for 60 weeks": (step(1.2, 20, 79), 1, 0.995),
    "1.2 for 26 weeks": (step(1.2, 20, 45), 1, 0.995),
    "protected from a wave": (1, WAVE, 0.995),
    "selection halving in 2 weeks": (1 - 0.5 * 0.5 ** (T / 2), 1, 0.27),
    "selection halving in 8 weeks": (1 - 0.5 * 0.5 ** (T / 8), 1, 0.995),
    "selection halving in 26 weeks": (1 - 0.5 * 0.5 ** (T / 26), 1, 0.995),
    "a slowly growing effect": (1 + 0.2 * T / 150, 1, 0.05),
}


@pytest.mark.parametrize("name", CASES)
def test_how_often_the_course_changes(name):
    (mine, theirs, expected), rng = CASES[name], np.random.default_rng(7)
    cohort, reference = (
        observe(drawn(exact_counts(theta=theta, factor=factor), rng, RUNS), PLAN)
        for theta, factor in ((0.5, mine), (1.0, theirs))
    )
    rate = np.mean(share_check(cohort, reference).p_value < 0.05)
    print(f"{name}: {rate:.1%}")
    assert abs(rate - expected) < 0.005 + 3 * np.sqrt(expected * (1 - expected) / RUNS)


def test_the_blocks_show_the_effect_with_exact_intervals():
    rng = np.random.default_rng(0)
    cohort, reference = (
        observe(drawn(exact_counts(theta=0, factor=factor), rng), PLAN)
        for factor in (step(1.5, 42, 49), 1)
    )
    blocks = share_blocks(share_check(cohort, reference), cohort, reference)
    (at,) = np.flatnonzero(blocks.t == 42)
    assert blocks.lower[at] < 1.5 < blocks.upper[at] and blocks.fitted_ratio[at] < 1.1
    mine, theirs = int(blocks.events[at]), int(blocks.reference_events[at])
    low = binomtest(mine, mine + theirs).proportion_ci().low
    assert blocks.lower[at] / blocks.ratio[at] == pytest.approx(low / (1 - low) * theirs / mine)


def test_a_pool_adds_its_strata():
    counts = registry(years=[1940, 1950])
    checks = [share_check(*one.observed()[::-1]) for one in prepare(counts, SETTINGS).strata[:2]]
    expected = chi2.sf(sum(one.statistic for one in checks), sum(one.freedom for one in checks))
    assert studied(counts, SETTINGS).comparisons.share_p.iloc[-1] == pytest.approx(expected)


def test_few_events_are_not_called_steady():
    result = studied(registry(0, [1950], size=60), SETTINGS)
    results, blocks = result.comparisons, Frames(result.typed).share_blocks()
    assert list(results.course) == ["too few events"] * len(results) and blocks.empty
