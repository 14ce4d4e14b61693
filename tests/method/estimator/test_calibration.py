import numpy as np
import pandas as pd
import pytest

from kcor.core.arrays import Z_95
from kcor.method.estimator.calibration import fit_sigma, misses, widen
from scripts.tables.real_controls import leave_one_group_out


def controls(errors, noise):
    return pd.DataFrame(
        {
            "kcor_anchored": np.exp(errors),
            "anchored_lower": np.exp(errors - Z_95 * noise),
            "anchored_upper": np.exp(errors + Z_95 * noise),
        }
    )


def test_equal_intervals_give_the_closed_form():
    errors = np.random.default_rng(0).normal(0, 0.2, 50)
    expected = np.sqrt(np.mean(errors**2) - 0.1**2)
    assert fit_sigma(controls(errors, 0.1)) == pytest.approx(expected, rel=1e-5)
    assert fit_sigma(controls(errors, 0.5)) == pytest.approx(0, abs=1e-6)


def test_ten_finite_intervals_are_needed():
    table = controls(np.linspace(-0.3, 0.3, 10), 0.1)
    assert fit_sigma(table) > 0
    table.loc[0, "anchored_upper"] = np.inf
    assert np.isnan(fit_sigma(table))


def test_each_half_is_widened_on_its_own():
    lower, upper = widen(2, 2 * np.exp(-0.3), 2 * np.exp(0.96), 0.4 / Z_95)
    assert np.log([lower / 2, upper / 2]) == pytest.approx([-0.5, 1.04])


def test_widened_intervals_cover_controls_that_they_have_not_seen():
    rng = np.random.default_rng(1)
    noise = rng.uniform(0.02, 0.2, 4000)
    table = controls(rng.normal(0, np.hypot(0.1, noise)), noise)
    held_out = leave_one_group_out(table.assign(group=np.arange(4000) % 4), ["group"])
    assert held_out.sigma[0] == fit_sigma(table[table.index % 4 > 0])
    assert misses(table).mean() > 0.15
    assert misses(table, held_out.sigma).mean() == pytest.approx(0.05, abs=0.01)
