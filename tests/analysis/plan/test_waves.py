import numpy as np
import pytest

from kcor.analysis.plan.waves import survey
from kcor.analysis.plan.windows import ranked_windows
from kcor.method.estimator.hazards import Counts

WEEKS = 170
T = np.arange(WEEKS)
SEASON = 1 + 0.12 * np.cos(2 * np.pi * (T - 28) / 52)


def surveyed(factor, size=2e6, seed=0, has_calendar=True):
    survival = np.exp(-np.append(0, np.cumsum(5e-4 * factor)))
    chances = np.append(-np.diff(survival), survival[-1])
    events = np.random.default_rng(seed).multinomial(int(size), chances)[:-1].astype(float)
    return survey(Counts.from_exits(size, events), np.arange(len(factor) + 1), 52, has_calendar)


@pytest.mark.parametrize("size", [5e3, 5e4, 2e6])
def test_seasons_and_depletion_are_neither_wave_nor_lag(size):
    found = [surveyed(SEASON / (1 + T / 200), size, seed) for seed in range(20)]
    assert not any(one.wave.any() or one.lag.any() for one in found)


def test_a_wave_and_a_lag_are_marked_and_no_window_touches_them():
    wave, lag = (T >= 60) & (T < 72), T >= 160
    found = surveyed(SEASON * np.where(wave, 1.4, 1) * np.where(lag, (WEEKS - T) / 12, 1))
    assert found.wave[wave].all() and found.wave.sum() <= wave.sum() + 4
    assert found.lag[lag].all() and found.lag.sum() <= lag.sum() + 5
    windows = ranked_windows(found, 6)
    assert windows[0][1] - windows[0][0] + 1 >= 52
    assert all(a >= 6 and not (wave | lag)[a : b + 1].any() for a, b in windows)


def test_without_a_calendar_a_late_fall_is_no_lag():
    assert not surveyed(np.where(T >= 160, 0.3, 1), has_calendar=False).lag.any()


def test_there_is_no_window_between_close_waves():
    assert ranked_windows(surveyed(np.where(T % 30 < 7, 2.0, 1)), 6) == []


@pytest.mark.parametrize("factor", [np.zeros(WEEKS), np.ones(3)])
def test_too_little_data_gives_no_window(factor):
    assert ranked_windows(surveyed(factor)) == []


def test_a_small_study_gets_its_whole_clear_stretch():
    found = [surveyed(np.ones(WEEKS), 5e3, seed) for seed in range(10)]
    assert {ranked_windows(one, 6)[0] for one in found} == {(6, WEEKS - 1)}


def test_without_a_calendar_a_steep_fall_is_no_wave_but_a_bump_is():
    fall = 20 / (1 + T / 6)
    assert not surveyed(fall, 2e4, has_calendar=False).wave.any()
    bump = (T >= 60) & (T < 75)
    assert surveyed(fall * np.where(bump, 2, 1), 2e4, has_calendar=False).wave[bump].all()
