"""The files in `readers/released/second` were written by commit 5f838fe, from its `trial.csv`."""

from pathlib import Path

import pandas as pd
import pytest

FOLDER = Path(__file__).with_name("readers") / "released/second"
# These depend on NumPy's version, or are sentences.
UNSTEADY = "lower$|upper$|replicates|reasons|disagree"


@pytest.mark.parametrize(("name", "path"), [("trial", "trial.csv"), ("counts", "counts")])
def test_stored_settings_give_the_stored_result(command, tmp_path, name, path):
    """The counts have strata, which that analysis summed."""
    settings = FOLDER / f"{name}_settings.json"
    ran = command(
        "analyze", FOLDER / path, "--settings", settings, "--no-report", "--out", tmp_path
    )
    assert ran.status == 0, ran.err
    then = pd.read_csv(FOLDER / f"{name}_comparisons.csv")
    now = pd.read_csv(tmp_path / "comparisons.csv")
    assert list(now)[: then.shape[1]] == list(then)
    steady = then.columns[~then.columns.str.contains(UNSTEADY)]
    pd.testing.assert_frame_equal(now[steady], then[steady], rtol=1e-5)
