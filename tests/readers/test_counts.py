"""Totals are known by their sums, every row is accounted for, and an idle flag is an error."""

import pandas as pd
import pytest

import kcor
from tests.readers.samples import SAMPLES, nzip
from tests.readers.support import account, refused, sizes, warnings_of, written
from tests.support import cmr, outcome_summary


def strata(**columns):
    labels = pd.MultiIndex.from_product(columns.values(), names=columns).to_frame(index=False)
    rows = enumerate(labels.to_dict("records"))
    return pd.concat(outcome_summary(seed=seed).assign(**cell) for seed, cell in rows)


def total(frame, **labels):
    keys = [name for name in frame if name not in ("n_at_risk", "n_events", *labels)]
    return frame.groupby(keys, as_index=False)[["n_at_risk", "n_events"]].sum().assign(**labels)


def assert_left_out(parts, *totals):
    counts = kcor.read(pd.concat([*totals, parts]).sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(counts, kcor.read(parts), check_like=True)
    assert account(counts, "input")["total of other rows"] == sum(map(len, totals))


@pytest.mark.parametrize("label", ["T", "Ensemble", "_T", "0", "9", "", "合計"])
def test_a_total_with_any_label(label):
    parts = strata(sex=["F", "M"])
    assert_left_out(parts, total(parts, sex=label))


def test_margins_subtotals_and_grand_totals():
    parts = strata(sex=["F", "M"], area=["n", "s", "e", "w"])
    by_sex, by_area = total(parts, area="*"), total(parts, sex="*")
    grand, some = total(parts, sex="*", area="*"), total(parts[parts.area > "n"], area="s+w")
    for totals in [[grand], [by_sex, by_area], [by_sex, grand], [by_sex, by_area, grand, some]]:
        assert_left_out(parts, *totals)


@pytest.mark.parametrize("label", ["Total", "", "9999", "-70", "1950-1969", "1950+"])
def test_totals_over_births(label):
    parts = strata(YearOfBirth=["1940-1949", "1950-1959", "1960-1969"])
    assert_left_out(parts, total(parts[parts.YearOfBirth > "1950"], YearOfBirth=label))


def test_a_total_over_cohorts_and_one_at_the_foot():
    parts = outcome_summary()
    assert_left_out(parts, total(parts, cohort_id="Everyone"))
    foot = pd.DataFrame({"t": ["Total"], "n_events": [parts.n_events.sum()]})
    counts = kcor.read(pd.concat([parts, foot]))
    assert account(counts, "input") == {"rows read": 61, "rows used": 60, "total of other rows": 1}


def test_strata_that_only_look_like_totals_stay():
    one = outcome_summary()
    twins = pd.concat([one.assign(sex="F"), one.assign(sex="M")])
    assert sizes(kcor.read(twins))["0"][0] == 40_000
    assert "count as more people; remove them if they are a total" in warnings_of(kcor.read(twins))
    years = strata(YearOfBirth=[1940, 1950])
    assert sizes(kcor.read(pd.concat([years, total(years, YearOfBirth=1960)])))["0"][0] == 80_000
    as_large = total(strata(area=list("abcd")).query("area > 'b'"), area="big")
    assert sizes(kcor.read(pd.concat([strata(area=["a", "b"]), as_large])))["0"][0] == 80_000


def test_totals_that_cannot_be_told_from_people_are_refused():
    parts = strata(sex=["F", "M", "X"])
    with refused("sex 'Total' seem to be a total, but the others do not add up"):
        kcor.read(pd.concat([parts[parts.sex != "X"], total(parts, sex="Total")]))
    with refused("is the total of the others, as in every week"):
        kcor.read(pd.concat([parts, total(parts, sex="T")]).drop(columns="sex"))


def test_minus_60_stands_for_its_parts_where_they_are_absent():
    rows = pd.concat([cmr(), cmr().assign(YearOfBirth=-60), cmr().assign(YearOfBirth=-2)])
    assert set(kcor.read(rows, enrollment="2020-45").YearOfBirth) == {1950, 1960}


def test_survivors_are_noticed_even_if_no_risk_set_grows():
    rows = pd.DataFrame({"t": range(9), "cohort_id": 0, "outcome": "death", "n_events": range(9)})
    with refused("every row seems to count people after its events"):
        kcor.read(rows.assign(n_at_risk=100 - rows.n_events.cumsum()))


def test_the_account_of_counts(tmp_path):
    rows = cmr().assign(mc_id=0)
    rows = pd.concat([rows, rows.assign(YearOfBirth=-2), rows.assign(mc_id=1)])
    path = written(tmp_path, rows.to_csv(index=False) + "\nSource: the registry\n")
    assert account(kcor.read(path, enrollment="2020-47", end=19), "2020-47") == {
        "rows read": 181,
        "rows used": 40,
        "note": 1,
        "mc_id not 0": 60,
        "before enrollment": 8,
        "total of other rows": 56,
        "after the end": 16,
    }


def test_a_sheet_that_ends_before_its_enrollment_stops_no_other(tmp_path):
    written(tmp_path, cmr(), "2020_45.csv"), written(tmp_path, cmr(), "2022_06.csv")
    counts = kcor.read(tmp_path)
    assert set(counts.enrollment) == {"2020-45"}
    assert "before enrollment in 2022-06" in warnings_of(counts)
    with refused("before enrollment in 2022-06"):
        kcor.read(tmp_path / "2022_06.csv")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("KCOR_CMR", {"born": "1920:2009"}),
        ("KCOR_CMR", {"products": "CO01"}),
        ("KCOR_CMR", {"outcome": "Dead_COVID"}),
        ("KCOR_CMR", {"outcome": "Alive"}),
        ("KCOR_CMR", {"group_column": "Sex"}),
        ("KCOR_CMR", {"by": "region"}),
        ("outcomes", {"date_order": "dmy"}),
        ("outcomes", {"id_column": "t"}),
        ("hazards", {"date_origin": "sas"}),
        ("hazards", {"encoding": "cp1252"}),
        ("KRF", {"outcome": "death"}),
        ("KRF", {"event_value": "2"}),
        ("NZIP", {"time_unit": "days"}),
        ("people", {"products": "CO01"}),
        ("people", {"blank_censors": True}),
        ("people", {"group_column": "sex"}),
    ],
)
def test_a_flag_that_does_not_apply_is_an_error(name, options):
    frame, usual = SAMPLES[name]
    with refused("--" + next(iter(options)).replace("_", "-")):
        kcor.read(frame, **usual | options)


def test_english_copies_of_the_czech_header():
    names = {"Pohlavi": "Gender", "DatumUmrtiLPZ": "DateOfDeathInHealthcareFacility"}
    czech, english = (
        kcor.read(frame, enrollment="2020-45") for frame in (nzip(), nzip().rename(columns=names))
    )
    pd.testing.assert_frame_equal(english, czech)
    assert set(english.Sex) == {"F", "M"}
