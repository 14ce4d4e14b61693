"""Files in `readers/released`, from their `trial.csv`: `second` is by commit 5f838fe."""

from pathlib import Path

import pandas as pd
import pytest

RELEASED = Path(__file__).parents[1] / "readers/released"
# These depend on NumPy's version, or are sentences.
UNSTEADY = "lower$|upper$|replicates|reasons|disagree"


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
    pd.testing.assert_frame_equal(now[steady], then[steady], rtol=1e-5)
