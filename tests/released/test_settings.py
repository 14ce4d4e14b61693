"""These files were written by release 845a7c5 from 2020_45.csv; the long ones are cut short."""

from pathlib import Path

import pandas as pd
import pytest

HERE = Path(__file__).parent
# These depend on NumPy's random stream, and the reasons' wording is free.
DRAWN = ["lower", "upper", "anchored_lower", "anchored_upper"]


@pytest.mark.parametrize("name", ["fits", "hazards", "kcor", "comparisons"])
@pytest.mark.slow
def test_stored_settings_give_the_same_estimates_verdicts_and_columns(command, tmp_path, name):
    flags = ("--settings", HERE / "settings.json", "--no-report", "--out", tmp_path)
    assert command("analyze", HERE / "2020_45.csv", *flags).status == 0
    released = pd.read_csv(HERE / f"{name}.csv")
    found = pd.read_csv(tmp_path / f"{name}.csv").iloc[: len(released), : released.shape[1]]
    assert list(found) == list(released)
    if "difference" in found:  # Pools had none.
        found.loc[found.stratum == "pooled", ["difference", "rmst_difference"]] = float("nan")
    exact = released.columns.drop([*DRAWN, "reasons"], errors="ignore")
    pd.testing.assert_frame_equal(found[exact], released[exact], rtol=1e-7)
    drawn = released.columns.intersection(DRAWN)
    pd.testing.assert_frame_equal(found[drawn], released[drawn], rtol=0.1)
