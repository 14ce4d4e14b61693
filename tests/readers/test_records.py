from collections import Counter
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kcor
from kcor.api.count_files import as_cmr
from tests.readers.samples import nzip
from tests.support import krf, saved

MONDAY = date.fromisocalendar(2020, 45, 1)


def counted_one_by_one(people, enrolled, weeks):
    """An outcome summary, by the rules of docs/formats.md applied to each person in turn."""
    at_risk, events = Counter(), Counter()
    for row in people[["DeathDate", "CensorDate", "V1Date", "V2Date"]].itertuples(index=False):
        death, censor, *doses = (date.fromisoformat(text) if text else date.max for text in row)
        if death < min(doses) < date.max:
            continue
        cohort = max([0] + [number for number, day in enumerate(doses, 1) if day < enrolled])
        for t in range(weeks):
            start = enrolled + timedelta(weeks=t)
            if min(death, censor) >= start:
                at_risk[cohort, t] += 1
                events[cohort, t] += death <= censor and death < start + timedelta(weeks=1)
    return pd.DataFrame(
        {
            "t": t,
            "cohort_id": cohort,
            "outcome": "death",
            "n_at_risk": n,
            "n_events": events[cohort, t],
        }
        for (cohort, t), n in at_risk.items()
    )


@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), late=st.integers(0, 8), skip=st.integers(0, 3))
@pytest.mark.slow
def test_records_counts_and_hazards_give_the_same_kcor(seed, late, skip):
    people, enrolled = krf(1500, seed), MONDAY + timedelta(weeks=late)
    week = enrolled.strftime("%G-%V")
    counts = counted_one_by_one(people, enrolled, 24)
    hazards = counts.assign(hazard=-np.log(1 - counts.n_events / counts.n_at_risk))
    from_records = kcor.read(people, enrollment=week, end=23)
    levels = [
        kcor.read(counts),
        from_records,
        kcor.read(as_cmr(from_records), enrollment=week),
        kcor.read(hazards.drop(columns=["n_at_risk", "n_events"])),
    ]
    first, *others = (
        kcor.analyze(level, quiet="6:23", skip=skip, bands="none", bootstrap=0).kcor
        for level in levels
    )
    assert first.kcor.notna().mean() > 0.8
    for other in others:
        np.testing.assert_allclose(
            other[["kcor", "kcor_anchored"]], first[["kcor", "kcor_anchored"]], rtol=1e-7
        )


def test_each_rule_of_cohort_membership_and_the_account_of_rows():
    rows = [
        (1950, "", "", "2020-11-01", "CO01", "", ""),  # Dosed on the Sunday before: cohort 1.
        (1950, "", "", "2020-11-02", "CO01", "", ""),  # Dosed in the enrollment week: cohort 0.
        (1950, "2020-11-02", "", "", "", "2020-10-01", "CO01"),  # Dose 2 alone, dies at t = 0.
        ("", "2020-11-20", "9999-12-31", "", "", "", ""),  # An unknown birth year stays.
        (1950, "2020-11-01", "", "", "", "", ""),
        (1950, "", "2020-10-30", "", "", "", ""),
        (1950, "2020-11-10", "", "2020-11-11", "CO01", "", ""),
        (1910, "", "", "", "", "", ""),
        (1950, "", "", "2020-10-01", "CO01", "2021-05-01", "CO03"),
    ]
    names = ["YearOfBirth", "DeathDate", "CensorDate", "V1Date", "V1Brand", "V2Date", "V2Brand"]
    people = pd.DataFrame(rows, columns=names).assign(ID=range(len(rows)))
    counts = kcor.read(people, enrollment="2020-45", born="1920:2009", products="CO01")
    by_cohort = counts.groupby(["cohort", "t"])[["at_risk", "events"]].sum()
    assert by_cohort.at_risk.tolist() == [2, 2, 2, 1, 1, 1, 1, 0, 0]
    assert by_cohort.events.tolist() == [0, 0, 1, 0, 0, 0, 1, 0, 0]
    assert counts.attrs["source"]["account"]["2020-45"] == {
        "rows read": 9,
        "people kept": 4,
        "repeat infection": 0,
        "born outside the range": 1,
        "other product": 1,
        "first dose after death": 1,
        "died before enrollment": 1,
        "censored before enrollment": 1,
    }


def test_enrollments_may_be_repeated_or_listed():
    weeks = ["2020-45", "2020-50", "2021-02"]
    for given_as in (weeks, ",".join(weeks), ["2020-45,2020-50", "2021-02"]):
        assert kcor.read(krf(), enrollment=given_as).enrollment.unique().tolist() == weeks


def test_a_translated_nzip_header_reads_the_same():
    names = ["ID", "Infection", "Sex", "YearOfBirth", "Date_FirstDose", "Date_SecondDose"]
    names += ["VaccineCode_FirstDose", "VaccineCode_SecondDose", "DateOfDeath"]
    czech, english = (
        kcor.read(frame, enrollment="2020-45", products="CO01")
        for frame in (nzip(), nzip().set_axis(names, axis=1))
    )
    pd.testing.assert_frame_equal(english, czech)
    assert czech.attrs["source"]["account"]["2020-45"]["repeat infection"] == 60


@pytest.mark.parametrize("out", ["counts", "counts.xlsx"])
@pytest.mark.slow
def test_aggregated_files_read_back_whole(command, tmp_path, out):
    records = saved(
        krf().assign(Region=np.resize(["=1+1", "Čechy", "007"], 300)), tmp_path / "people.csv"
    )
    flags = ("--enrollment", "2020-45", "--enrollment", "2020-53", "--by", "Region")
    assert command("aggregate", records, *flags, "--out", tmp_path / out).status == 0
    direct = kcor.read(records, enrollment=["2020-45", "2020-53"], by="Region")
    stored, direct = (
        one.sort_values(list(one), ignore_index=True) for one in (kcor.read(tmp_path / out), direct)
    )
    pd.testing.assert_frame_equal(stored, direct)
