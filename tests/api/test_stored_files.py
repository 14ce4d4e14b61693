"""Files in `readers/released`, from their `trial.csv`: `second` is by commit 5f838fe."""

from pathlib import Path

import pandas as pd
import pytest

RELEASED = Path(__file__).parents[1] / "readers/released"
# These depend on NumPy's version, are sentences, or span more settings now.
UNSTEADY = "lower$|upper$|replicates|reasons|disagree|sensitivity"


@pytest.mark.parametrize("release", ["second", "0.2.0"])
@pytest.mark.parametrize(("name", "path"), [("trial", "trial.csv"), ("counts", "counts")])
def test_stored_settings_give_the_stored_result(command, tmp_path, release, name, path):
    """The counts have strata, which the second release summed."""
    folder = RELEASED / release
    settings = folder / f"{name}_settings.json"
    ran = command(
        "analyze", folder / path, "--settings", settings, "--no-report", "--out", tmp_path
    )
    assert ran.status == 0, ran.err
    then = pd.read_csv(folder / f"{name}_comparisons.csv")
    now = pd.read_csv(tmp_path / "comparisons.csv")
    assert list(now)[: then.shape[1]] == list(then)
    steady = then.columns[~then.columns.str.contains(UNSTEADY)]
    # Pools had no differences, and those of small strata were biased.
    now.loc[now.stratum == "pooled", ["difference", "rmst_difference"]] = float("nan")
    sound = now.joined_strata == 0
    pd.testing.assert_frame_equal(now[steady][sound], then[steady][sound], rtol=1e-5)
    if "sensitivity_low" in then:
        assert not (now.sensitivity_low > then.sensitivity_low + 1e-5)[sound].any()
        assert not (now.sensitivity_high < then.sensitivity_high - 1e-5)[sound].any()
    people = steady.intersection(["t", "n", "events", "reference_n", "reference_events", "cox_hr"])
    pd.testing.assert_frame_equal(now[people], then[people], rtol=1e-5)
