"""Version 7 against a plain transcription of its steps."""

import math
import re

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import kcor
from kcor.method.estimator.hazards import Counts, observe
from tests.readers.support import refused
from tests.support import counts_frame, drawn, exact_counts, fit_alone, schedule, step

WINDOWS = [(4, 15), (50, 60), (100, 130)]
QUIET = [f"{first}:{last}" for first, last in WINDOWS]
GAMMA = 0.085 / 52
WAVES = np.exp(GAMMA * np.arange(150)) * step(2.5, 20, 40) * step(1.8, 70, 90)


def by_the_steps(hazard, skip=2):
    h = hazard[skip:]
    s = np.arange(len(h))
    k = np.mean((h * np.exp(-GAMMA * s))[:4])
    base = k * np.exp(GAMMA * s)
    smooth = np.cumsum(base) - base
    windows = [np.arange(first, last + 1) - skip for first, last in WINDOWS]

    def fit(weeks, x):
        def loss(theta):
            return np.sum((h - base / (1 + theta * x))[weeks] ** 2)

        return minimize_scalar(loss, bounds=(0, 100), options={"xatol": 1e-10}).x

    theta = fit(windows[0], smooth)
    for _ in range(25):
        rebuilt = [0.0]
        for value in h:
            rebuilt.append(rebuilt[-1] + value * (1 + theta * rebuilt[-1]))
        x, before = smooth.copy(), 0
        for window in windows[1:]:
            gap = rebuilt[window[0] - 1] - smooth[window[0] - 1]
            x[window[0] :] += max(gap - before, 0)
            before = gap
        theta = fit(np.union1d(np.concatenate(windows), range(4)), x)
    return k, theta


def test_it_follows_the_steps():
    plan = schedule(fit="v7", quiet=QUIET)
    counts = drawn(exact_counts(theta=3, size=1e6, factor=WAVES), np.random.default_rng(1), 5)
    fit = fit_alone(counts, plan)
    assert not fit.gave_up.any()
    expected = [by_the_steps(hazard) for hazard in observe(counts, plan).hazard]
    np.testing.assert_allclose(np.transpose([fit.k, fit.theta]), expected, rtol=1e-5)


@pytest.mark.parametrize(
    ("counts", "words"),
    [
        (exact_counts(size=200, factor=WAVES), "under 30 events"),
        (exact_counts(factor=WAVES * step(0, 55, 55)), "a fitted week has no event"),
        (exact_counts(theta=0, factor=step(0.3, 20, 40)), "show no excess"),
        (exact_counts(0.0001, 110, size=1e7, factor=WAVES), "its limit of 100"),
    ],
)
@pytest.mark.slow
def test_a_reset_goes_on_with_theta_zero_and_is_a_reason(counts, words):
    frame = counts_frame(exact_counts(factor=WAVES), counts)
    analysis = kcor.analyze(frame, fit="v7", quiet=QUIET, bootstrap=0)
    fit = analysis.fits.iloc[1]
    assert (fit.theta, fit.theta_reset, fit.identified) == (0, True, False)
    assert words in fit.reasons
    assert analysis.comparisons.kcor_anchored.notna().all()


@pytest.mark.parametrize("first", [0, 18])
def test_the_wave_correction_follows_its_formula(first):
    counts = exact_counts(theta=2, factor=WAVES)
    plain = fit_alone(counts, schedule(fit="v7", quiet=QUIET))
    theta, expected, path = float(plain.theta), plain.adjusted(), None
    inverted = expected.copy()
    for t in range(first, 46):
        path = inverted[t] if path is None else path + plain.k * math.exp(GAMMA * (t - 2))
        v = theta / (1 + theta * inverted[t])
        factor = v**1.5 * math.gamma(1.5 + 1 / v) / math.gamma(1 / v)
        if inverted[t] > path:
            expected[t] = max(path + (inverted[t] - path) / factor, expected[t - 1])
    expected[46:] += expected[45] - inverted[45]
    plan = schedule(fit="v7", quiet=QUIET, wave=f"{first}:45", alpha=1.5)
    np.testing.assert_allclose(fit_alone(counts, plan).adjusted(), expected, rtol=1e-10)
    assert expected[-1] < inverted[-1] - 0.005


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"fit": "paired", "wave": "20:40"}, "--wave belongs to --fit v7"),
        ({"alpha": 1.3}, "it needs --wave"),
        ({"bin": 2}, "takes no --bin"),
        ({"baseline": "linear"}, "takes no --baseline"),
        ({"wave": "20:40", "interval": "delta"}, "no formula for --wave"),
        ({"wave": "2021-41:2022-12"}, "--wave: 2021-41 is an ISO week"),
        ({"quiet": ["200:210", "220:230"]}, "is outside the data"),
    ],
)
def test_settings_that_it_cannot_honour_are_refused(settings, message):
    with refused(re.escape(message)):
        frame = counts_frame(exact_counts(), exact_counts())
        kcor.analyze(frame, **{"fit": "v7", "quiet": QUIET} | settings)


def test_rows_of_several_weeks_are_refused():
    monthly = exact_counts().merged(np.arange(151), np.arange(0, 151, 5))
    frame = counts_frame(*[Counts(*monthly)] * 2).eval("t = 5 * t")
    with pytest.raises(kcor.InputError, match="needs a row for each week"):
        kcor.analyze(frame, fit="v7", quiet=QUIET, skip=0)
