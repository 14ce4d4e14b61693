import numpy as np
import pandas as pd
import pytest

import kcor
from tests.support import counts_frame, drawn, exact_counts, step

PAIR = counts_frame(exact_counts(theta=0), exact_counts(theta=20))


def analyse(frame, **settings):
    return kcor.analyze(frame, **{"quiet": "20:80", "bootstrap": 0} | settings)


def by_birth(seed=0):
    rng = np.random.default_rng(seed)
    return pd.concat(
        counts_frame(
            *(drawn(exact_counts(k * r), rng) for r in (1, ratio)), YearOfBirth=year, Sex=sex
        )
        for year, k, ratio in [
            (1940, 0.004, 1.2),
            (1945, 0.003, 1.2),
            (1950, 0.001, 0.7),
            (-1, 0.01, 3),
        ]
        for sex in "FM"
    )


def test_the_skip_itself_depletes():
    curve = analyse(PAIR).kcor
    np.testing.assert_allclose(curve.kcor, 1 / (1 + 20 * 0.002 * 2), rtol=1e-8)
    np.testing.assert_allclose(curve.kcor_anchored, 1, rtol=1e-8)


@pytest.mark.parametrize("settings", [{"bin": 4}, {"quiet": ["10:30", "100:120"]}, {"end": 90}])
def test_other_rows_give_the_same_noise_free_fit(settings):
    fits = analyse(PAIR, **settings).fits
    np.testing.assert_allclose(fits[["k", "theta"]], [[0.002, 0], [0.002 / 1.08, 20]], atol=1e-7)


def test_the_anchor_is_after_that_many_accumulated_weeks():
    frame = counts_frame(exact_counts(), exact_counts(factor=step(2, 0, 10)))
    curve = analyse(frame, skip=3, anchor=9).kcor.set_index("t")
    np.testing.assert_allclose(curve.kcor_anchored, curve.kcor / curve.kcor[11])


@pytest.mark.parametrize("empty", [0, 1])
def test_an_anchor_without_events_gives_no_anchored_value(empty):
    cohorts = [exact_counts(factor=step(0 if one == empty else 1, 0, 5)) for one in (0, 1)]
    curve = analyse(counts_frame(*cohorts), bootstrap=20).kcor.set_index("t")
    assert curve[["kcor_anchored", "anchored_lower", "anchored_upper"]].isna().all(axis=None)
    assert curve.kcor.loc[6:].gt(0).all()


@pytest.mark.parametrize("fit", ["least-squares", "likelihood"])
def test_censoring_inside_a_bin_is_no_effect(fit):
    censored = [values * 0.99 ** np.arange(150) for values in exact_counts(theta=0)]
    frame = counts_frame(exact_counts(theta=0), censored)
    analysis = analyse(frame, bin=13, skip=0, fit=fit, bootstrap=400)
    np.testing.assert_allclose(analysis.kcor.kcor, 1, rtol=1e-6)
    assert analysis.fits.n.tolist() == pytest.approx([1e5, 1e5])
    assert (analysis.kcor.lower < 1).all() and (analysis.kcor.upper > 1).all()


def test_the_summary_names_the_last_week_of_a_bin():
    assert "end of week 149." in repr(analyse(PAIR, bin=10, thresholds={"max_change": 9}))


def test_rows_that_total_a_stratifier_are_not_counted_again():
    parts = {"F": 1e4, "M": 2e4, "Total": 3e4}
    frame = pd.concat(
        counts_frame(*[exact_counts(size=size)] * 2, sex=sex) for sex, size in parts.items()
    )
    analysis = analyse(frame)
    assert analysis.fits.n.tolist() == pytest.approx([3e4, 3e4])
    assert "sex 'Total' are the total of others" in analysis.warnings[0]
    with pytest.raises(kcor.InputError, match="'Total' seem to be a total"):
        analyse(frame[frame.sex != "F"])


def test_a_date_is_not_taken_for_an_enrollment_week():
    with pytest.raises(kcor.InputError, match="'2021-11-15' is not an ISO week"):
        analyse(PAIR.assign(enrollment="2021-11-15"))


def test_differences_on_the_adjusted_scale_match_closed_forms():
    frame = counts_frame(exact_counts(0.002, 1), exact_counts(0.004, 3))
    analysis = analyse(frame, skip=0)
    last, rmst = analysis.comparisons.iloc[0], [-np.expm1(-150 * k) / k for k in (0.002, 0.004)]
    assert last.difference == pytest.approx(0.3)
    assert last.rmst_difference == pytest.approx(rmst[1] - rmst[0], rel=1e-4)
    np.testing.assert_allclose(analysis.hazards.adjusted_hazard, np.repeat([0.002, 0.004], 150))


@pytest.mark.parametrize(
    ("settings", "strata"),
    [
        ({}, ["1940-1949", "1950-1959", "all", "pooled"]),
        ({"bands": "input"}, ["1940-1944", "1945-1949", "1950-1954", "all", "pooled"]),
        ({"bands": "none"}, ["all"]),
        ({"bands": "1945-1954"}, ["1945-1954", "all"]),
        ({"bands": "none", "by": "sex"}, ["F", "M", "all", "pooled"]),
        ({"bands": "1950-1959", "by": "Sex"}, ["1950-1959/F", "1950-1959/M", "all", "pooled"]),
    ],
)
def test_strata(settings, strata):
    analysis = analyse(by_birth(), **settings)
    assert analysis.comparisons.stratum.tolist() == strata
    assert analysis.fits.query("stratum == 'all'").n.tolist() == [600_000, 600_000]


def test_pooling_is_the_geometric_mean_weighted_by_anchor_events():
    analysis = analyse(by_birth(), bootstrap=300)
    weights = (
        analysis.hazards.query("2 <= t <= 5 and stratum != 'all'").groupby("stratum").events.sum()
    )
    last = analysis.comparisons.set_index("stratum")
    for column in ("kcor", "kcor_anchored"):
        mean = np.exp(np.average(np.log(last[column][weights.index]), weights=weights))
        assert last[column]["pooled"] == pytest.approx(mean)
    assert last.lower["pooled"] < last.kcor["pooled"] < last.upper["pooled"]
    assert last.identified["pooled"] == last.identified[weights.index].all()


def test_a_cohorts_interval_depends_on_the_seed_and_on_no_other_stratum():
    frame = by_birth()
    whole, part, reseeded = (
        analyse(rows, bootstrap=50, seed=seed).kcor.query("stratum == '1950-1959'").lower.tolist()
        for rows, seed in ((frame, 1), (frame[frame.YearOfBirth == 1950], 1), (frame, 2))
    )
    assert whole == part != reseeded


def test_the_delta_interval_is_narrower_because_it_holds_theta_fixed():
    frame = counts_frame(exact_counts(theta=2), exact_counts(theta=3))
    delta, bootstrap = (
        analyse(frame, interval=kind, bootstrap=500).comparisons.iloc[0]
        for kind in ("delta", "bootstrap")
    )
    assert bootstrap.lower < delta.lower < delta.kcor < delta.upper < bootstrap.upper


def test_the_reference_is_the_lowest_label_as_a_number():
    frame = PAIR.replace({"cohort": {"0": "10", "1": "2"}})
    assert analyse(frame).comparisons.reference.tolist() == ["2"]
    assert analyse(frame, reference=10).comparisons.cohort.tolist() == ["2"]


def test_fits_without_a_scale_give_only_anchored_kcor():
    curve = analyse(PAIR, fit="slope", bootstrap=20).kcor
    assert curve.kcor.isna().all()
    assert curve.anchored_lower.notna().all()


def test_a_sparse_cohort_is_not_identified_counts_its_failures_and_stops_no_other():
    events = np.zeros(150)
    events[[10, 50]] = 1
    sparse = (40 - np.cumsum(events) + events, events)
    analysis = analyse(counts_frame(exact_counts(), exact_counts(), sparse), bootstrap=200)
    assert analysis.comparisons.identified.tolist() == [True, False]
    assert "too few events in the quiet window (1, at least 20 needed)" in analysis.fits.reasons[2]
    assert analysis.comparisons.failed_replicates[1] == pytest.approx(200 / np.e, abs=25)
    few, no_anchor = analysis.warnings
    assert few.startswith("too few events") and few.endswith(": cohort 2")
    assert "no anchored KCOR" in no_anchor and no_anchor.endswith("for cohort 2")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"quiet": "200:300"},
            "200:300 is outside the data: .* t = 0 to 149, in weeks; set it with `quiet`",
        ),
        (
            {"quiet": "2023-01:2023-52"},
            "give quiet='FIRST:LAST'.* the input has no calendar",
        ),
        ({"quiet": "2021-53:2022-10"}, "quiet: the ISO week 2021-53 does not exist"),
        ({"quiet": "80:20"}, "ends before it starts"),
        ({"quiet": "20:21"}, "at least 3 whole weeks"),
        ({"cohorts": "0,7"}, "cohorts=7: the input's cohorts are 0, 1"),
        ({"cohorts": "0"}, "nothing to compare"),
        ({"by": "Region"}, "by='Region': the input has no such stratifier"),
        ({"bands": "1940-1959,1950-1969"}, "overlap"),
        ({"bin": 52}, "whole bins of bin=52"),
        ({"anchor": 200}, "anchor=200 need more follow-up"),
        ({"skips": 1}, "skips: unknown key"),
        ({"fit": "slope", "interval": "delta"}, "fit='slope' has no θ"),
    ],
)
def test_wrong_settings_are_named(settings, message):
    with pytest.raises(kcor.InputError, match=message):
        analyse(PAIR, **settings)
