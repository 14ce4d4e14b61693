import json

import pandas as pd
import pytest

import kcor
from kcor.api import result_files
from tests.support import cmr, saved

COLUMNS = {
    "fits": "enrollment stratum cohort n events k theta rmse n_obs "
    "r_squared paper_gate identified reasons",
    "hazards": "enrollment stratum cohort t week at_risk events hazard "
    "cumulative_hazard adjusted_cumulative_hazard",
    "kcor": "enrollment stratum cohort reference t week kcor lower upper "
    "kcor_anchored anchored_lower anchored_upper paper_gate identified reasons",
}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("name", ["example.csv", "example.csv.gz", "example.xlsx"])
@pytest.mark.slow
def test_simulated_data_can_be_analysed_with_no_flag(command, tmp_path, name):
    command("simulate", "S1", "--out", tmp_path / name)
    assert command("analyze", tmp_path / name, "--out", tmp_path / "out", "--no-report").status == 0
    for table, columns in COLUMNS.items():
        assert set(columns.split()) <= set(pd.read_csv(tmp_path / f"out/{table}.csv"))
    curve = pd.read_csv(tmp_path / "out/kcor.csv", dtype={"identified": str}).set_index("week")
    assert set(curve.identified) <= {"true", "false"}
    assert curve.t["2023-01"] == 20
    from_python = kcor.analyze(kcor.simulate("S1")).kcor
    assert curve.upper.tolist() == pytest.approx(from_python.upper.tolist())


def test_stored_settings_repeat_an_analysis(command, tmp_path):
    path = saved(cmr(), tmp_path / "in.csv")
    flags = (
        "--enrollment",
        "2020-45",
        "--quiet",
        "3:9",
        "--quiet",
        "12:29",
        "--skip",
        1,
        "--seed",
        3,
    )
    command("analyze", path, *flags, "--out", tmp_path / "first")
    command(
        "analyze", path, "--settings", tmp_path / "first/settings.json", "--out", tmp_path / "again"
    )
    assert contents(tmp_path / "again") == contents(tmp_path / "first")
    assert json.loads((tmp_path / "first/settings.json").read_text())["settings"]["skip"] == 1


def test_a_failed_write_leaves_earlier_output_whole(tmp_path, monkeypatch):
    counts = kcor.read(cmr(), enrollment="2020-45")
    kcor.write(kcor.analyze(counts, quiet="5:29", bootstrap=0), tmp_path, report=False)
    before = contents(tmp_path)

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(result_files, "write_json", full_disk)
    with pytest.raises(OSError, match="No space"):
        kcor.write(kcor.analyze(counts, quiet="9:29", bootstrap=0), tmp_path, report=False)
    assert contents(tmp_path) == before


def test_an_unknown_scenario_lists_the_known_ones(command, tmp_path):
    result = command("simulate", "S99", "--out", tmp_path / "example.csv")
    assert result.status == 2
    assert "there is no scenario 'S99'; there are: S1, S2" in result.err
