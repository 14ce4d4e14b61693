"""The compiled kernels against the NumPy code that defines them."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from kcor.core.settings import Settings
from kcor.method.estimator.binomial import fit_share
from kcor.method.estimator.hazards import Counts, observe
from kcor.method.estimator.least_squares import fit_least_squares
from kcor.method.estimator.poisson import fit_decay, poisson_terms
from kcor.method.estimator.schedule import Schedule
from kcor.method.kernels import active_kernels, compiled
from kcor.simulation.scenario import Scenario
from scripts.studies.design import StudyDesign
from scripts.studies.resampler import Resampler
from scripts.studies.study import run_blocks

pytestmark = pytest.mark.slow

pytest.importorskip("numba")
WEEKS = 61


def agree(function, *arguments, rtol=1e-8, **keywords):
    plain = function(*arguments, **keywords)
    with compiled():
        assert active_kernels()
        fast = function(*arguments, **keywords)
    for ours, theirs in zip(fast, plain, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=rtol, atol=1e-12)


def cohorts(size, hazard, seed=0):
    """With any θ and uneven weeks. The small ones have empty weeks, no events or no survivors."""
    rng = np.random.default_rng(seed)
    theta = rng.uniform(0.01, 8, (400, 1))
    baseline = np.cumsum(hazard * rng.uniform(0.5, 1.5, (400, WEEKS)), axis=1)
    alive = (1 + theta * baseline) ** (-1 / theta)
    events = rng.multinomial(size, -np.diff(alive, prepend=1, append=0))[:, :-1]
    return Counts.from_exits(size, events.astype(float))


def observed(counts):
    return observe(counts, Schedule.weekly(WEEKS, Settings(quiet="10:60")))


SIZES = pytest.mark.parametrize(
    ("size", "hazard"), [(10**6, 0.002), (3000, 0.002), (50, 0.001), (500, 0.2), (20, 0.05)]
)


def test_the_exponential_is_exact_to_rounding_and_keeps_its_limits():
    from kcor.method.kernels.loops import exp

    x = np.append(np.linspace(-700, 700, 9001), np.linspace(-1, 1, 1001))
    np.testing.assert_allclose([exp(one) for one in x], np.exp(x), rtol=7e-16)
    np.testing.assert_equal(
        [exp(one) for one in (-np.inf, -1e4, 1e4, np.inf, np.nan)], [0, 0, np.inf, np.inf, np.nan]
    )


@SIZES
def test_hazards_and_their_terms(size, hazard):
    def terms(counts):
        one = observed(counts)
        return one.hazard, one.cumulative, *poisson_terms(one, np.array([3, 4, 20, 59]))

    agree(terms, cohorts(size, hazard), rtol=1e-13)


@SIZES
@pytest.mark.parametrize("first", [2, 30])
def test_least_squares_finds_the_same_global_minimum(size, hazard, first):
    cumulative = observed(cohorts(size, hazard)).cumulative[:, first:]
    agree(fit_least_squares, cumulative, np.arange(first - 1.0, WEEKS - 1), rtol=1e-6)


@SIZES
@pytest.mark.parametrize("lowest", [0.0, -np.inf])
def test_the_poisson_regression(size, hazard, lowest):
    terms = poisson_terms(observed(cohorts(size, hazard)), slice(10, None))
    agree(fit_decay, *terms, lowest=lowest)


@SIZES
def test_the_logistic_regression(size, hazard):
    (events, exposure, midway), (others, theirs, _) = (
        poisson_terms(observed(cohorts(size, hazard, seed)), slice(10, None)) for seed in (0, 1)
    )
    with np.errstate(all="ignore"):
        odds = exposure / theirs
    agree(fit_share, events, events + others, odds, midway)


@pytest.mark.parametrize("censored", [None, np.array([[100.0, 6000, 0, 0]] * 2)])
def test_resamples_are_the_same_numbers(censored):
    events = np.array([[300.0, 0, 9000, 4000], [1, 250, 4999, 7]])
    counts = Counts.from_exits(50_000, events, censored)

    def draw():
        return Resampler(counts)(counts, 5001, [np.random.default_rng(seed) for seed in (0, 1)])

    agree(draw, rtol=0)


def test_a_study_agrees():
    fits = ("least-squares", "likelihood", "paired", "v7")
    scenario = {"title": "Null", "size": 30_000, "weeks": WEEKS, "read_out": 52, "baseline": 0.003}
    scenario["analysis"] = {"quiet": "10:60"}
    scenario["cohorts"] = {"a": {"frailty": {"theta": 2}}, "b": {"frailty": {"theta": 0.5}}}
    design = StudyDesign(
        name="null",
        scenario=Scenario.checked(scenario),
        analyses={fit: Settings(fit=fit, quiet="10:60") for fit in fits}
        | {"windows": Settings(fit="v7", quiet=["2:20", "35:60"])},
        comparators={"cox": {"model": "cox"}},
        datasets=60,
        resamples=30,
        seed=1,
        flat_weeks=(20, 50),
    )
    with compiled():
        whole = run_blocks(design, range(2))
    pd.testing.assert_frame_equal(whole, run_blocks(design, range(2)), rtol=1e-6)


def test_without_numba_the_same_block_runs_numpy(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    with compiled():
        assert active_kernels() is None


def test_an_analysis_never_loads_the_compiler():
    program = (
        "import sys, kcor; kcor.analyze(kcor.simulate('S1'), quiet='20:100', bootstrap=5); "
        "sys.exit('numba' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_an_edited_kernel_never_shares_a_cache_file_with_the_old_one(tmp_path):
    """As if a kill had fallen between Numba's index and its data: the old data are put back."""
    source = (
        "import numba\nfrom kcor.method.kernels.cache_key import keyed_by_source\n"
        "@numba.njit('int64()', cache=True)\n@keyed_by_source\ndef kernel(): return {}\n"
        "print(kernel())"
    )

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return int(subprocess.check_output([sys.executable, tmp_path / "one.py"], env=environment))

    (tmp_path / "one.py").write_text(source.format(1))
    assert run() == 1
    old = {path: path.read_bytes() for path in tmp_path.rglob("*.nbc")}
    (tmp_path / "one.py").write_text(source.format(22))
    assert run() == 22
    for path, content in old.items():
        path.write_bytes(content)
    assert old
    assert run() == 22
