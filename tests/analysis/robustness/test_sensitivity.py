import pandas as pd
import pytest

from kcor.analysis.robustness.sensitivity import variations
from kcor.core.settings import Settings
from tests.analysis.robustness.cases import QUIET, registry, studied
from tests.support import analysed, schedule

GIVEN = Settings(quiet=(QUIET,), bootstrap=0)
RERUNS = {
    "window start -12": {"quiet": "28:90"},
    "window start +4": {"quiet": "44:90"},
    "window end +12": {"quiet": "40:99"},
    "first half of window": {"quiet": "40:64"},
    "second half of window": {"quiet": "65:90"},
    "ageing baseline": {"baseline": "gompertz"},
    "bins of 4": {"bin": 4},
    "no skip": {"skip": 0},
    "late anchor": {"skip": 26},
    "longer anchor": {"anchor": 8},
    "extra": {"anchor": 6},
}


def test_each_setting_equals_the_analysis_run_with_it():
    counts = registry(years=[1940, 1950])
    table = studied(counts, GIVEN, more_settings={"extra": RERUNS["extra"]}).sensitivity
    assert table.setting.nunique() == 17
    for name, changes in RERUNS.items():
        rerun = analysed(counts, GIVEN.changed(**changes), with_choices=False).comparisons
        columns = ["stratum", "kcor", "kcor_anchored"]
        rows = table[table.setting == name].reset_index()
        pd.testing.assert_frame_equal(rows[columns], rerun[columns], obj=name)


@pytest.mark.parametrize(
    ("settings", "absent"),
    [
        ({"quiet": "80:200"}, {"window end +4", "window end +12"}),
        ({"quiet": "80:90"}, {"window start +12", "window end -12", "bins of 4"}),
        ({"quiet": "6:30"}, {"late anchor"}),
        ({"fit": "v7"}, {"ageing baseline", "bins of 4"}),
        ({"skip": 0}, {"no skip"}),
    ],
)
def test_what_is_impossible_or_no_change_is_left_out(settings, absent):
    assert set(variations(schedule())) - set(variations(schedule(**settings))) == absent


def test_of_several_windows_the_outer_ends_move():
    found = variations(schedule(quiet="20:40,80:140"))
    assert found["window start +4"].windows == ((24, 40), (80, 140))
    assert found["window end -12"].windows == ((20, 40), (80, 128))


def test_the_shifts_are_weeks_in_any_step():
    assert "window start -28" in variations(schedule(step="day"))
