import pandas as pd
import pytest

from kcor.core import steps
from kcor.core.errors import InputError
from kcor.core.weeks import parse_week

ENROLLED = parse_week("2021-24")  # Monday 14 June


@pytest.mark.parametrize(
    ("step", "label"),
    [("day", "2021-06-22"), ("week", "2021-32"), ("month", "2022-02"), ("year", "2029")],
)
def test_labels_follow_the_step_and_are_read_back(step, label):
    assert steps.time_label(8, ENROLLED, step) == label
    assert steps.time_label(8, None, step) == "8"
    for t in range(60):
        typed = steps.checked_time(steps.time_label(t, ENROLLED, step))
        assert steps.to_t(typed, ENROLLED, step) == t


@pytest.mark.parametrize(
    ("text", "step", "window"),
    [
        ("2021-25:2021-26", "day", (7, 20)),
        ("2021-06-20:2021-06-21", "week", (0, 1)),
        ("2022-01:2022-12", "month", (7, 18)),
        ("2022-W01:2022-W12", "month", (7, 9)),
        ("2022-10:2022-52", "month", (9, 18)),
        ("2023-01:2023-52", "year", (2, 2)),
        ("3:20", "month", (3, 20)),
    ],
)
def test_windows(text, step, window):
    assert steps.to_window(steps.checked_window(text), ENROLLED, step) == window


@pytest.mark.parametrize(
    "text", ["9:3", "2022-02-30:2022-03-01", "2022-20:2022-01-05", "1:2022-01"]
)
def test_bad_windows(text):
    with pytest.raises(InputError):
        steps.checked_window(text)


def test_a_table_has_one_step():
    counts = pd.DataFrame({"t": [0, 1]})
    assert "step" not in steps.with_step(counts, "week")
    assert steps.step_of(counts) == "week"
    assert steps.step_of(steps.with_step(counts, "month")) == "month"
    with pytest.raises(InputError, match="just one of"):
        steps.step_of(counts.assign(step=["day", "month"]))
