"""Five cases where KCOR is off and the paper's gate passes."""

import re

import numpy as np
import pytest

import kcor
from kcor.method.checks.interface import Advice
from tests.support import counts_frame, exact_counts, step

AGEING = np.diff(1.085 ** (np.arange(151) / 52)) / (np.log(1.085) / 52)
CONTROL = exact_counts(theta=0.5)
CASES = {
    "long effect": (CONTROL, exact_counts(factor=step(1.2, 20, 80)), "81:149", 80, 1.255, 1.152),
    "short effect": (CONTROL, exact_counts(factor=step(1.2, 10, 25)), "80:140", 140, 1.062, 1.021),
    "overlap": (CONTROL, exact_counts(factor=step(1.2, 70, 95)), "80:140", 140, 1.055, 1.412),
    "wave": (
        *(exact_counts(0.001, 0, factor=step(r, 20, 35)) for r in (2, 1.1)),
        *("80:140", 140, 0.771, 0.907),
    ),
    "ageing": (
        *(exact_counts(0.001, theta, factor=AGEING) for theta in (2, 0)),
        *("80:140", 140, 1.123, 1.004),
    ),
}


def analysed(case, **settings):
    control, treated, quiet, week, *_ = CASES[case]
    analysis = kcor.analyze(
        counts_frame(control, treated), quiet=quiet, **{"bootstrap": 0} | settings
    )
    return analysis, analysis.kcor.set_index("t").loc[week]


@pytest.mark.parametrize("case", CASES)
def test_least_squares_is_off_and_passes_the_papers_gate(case):
    _, row = analysed(case)
    assert row.kcor == pytest.approx(CASES[case][4], abs=0.002)
    assert row.paper_gate
    assert not row.identified


@pytest.mark.parametrize("case", CASES)
def test_the_likelihood_fit(case):
    _, row = analysed(
        case, fit="likelihood", baseline="gompertz" if case == "ageing" else "constant"
    )
    assert row.kcor == pytest.approx(CASES[case][5], abs=0.002)


def test_the_reason_names_the_cohort_the_weeks_and_the_size():
    analysis, row = analysed("short effect")
    assert row.reasons.startswith("cohort 1: the counts depart from the model (p < 0.001): ")
    events = CASES["short effect"][1].events[10:26].sum()
    assert re.search(
        rf"weeks 10 to 25 have {events:,.0f} events for \S+ expected \(\+1", row.reasons
    )
    assert row.reasons.endswith("the quiet window alone fits, so the departure lies before it")
    assert analysis.comparisons.verdict.item() == "refused: misfit"


def test_a_misfit_inside_the_window_points_to_another_window():
    analysis, row = analysed("overlap")
    assert "the quiet window itself departs" in row.reasons
    (finding,) = (one for one in analysis._result.cohorts[1].failures if one.check == "counts")
    assert finding.advice == Advice.OTHER_WINDOW


def test_the_summary_says_when_the_fits_disagree():
    assert "likelihood fit do not agree" in repr(analysed("overlap", bootstrap=200)[0])
    agreeing = kcor.analyze(counts_frame(CONTROL, exact_counts()), quiet="80:140", bootstrap=200)
    assert "likelihood fit" not in repr(agreeing)


def test_no_check_sees_ageing_that_frailty_offsets():
    frame = counts_frame(*(exact_counts(0.001, theta, factor=AGEING) for theta in (2, 4)))
    fits = kcor.analyze(frame, quiet="80:140", bootstrap=0).fits
    assert fits.calibrated_check.all()
    assert (fits.theta < [1, 3]).all()
