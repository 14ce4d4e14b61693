import numpy as np
import pandas as pd
import pytest

from kcor.core.settings import Settings
from kcor.simulation.scenario import load_scenarios
from scripts.studies.cox_null import analyse_null, published_event_times
from scripts.studies.design import StudyDesign
from scripts.studies.performance import summarize
from scripts.studies.study import run_blocks

SCENARIOS = load_scenarios()


def design(name, **values):
    analyses = {"kcor": Settings.checked(SCENARIOS[name].analysis)}
    return StudyDesign.checked(
        {"name": name, "scenario": SCENARIOS[name], "analyses": analyses, "seed": 7} | values
    )


@pytest.mark.slow
def test_results_do_not_depend_on_the_split_into_shards():
    study = design("S1", datasets=520, resamples=5, comparators={"cox": {"model": "cox"}})
    parts = pd.concat([run_blocks(study, range(10, 11)), run_blocks(study, range(10))])
    whole = run_blocks(study, range(11))
    order = ["run", "method", "scale"]
    pd.testing.assert_frame_equal(
        *(one.sort_values(order, ignore_index=True) for one in (parts, whole)), check_exact=True
    )


def test_the_bootstrap_covers_a_gamma_null_and_misses_after_an_effect():
    runs = [
        run_blocks(design(name, datasets=200, resamples=200), range(4)) for name in ("S1", "S2")
    ]
    coverage = summarize(pd.concat(runs, ignore_index=True)).query("scale == 'unanchored'").coverage
    assert coverage.iloc[0] == pytest.approx(0.95, abs=0.04)
    assert coverage.iloc[1] < 0.1


def test_a_diverging_comparator_is_counted_as_failed():
    study = design(
        "S6", datasets=50, resamples=0, comparators={"cox": {"model": "cox", "weeks": [0, 1]}}
    )
    row = summarize(run_blocks(study, range(1))).set_index("method").loc["cox"]
    assert row.failed > 0
    assert row.usable + row.failed == row.runs == 50


def test_summaries_and_their_errors_on_four_runs():
    estimate = np.array([1.0, 1.2, 1.4, np.nan])
    runs = pd.DataFrame(
        {"scenario": "s", "method": "m", "scale": "u", "truth": 1.1, "null": 1.0, "failed": 0}
        | {"estimate": estimate, "lower": estimate - 0.15, "upper": estimate + 0.15}
        | {"paper_gate": [True, False, True, False], "calibrated_check": [True, True, False, False]}
        | {"paper_gate_strict": [False, False, True, False], "identified": [True] * 4}
        | {"anchor_unsettled": [False, False, True, True]}
        | dict.fromkeys(
            ["drift", "rmse", "r_squared", "theta_reference", "theta_cohort", "median"], 1.0
        )
    )
    row = summarize(runs).iloc[0]
    assert (row.usable, row.failed, row.silent_gate, row.silent_both) == (3, 1, 0.25, 0)
    assert (row.refused_strict, row.silent_verdict, row.silent_settled) == (0.75, 0.25, 0)
    assert (row.bias, row.spread, row.rejects) == pytest.approx((0.1, 0.2, 2 / 3))
    assert (row.coverage, row.coverage_mcse) == pytest.approx((2 / 3, np.sqrt(2 / 27)))


@pytest.mark.parametrize(
    ("theta", "published"),
    [
        (0, (0.988, 0.969, 1.008, 0.988)),
        (0.5, (0.965, 0.946, 0.985, 0.990)),
        (1, (0.944, 0.926, 0.963, 0.992)),
        (2, (0.902, 0.884, 0.921, 0.991)),
        (5, (0.804, 0.787, 0.820, 0.993)),
        (10, (0.701, 0.686, 0.717, 1.020)),
        (20, (0.551, 0.539, 0.564, 1.024)),
    ],
)
def test_the_published_draws_give_table_6(theta, published):
    settings = Settings(hazard="nelson-aalen", skip=0, quiet=("8:51",), bootstrap=2)
    row, _ = analyse_null(theta, published_event_times(theta, 200_000, 0.002, 123), 52, settings)
    names = ("cox_hr", "cox_lower", "cox_upper", "kcor_true_theta")
    assert tuple(round(row[name], 3) for name in names) == published
