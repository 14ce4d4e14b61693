"""The real registry against independent values and the published tables."""

import numpy as np
import pandas as pd
import pytest

import kcor


@pytest.fixture(scope="module")
def counts(shared):
    return kcor.read(shared / "data/czech")


@pytest.fixture(scope="module")
def default(counts):
    return kcor.analyze(counts, end="2024-16", bootstrap=0)


@pytest.mark.parametrize(("name", "keys"), [("fits", 3), ("kcor", 5)])
def test_the_defaults_agree_with_the_reference(default, shared, name, keys):
    expected = pd.read_csv(shared / f"reference/czech_{name}.csv", dtype=str)
    expected = expected.set_index(list(expected.columns[:keys])).astype(float)
    found = (
        getattr(default, name).set_index(expected.index.names).loc[expected.index, expected.columns]
    )
    np.testing.assert_allclose(found, expected, rtol=1e-4)


def beside(shared, name, table):
    """The reference's rows, with our values under the suffix `_found`."""
    expected = pd.read_csv(
        shared / f"reference/{name}.csv", dtype={"cohort": str, "reference": str}
    )
    keys = [
        key for key in ("enrollment", "stratum", "cohort", "reference", "week") if key in expected
    ]
    return expected.merge(table, on=keys, how="left", suffixes=("", "_found"))


def test_the_paired_fit_agrees_with_the_reference(counts, shared):
    analysis = kcor.analyze(counts, fit="paired", end="2024-16", bootstrap=0)
    fits = analysis.fits[["enrollment", "stratum", "cohort", "theta"]]
    of_reference = fits.rename(columns={"cohort": "reference", "theta": "theta_reference"})
    rows = beside(shared, "czech_paired", analysis.comparisons.merge(fits).merge(of_reference))
    for name in ("theta_reference", "theta", "kcor", "kcor_anchored"):
        np.testing.assert_allclose(rows[f"{name}_found"], rows[name], rtol=1e-5)


def test_version_7_gives_kirschs_published_results(counts, shared):
    quiet = "2021-26:2021-36,2022-22:2022-25,2023-19:2023-40,2024-11:2024-14"
    settings = {"fit": "v7", "quiet": quiet, "wave": "2021-41:2022-12", "alpha": 1.18}
    settings["controls"] = False
    analyses = [
        kcor.analyze(counts, cohorts="0,1,2,3", reference=reference, bootstrap=0, **settings)
        for reference in "012"
    ]
    fits = beside(shared, "v7_fits", analyses[0].fits)
    np.testing.assert_allclose(fits.k_found, fits.k, rtol=1e-5)
    np.testing.assert_allclose(fits.theta_found, fits.theta, atol=0.003)
    assert fits.theta_reset_found.tolist() == fits.theta_reset.tolist()
    curves = beside(shared, "v7_kcor", pd.concat(one.kcor for one in analyses))
    np.testing.assert_allclose(curves.kcor_anchored_found, curves.kcor_anchored, atol=1e-4)


def test_the_recipe_gives_the_age_rows_of_table_c1(counts):
    settings = {"quiet": "2022-24:2024-16", "clock": "enrollment", "cohorts": "0,2"}
    fits = kcor.analyze(
        counts.query("enrollment == '2021-24'"), end="2024-16", bootstrap=0, **settings
    ).fits
    theta = fits.pivot(index="stratum", columns="cohort", values="theta").round(2)
    decades = theta.loc["1930-1939":"1980-1989"]
    assert decades["0"].tolist() == [0.80, 2.97, 6.98, 13.13, 23.02, 16.79]
    assert decades["2"].tolist() == [0] * 6
    assert theta["0"]["all"] == 29.66


def test_the_recipe_gives_all_of_table_c3(counts):
    bands = ",".join(f"{year}-{year + 9}" for year in range(1921, 1981, 10))
    settings = {"hazard": "midpoint", "bands": bands, "cohorts": "0,2", "end": "2024-16"}
    hazards = kcor.analyze(counts.query("enrollment == '2021-24'"), bootstrap=0, **settings).hazards
    assert hazards.query("week == '2024-16'").cumulative_hazard.round(6).tolist() == [
        *(0.776341, 0.517284, 0.307169, 0.167345, 0.123097, 0.057675, 0.045475),
        *(0.023136, 0.014969, 0.009582, 0.005260, 0.004117, 0.023160, 0.073323),
    ]


def test_the_reporting_lag_is_noticed_only_where_it_is(counts, default):
    whole = kcor.analyze(counts, bands="none", bootstrap=0)
    assert any("reporting lag" in warning for warning in whole.warnings)
    assert not any("reporting lag" in warning for warning in default.warnings)


@pytest.mark.parametrize(
    ("name", "enrollments"),
    [
        ("age_shift", {"2021-24", "2022-06"}),
        ("positive_control", {"2021-24_harm", "2021-24_benefit"}),
    ],
)
def test_the_sample_workbooks_analyse_as_they_are(shared, name, enrollments):
    path = shared / f"data/samples/cmr_{name}.xlsx"
    analysis = kcor.analyze(kcor.read(path), bootstrap=0)
    assert set(analysis.comparisons.enrollment) == enrollments
    sheet = pd.read_excel(path, engine="calamine").query("ISOweekDied >= '2021-24'")
    first = analysis.fits.query("stratum == 'all' and enrollment in ['2021-24', '2021-24_harm']")
    assert first.events.sum() == sheet.Dead.sum()


@pytest.mark.parametrize("filters", ["none", "author"])
def test_the_nzip_sample_aggregates_exactly(command, shared, tmp_path, filters):
    flags = [flag for week in ("2021-24", "2022-06", "2022-26") for flag in ("--enrollment", week)]
    if filters == "author":
        products = "CO01,CO02,CO08,CO09,CO15,CO16,CO19,CO20,CO21,CO23"
        flags += ["--born", "1920:2009", "--products", products]
    records = shared / "data/samples/nzip_records_10k.csv"
    assert command("aggregate", records, *flags, "--out", tmp_path).status == 0
    counts = kcor.read(tmp_path)
    totals = (
        counts.assign(n=counts.at_risk * (counts.t == 0))
        .groupby(["enrollment", "cohort"])[["n", "events"]]
        .sum()
    )
    expected = pd.read_csv(shared / "reference/nzip_sample_cohorts.csv", dtype={"cohort": str})
    assert (
        totals.reset_index().values.tolist()
        == expected[expected.filters == filters].values[:, 1:].tolist()
    )
