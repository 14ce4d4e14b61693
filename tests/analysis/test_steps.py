"""One population, counted by the day, week, month and year."""

import numpy as np
import pytest

import kcor
from kcor.analysis.result.notices import ReportingLag
from kcor.core.settings import Settings
from kcor.core.steps import STEPS_PER_YEAR, with_step
from tests.support import analysed, counts_frame, exact_counts

YEARS, GROWTH = 10, 0.085
every_step = pytest.mark.parametrize("step", STEPS_PER_YEAR)


def cohort(step, theta, level=1.0, thinning=1.0):
    """The baseline hazard is 5% a year at first, and compounds by `GROWTH`."""
    years = np.arange(YEARS * STEPS_PER_YEAR[step] + 1) / STEPS_PER_YEAR[step]
    rises = np.diff((1 + GROWTH) ** years) / np.log1p(GROWTH)
    return exact_counts(0.05 * level, theta, len(rises), factor=rises * thinning)


def analyse(step, *cohorts, enrollment="", **settings):
    per_year = STEPS_PER_YEAR[step]
    frame = with_step(counts_frame(*cohorts, enrollment=enrollment), step)
    given = {"quiet": f"{2 * per_year}:{8 * per_year - 1}", "bootstrap": 0} | settings
    return analysed(frame, Settings.checked(given))


@every_step
def test_growth_is_yearly_under_each_step(step):
    result = analyse(step, cohort(step, 2), cohort(step, 0.5, 0.7), baseline="gompertz", skip=0)
    assert result.fits.theta.tolist() == pytest.approx([2, 0.5], rel=1e-4)
    assert (STEPS_PER_YEAR[step] * result.fits.k).tolist() == pytest.approx([0.05, 0.035], rel=1e-4)
    assert result.comparisons.kcor[0] == pytest.approx(0.7, rel=1e-4)


@every_step
def test_drift_is_yearly_under_each_step(step):
    """With θ = 0 for both, KCOR is the ratio of two known cumulative hazards."""
    rows = YEARS * STEPS_PER_YEAR[step]
    steady = exact_counts(0.5 / rows, 0, rows)
    result = analyse(step, steady, cohort(step, 0), skip=0)
    years = np.arange(2 * STEPS_PER_YEAR[step], 8 * STEPS_PER_YEAR[step]) + 1.0
    years /= STEPS_PER_YEAR[step]
    slope = np.polyfit(years, np.log(((1 + GROWTH) ** years - 1) / years), 1)[0]
    assert result.comparisons.drift[0] == pytest.approx(slope, rel=1e-3)


@pytest.mark.parametrize(
    ("step", "skips", "anchor"),
    [("day", [14, 28, 56, 91], 28), ("month", [1, 2, 3], 1), ("year", [1], 1)],
)
def test_the_defaults_are_whole_steps_and_at_least_one(step, skips, anchor):
    result = analyse(step, cohort(step, 1), cohort(step, 1))
    assert (result.settings.skip, result.settings.anchor) == (skips[0], anchor)
    assert sorted(set(result.choices.skip)) == skips
    assert Settings.checked(result.settings.model_dump(mode="json")) == result.settings
    assert analyse(step, cohort(step, 1), cohort(step, 1), skip=2).settings.skip == 2


@pytest.mark.parametrize(
    ("step", "at"), [("day", "2024-02-29"), ("month", "2024-02"), ("year", "2025")]
)
def test_times_are_given_and_labelled_in_the_step(step, at):
    result = analyse(step, cohort(step, 1), cohort(step, 1), enrollment="2021-24", at=at)
    assert result.comparisons.week[0] == at


@pytest.mark.parametrize(("step", "late"), [("day", 42), ("month", 3)])
def test_a_lag_is_found_under_other_steps(step, late):
    rows = YEARS * STEPS_PER_YEAR[step]
    lagging = cohort(step, 1, thinning=np.arange(rows) < rows - late)
    (notice,) = analyse(step, lagging, lagging, enrollment="2021-24").notices
    assert type(notice) is ReportingLag
    assert (notice.complete_until, notice.intervals) == (rows - late - 1, late)


@pytest.mark.parametrize(
    ("step", "settings", "message"),
    [
        ("month", {"step": "week"}, "--step week: the counts have a row for each month"),
        ("month", {"fit": "v7", "quiet": "24:60"}, "--fit v7 needs --step week"),
        (
            "month",
            {"quiet": "2023-01:2023-52"},
            "give --quiet FIRST:LAST, the first and last month",
        ),
        (
            "year",
            {"quiet": "2023-01:2023-52", "enrollment": "2021-24"},
            "--quiet must hold .* years",
        ),
    ],
)
def test_what_the_step_rules_out_is_refused(step, settings, message):
    frame = counts_frame(cohort(step, 1), cohort(step, 1), step=step)
    frame["enrollment"] = settings.pop("enrollment", "")
    with pytest.raises(kcor.InputError, match=message):
        analysed(frame, Settings.checked(settings))
