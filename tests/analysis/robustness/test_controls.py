import numpy as np
import pandas as pd
import pytest

from kcor.analysis.estimation import resampling
from kcor.analysis.preparation.enrollment import prepare
from kcor.analysis.robustness import controls
from kcor.core.errors import InputError
from kcor.core.settings import Settings
from kcor.method.estimator.calibration import misses
from kcor.method.fits import FITS
from kcor.report.frames import CHANGE_COLUMNS, Frames
from tests.analysis.robustness.cases import QUIET, as_hazards, registry, studied, with_late_entry

QUICK = Settings(quiet=(QUIET,), bootstrap=40)
POINTS = QUICK.changed(bootstrap=0)


@pytest.fixture(scope="module")
def counts():
    return registry()


def controls_of(counts, settings):
    return studied(counts, settings).controls


@pytest.mark.parametrize(
    ("kind", "label", "side", "reference"),
    [
        ("sex", "1940", "YearOfBirth == 1940 and Sex == 'M'", "YearOfBirth == 1940 and Sex == 'F'"),
        ("age", "1940", "YearOfBirth == 1940", "YearOfBirth == 1950"),
        ("spread", "1950", "YearOfBirth in (1930, 1970)", "YearOfBirth == 1950"),
    ],
)
def test_a_control_is_the_analysis_of_its_two_sides(counts, kind, label, side, reference):
    settings, own = QUICK.changed(interval="delta", at=70), counts[counts.cohort == "1"]
    pair = pd.concat([own.query(reference).assign(cohort="0"), own.query(side)])
    expected = studied(pair, settings.changed(bands="none", controls=False)).comparisons.iloc[0]
    row = controls_of(counts, settings).set_index(["cohort", "kind", "label"]).loc["1", kind, label]
    for name in ("kcor_anchored", "anchored_lower", "anchored_upper", "share_p", "events"):
        assert row[name] == pytest.approx(expected[name])


@pytest.mark.parametrize(
    "settings", [*({"fit": fit} for fit in FITS), {"bin": 3, "at": 30}, {"baseline": "gompertz"}]
)
def test_merging_unread_weeks_changes_no_estimate(counts, settings, monkeypatch):
    few, settings = counts[counts.YearOfBirth == 1930], POINTS.changed(**settings)
    merged = controls_of(few, settings).kcor_anchored.to_numpy()
    monkeypatch.setattr(resampling, "essential_schedule", lambda schedule, week: schedule)
    assert merged == pytest.approx(controls_of(few, settings).kcor_anchored, 1e-6)


def test_each_side_needs_300_events(counts):
    one = counts[(counts.YearOfBirth == 1950) & (counts.cohort == "1")]
    fewest = one.groupby("Sex").events.sum().min()
    for events, found in ((300.1, 1), (299.9, 0)):
        scaled = one.assign(**one[["at_risk", "events"]] * events / fewest)
        assert len(controls.find_controls(prepare(scaled, POINTS).enrollments)) == found


def test_the_cap_keeps_the_largest(counts):
    every = controls.find_controls(prepare(counts, POINTS).enrollments)
    kept, sizes = controls.capped(every, 5), [min(one.events) for one in every]
    assert [min(one.events) for one in kept] == [n for n in sizes if n >= sorted(sizes)[-5]]


def test_a_named_column_compares_neighbours_in_numeric_order(counts):
    doses = dict(zip(range(1930, 1980, 10), ["10", "2.5", "9", "unknown", "-1"], strict=True))
    table = counts.assign(Score=counts.YearOfBirth.map(doses)).drop(columns=["YearOfBirth", "Sex"])
    found = controls_of(table, POINTS.changed(control_columns="score"))
    assert found[found.cohort == "0"][["kind", "label"]].to_numpy().tolist() == [
        ["Score", label] for label in ("2.5", "9", "10")
    ]
    with pytest.raises(InputError, match=r"--control-columns height: .*Score"):
        controls_of(table, POINTS.changed(control_columns="height"))


def test_controls_that_stray_widen_the_interval():
    rng = np.random.default_rng(0)
    late = np.where(np.arange(100) > 5, np.exp(rng.normal(0, 0.3, (8, 1))), 1)
    bands = (registry(i, [1900 + 10 * i], late[i], 200_000) for i in range(8))
    calls = []
    result = studied(pd.concat(bands), QUICK, progress=lambda *call: calls.append(call))
    rows, calibration = result.comparisons, result.calibration
    assert calibration.status == "ok" and calibration.sigma > 0.1
    assert (
        calibration.missed
        == misses(result.controls[CHANGE_COLUMNS]).sum()
        > calibration.missed_widened
    )
    half = np.hypot(np.log(rows.anchored_upper / rows.kcor_anchored), 1.96 * calibration.sigma)
    assert np.log(rows.widened_upper / rows.kcor_anchored).to_numpy() == pytest.approx(half, 1e-4)
    assert calls == [(done + 1, len(calls)) for done in range(len(calls))]


@pytest.mark.parametrize(
    ("status", "change", "settings"),
    [
        ("too few", lambda counts: counts[counts.YearOfBirth == 1950], {}),
        ("skipped", lambda counts: counts, {"controls": False}),
        ("no intervals", lambda counts: counts, {"bootstrap": 0}),
        ("no counts", as_hazards, {}),
    ],
)
def test_without_enough_controls_nothing_is_widened(counts, status, change, settings):
    result = studied(change(counts), QUICK.changed(**settings), with_choices=True)
    assert result.calibration.status == status and result.calibration.sigma is None
    assert result.comparisons.widened_lower.isna().all()
    assert result.comparisons.sensitivity_low.notna().all()
    assert (result.comparisons.course == "no counts").all() == (status == "no counts")


@pytest.mark.parametrize(
    "settings",
    [*({"fit": fit} for fit in FITS), {"bin": 3}, {"at": 30}, {"step": "day", "skip": 2}],
)
@pytest.mark.slow
def test_the_protocol_follows_every_fit_and_setting(counts, settings):
    table = with_late_entry(counts[counts.YearOfBirth <= 1940])
    table = table.assign(cause_events=table.events // 2)
    table = table.assign(step="day") if "step" in settings else table
    result = studied(table, QUICK.changed(bootstrap=5, cause="flu", **settings), with_choices=True)
    rows, given = result.comparisons, result.sensitivity.query("setting == 'as given'")
    assert given.kcor_anchored.to_numpy() == pytest.approx(rows.kcor_anchored, nan_ok=True)
    assert given.kcor.to_numpy() == pytest.approx(rows.kcor, nan_ok=True)
    assert (rows.sensitivity_low <= rows.kcor_anchored).all() and rows.share_p.notna().all()
    assert Frames(result.typed).share_blocks().t_last.max() == rows.t_last.max()
    assert len(result.causes) == 2 * len(result.kcor) and len(result.controls)
