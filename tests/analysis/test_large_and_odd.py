"""Many strata, short enrollments, delayed entry and the limits."""

import numpy as np
import pandas as pd
import pytest

import kcor
from kcor.analysis import runner
from kcor.core.settings import Settings
from kcor.report.frames import TABLES
from tests.analysis.test_analysis import PAIR, analyse, by_birth
from tests.support import analysed, counts_frame, exact_counts


@pytest.mark.slow
def test_no_result_depends_on_the_number_of_cores(monkeypatch):
    monkeypatch.setattr(runner, "LONG_RUN", 0)
    frame, steps = by_birth().assign(enrollment=""), []
    settings = Settings(quiet="20:80", bootstrap=50, by="Sex")
    one = analysed(frame, settings, cores=1)
    two = analysed(frame, settings, cores=2, progress=lambda *step: steps.append(step))
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(one, name), getattr(two, name), check_exact=True)
    assert steps == [(done, 5) for done in range(1, 6)]


def test_no_control_setting_or_cause_depends_on_the_number_of_cores(monkeypatch):
    monkeypatch.setattr(runner, "LONG_RUN", 0)
    frame = by_birth().assign(enrollment="", cause_events=lambda rows: rows.events // 3)
    frame = pd.concat([frame, frame[frame.cohort == "1"].assign(cohort="2")]).assign(
        enrollment="2021-24"
    )
    settings = Settings(quiet="20:80", bootstrap=20, by="Sex")
    everything = {"with_robustness": True, "with_supplement": True}
    everything["rollout"] = frame[frame.t < 3].assign(t=lambda rows: rows.t - 3)
    one, two = (analysed(frame, settings, **everything, cores=n) for n in (1, 2))
    assert one.comparisons.rejoined_lower.notna().any()
    for name in TABLES:
        assert len(getattr(one, name))
        pd.testing.assert_frame_equal(getattr(one, name), getattr(two, name), check_exact=True)


def test_an_enrollment_that_is_too_short_stops_no_other():
    short = PAIR[PAIR.t < 5].assign(enrollment="2021-52")
    analysis = analyse(pd.concat([PAIR.assign(enrollment="2021-24"), short]))
    assert analysis.comparisons.enrollment.tolist() == ["2021-24"]
    assert analysis.warnings[0].startswith("enrollment 2021-52 is left out: skip=2 and")
    with pytest.raises(kcor.InputError, match="enrollment 2021-52: skip=2 and"):
        analyse(short)


def test_a_stratifier_that_looks_into_the_future_is_warned_of():
    assert "looks into the future" in analyse(PAIR.assign(DCCI=0), by="dcci").warnings[0]


def joining(first_share):
    """Half of the people join at t = 30, with the hazard of those who were there."""
    at_risk, events = exact_counts(theta=2)
    share = np.where(np.arange(150) < 30, first_share, 1)
    frame = counts_frame(exact_counts(), (share * at_risk, share * events))
    late = (frame.cohort == "1") & (frame.t == 30)
    return frame.assign(entered=late * (1 - first_share) * at_risk[30])


@pytest.mark.parametrize("fit", ["least-squares", "likelihood", "paired", "v7"])
def test_delayed_entry_changes_no_hazard(fit):
    late, closed = (analyse(joining(share), fit=fit, quiet="40:140") for share in (0.5, 1))
    np.testing.assert_allclose(late.kcor.kcor, closed.kcor.kcor, rtol=1e-5)
    assert late.fits.n[1] == pytest.approx(5e4 + joining(0.5).entered.sum())


def test_delayed_entry_inside_a_bin_changes_no_hazard():
    late, closed = (analyse(joining(share), bin=8).hazards.hazard for share in (0.5, 1))
    np.testing.assert_allclose(late, closed)


def test_a_cohort_with_nobody_at_the_start_is_refused():
    with pytest.raises(kcor.InputError, match="give skip=30 or more"):
        analyse(joining(0))
    assert analyse(joining(0), skip=30, interval="delta").comparisons.lower[0] > 0


def test_the_limits_are_named():
    with pytest.raises(kcor.InputError, match=r"bootstrap: .* 100000"):
        analyse(PAIR, bootstrap=100_001)
    with pytest.raises(kcor.InputError, match="limit of 20,000,000"):
        analyse(counts_frame(*[exact_counts(weeks=300)] * 2), bootstrap=100_000)
    small = counts_frame(*[exact_counts(weeks=8)] * 2).assign(enrollment="")
    many = small.merge(pd.DataFrame({"site": range(2001)}), how="cross")
    with pytest.raises(kcor.InputError, match="make 2,001 strata, and the limit is 2,000"):
        analysed(many, Settings(quiet="2:7", by="site"))
