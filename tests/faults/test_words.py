"""No sentence or heading contradicts the numbers beside it."""

import re

import numpy as np
import pandas as pd
import pytest

import kcor
from kcor.method.estimator.calibration import widen
from kcor.report.words.checks import controls_words
from kcor.report.words.summary import summarize
from tests.faults.support import QUICK, D, E, case, flat
from tests.support import counts_frame, exact_counts


def table(result, name="comparisons"):
    return pd.read_csv(result.folder / f"{name}.csv")


@pytest.mark.slow
def test_nothing_is_called_widened_without_controls(run):
    result = run("analyze", "tiny_stratum", "--by age --quiet 6:70 --verbose --no-report")
    assert "Change [95%]" in result.out
    assert "[widened]" not in result.out
    assert np.isnan(widen(1.0, 0.0, np.inf, np.nan)).all()


def test_the_sentence_and_the_table_give_the_reference_the_same_people(run, shared):
    sample = shared / "data/samples/nzip_records_10k.csv"
    said = run("analyze", sample, f"--enrollment 2021-24 --verbose {QUICK}").out
    people = re.search(r"Cohort 0 had \d+ among ([\d,]+)\.", said)[1]
    assert re.search(r"0 \(reference\) \d+ pooled ([\d,]+)", said)[1] == people


def test_a_pool_of_one_stratum_has_its_hazard_ratio():
    """The cohort dies out, so KCOR ends a week before Cox's model does."""
    reference, cohort = exact_counts(0.01, 0, 60, 2_000), exact_counts(0.02, 0, 60, 1_000)
    cohort.events[-1] = cohort.at_risk[-1]
    sites = counts_frame(reference, cohort, site="a"), counts_frame(reference, site="b")
    rows = kcor.analyze(pd.concat(sites), by="site", quiet="5:50", bootstrap=0).comparisons
    rows = rows.set_index("stratum")
    assert (rows.strata["pooled"], rows.t_last["pooled"]) == (1, 58)
    assert rows.cox_hr["pooled"] == rows.cox_hr["a"]


def test_the_stroke_trials_rounded_pool_is_not_one_stratum_with_another_ratio(run, shared):
    flags = (
        "--time-column TD --time-unit days --status-column DIED --drop-missing "
        f"--group-column RCONSC --by SEX --quiet 8:24 --round 10 {QUICK}"
    )
    rows = table(run("analyze", shared / "data/samples/stroke_trial.csv", flags))
    rows = rows[rows.cohort == "U"].set_index("stratum")
    assert rows.strata["pooled"] == 2
    assert rows.cox_hr["F"] < rows.cox_hr["pooled"] < rows.cox_hr["M"]


def test_bins_keep_whole_people_and_say_where_they_end(run):
    flags = f"{E} --quiet 20:200 --bin 13 --at 28 --verbose --bootstrap 0"
    result = run("analyze", "durations", flags)
    assert "week 40, the end of the interval of 13 weeks that holds the time given" in result.out
    assert "read at the end of week 40" in flat((result.folder / "report.html").read_text())
    people, rows = pd.read_csv(case("durations")), table(result, "hazards")
    expected = [
        ((people.arm == one.cohort) & (people.days >= 7 * one.t)).sum() for one in rows.itertuples()
    ]
    assert rows.at_risk.tolist() == expected


@pytest.mark.parametrize("decades", [2, 6])
def test_controls_with_no_intervals_are_still_counted(decades):
    births = range(1900, 1900 + 10 * decades, 10)
    parts = (counts_frame(exact_counts(), exact_counts(), YearOfBirth=year) for year in births)
    result = kcor.analyze(pd.concat(parts), quiet="80:140", bootstrap=0)
    said = controls_words(result._result)
    assert len(result.controls) > 0
    assert re.search(r"\d+", said)[0] == str(len(result.controls))


def test_a_barely_known_frailty_that_makes_the_difference_is_named(run):
    flags = f"{D} --status-column status --quiet 8:400 --no-report"
    said = run("analyze", "null_trial", flags).out
    assert "moves the ratio from 1.30 to 2.21, but the frailty (θ) is barely known" in said
    known = counts_frame(exact_counts(0.004, 4.0), exact_counts(0.004, 0.2))
    result = kcor.analyze(known, quiet="20:140", bootstrap=100)
    assert result.comparisons.unadjusted_ratio[0] > 1.25
    assert "barely known" not in flat(repr(result))


@pytest.mark.parametrize(("size", "answer"), [(1_500, "too few events to tell"), (1e5, "seems so")])
def test_an_anchor_with_few_events_cannot_be_said_to_have_settled(size, answer):
    counts = counts_frame(exact_counts(size=size), exact_counts(size=size))
    result = kcor.analyze(counts, quiet="80:140", bootstrap=0)._result
    assert f"in the first weeks? {answer}" in flat(summarize(result, verbose=True))


def test_long_names_that_start_alike_stay_distinct():
    start = "patients who were randomised to receive the study drug at a daily dose of about "
    names = {f"{start}{dose} mg": label for label, dose in enumerate((0, 150, 300))}
    counts = counts_frame(*(exact_counts(size=size) for size in (1e5, 2e5, 1e5)))
    result = kcor.analyze(counts, names=names, quiet="80:140", bootstrap=0)
    for verbose in (False, True):
        said = summarize(result._result, verbose=verbose)
        assert "…" not in said
        assert max(map(len, said.splitlines())) <= 100
        assert f'"{start}150 mg" against cohort "{start}0 mg"' in flat(said)
        assert "300" in said
