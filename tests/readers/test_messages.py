"""Every error and warning names its cause. An error leaves earlier output as it was."""

import gzip
import lzma
import re

import numpy as np
import pandas as pd
import pytest

from tests.readers.samples import hazard_summary, nzip
from tests.readers.test_saved_files import parquet, text, workbook, zipped
from tests.support import cmr, krf, outcome_summary, saved

FLAGS = ("--enrollment", "2020-45", "--quiet", "5:25", "--bootstrap", 0, "--no-report")


def edited(frame, row, **cells):
    frame = frame.astype(object)
    frame.loc[row, list(cells)] = list(cells.values())
    return frame


def halved(data):
    return data[: len(data) // 2]


ERRORS = {
    "its 24 weeks of events are all numbered 12 or less, so they seem to be months": krf().assign(
        DeathDate=[f"{2021 + n // 12 % 2}-{n % 12 + 1:02d}" for n in range(300)]
    ),
    "row 2, column DeathDate: no date in the file settles whether '01/02/2021' has the day or the month first; give --date-order": krf().assign(
        DeathDate="01/02/2021"
    ),
    "row 5, column ISOweekDied: the ISO week 2021-53 does not exist": edited(
        cmr(), 3, ISOweekDied="2021-53"
    ),
    "row 5, column DatumUmrtiLPZ: the ISO week 2021-53 does not exist": edited(
        nzip(), 3, DatumUmrtiLPZ="2021-53"
    ),
    "row 5, column DeathDate: '2021-02-30' is not a date": edited(krf(), 3, DeathDate="2021-02-30"),
    "row 5, column ID: 1 rows repeat an ID, as '1' does from row 2": edited(krf(), 3, ID=1),
    "the column Alive is missing": cmr().drop(columns="Alive"),
    "the column n_events is missing": outcome_summary().drop(columns="n_events"),
    "the column V1Date is missing": krf().drop(columns="V1Date"),
    "the column Dead appears 2 times": cmr().rename(columns={"Sex": "dead"}),
    r"row 5 \(cohort 0, .*\): 30000 events are more than the 19\d+ people at risk in week 2020-48": edited(
        cmr(), 3, Dead=30_000
    ),
    "row 5, column Dead: the count -4 is negative": edited(cmr(), 3, Dead=-4),
    "row 5, column Dead: the value is missing": edited(cmr(), 3, Dead=""),
    "row 5, column Dead: 'many' is not a number": edited(cmr(), 3, Dead="many"),
    "row 5, column n_events: '<5' is a suppressed count": edited(
        outcome_summary(), 3, n_events="<5"
    ),
    "row 5, column hazard: the hazard -0.1 is negative": edited(hazard_summary(), 3, hazard=-0.1),
    r"row 4 \(cohort 0.*\): the risk set grows after week 2020-47": edited(cmr(), 3, Alive=25_000),
    r"row 62 \(cohort 0.*\): week 2020-48 is repeated": pd.concat([cmr(), cmr()[3:4]]),
    "week 2020-45 is repeated": pd.concat([cmr(), cmr()]),
    r"row 9 \(cohort 0.*\): week 2020-53 is missing after this row": cmr().drop(8),
    r"\(cohort 1.*\): week 2020-45 is missing": cmr().drop(30),
    r"\(cohort 1.*\): week 2021-21 is missing after this row": cmr().drop(59),
    r"row 9 \(cohort 0\): week 2020-53 is missing": outcome_summary().drop(8),
    r"row 10 \(cohort 0\): week 2021-01 is missing": hazard_summary().drop(9),
    r"row 5 \(.*\): week 2921-48 makes a span of over 10,000 intervals": edited(
        cmr().drop(columns="DateDied"), 3, ISOweekDied="2921-48"
    ),
    "row 5, column DeathDate: '2921-01-04' makes a span of over 10,000": edited(
        krf(), 3, DeathDate="2921-01-04"
    ),
    "row 5: ISOweekDied is 2020-48, but DateDied is in 2021-01": edited(
        cmr(), 3, DateDied="2021-01-04"
    ),
    "row 5, column ISOweekDied: 'Jun-21' is not an ISO week": edited(
        cmr().drop(columns="DateDied"), 3, ISOweekDied="Jun-21"
    ),
    "a spreadsheet seems to have turned ISO weeks into dates": edited(
        nzip(), 3, DatumUmrtiLPZ="2021-06-01"
    ),
    "it has the outcomes death, stroke; pick one with --outcome": edited(
        outcome_summary(), 3, outcome="stroke"
    ),
    "nothing settles whether '1.500' has a decimal mark": text(
        outcome_summary().assign(n_at_risk="1.500", n_events="1.500"), sep=";"
    ).encode(),
    "row 3: the row has more cells than the header": b"t,cohort_id,outcome,hazard\n0,a,x,0.1\n1,a,x,0,1\n",
    "row 3: a quote is not closed": b't,cohort_id,outcome,hazard\n0,a,x,0.1\n1,"a,x,0.1\n',
    "is in no known format. Counts need .* give --event-column": b"a,b\n1,2\n",
    "there are no rows below the header": cmr()[:0],
    "the file is empty": b"",
    "no event follows the --enrollment 2020-45": krf().assign(DeathDate=""),
    "the quiet window 2020-50:2021-17 is outside the data: the data run from 2020-45 to 2020-49, t = 0 to 4; set it with --quiet": cmr(
        weeks=5
    ),
}


def assert_refused(command, tmp_path, content, message):
    (path := tmp_path / "input.csv").write_bytes(
        content if isinstance(content, bytes) else text(content).encode()
    )
    (out := tmp_path / "out").mkdir()
    (out / "kcor.csv").write_text("earlier")
    result = command("analyze", path, "--out", out, *FLAGS, "--anchor", 2)
    assert result.status == 2
    assert re.search(f"error: {re.escape(str(path))}.*{message}", result.err), result.err
    assert [(file.name, file.read_text()) for file in out.iterdir()] == [("kcor.csv", "earlier")]


@pytest.mark.parametrize("message", ERRORS)
@pytest.mark.slow
def test_errors(command, tmp_path, message):
    assert_refused(command, tmp_path, ERRORS[message], message)


@pytest.mark.parametrize(
    "archive",
    [
        lambda frame: gzip.compress(text(frame).encode()),
        lambda frame: lzma.compress(text(frame).encode()),
        zipped,
        workbook,
        parquet,
    ],
)
def test_a_truncated_archive(command, tmp_path, archive):
    assert_refused(command, tmp_path, halved(archive(krf())), "truncated or damaged")


def dying_out():
    frame = cmr()
    frame.loc[57, "Dead"] = frame.Alive[57]
    return frame.drop([58, 59])


def lagging():
    frame = cmr()
    frame["Dead"] = np.where(frame.index % 30 < 27, 150, 5)
    return frame.assign(Alive=20_000 - frame.groupby("Dose").Dead.cumsum() + frame.Dead)


WARNINGS = {
    r"risk sets shrink by more than their events, first after week 2020-47 in cohort 0.*; 7 people are treated as censored": cmr().assign(
        Alive=lambda frame: frame.Alive - 7 * frame.index.isin(range(3, 30))
    ),
    r"a reporting lag, so consider --end 2021-18 or earlier: the last 3 intervals have 30 events": lagging(),
    "cohort 1 .*dies out by week 2021-19": dying_out(),
    "too few events .*cohort 2 in 2020-45": pd.concat(
        [cmr(), cmr()[:30].assign(Dose=2, Alive=9, Dead=0)]
    ),
    "people enrolled in 2020-45 are censored": krf(),
    "only part of the quiet window 2020-50:2021-17 is used": cmr(weeks=20),
}


@pytest.mark.parametrize("message", WARNINGS)
@pytest.mark.slow
def test_warnings_come_with_a_result(command, tmp_path, message):
    result = command(
        "analyze", saved(WARNINGS[message], tmp_path / "in.csv"), "--out", tmp_path / "out", *FLAGS
    )
    assert result.status == 0
    assert re.search(f"warning: .*{message}", " ".join(result.err.split())), result.err
    assert pd.read_csv(tmp_path / "out/kcor.csv").kcor.notna().any()


def test_a_row_of_units_is_no_person(command, tmp_path):
    header, rows = text(krf()).split("\n", 1)
    (path := tmp_path / "in.csv").write_text(f"{header}\n,-,,,,,,,\n{rows}")
    result = command("analyze", path, "--out", tmp_path / "out", *FLAGS)
    assert "row 2 holds only dashes" in result.err
    assert "300 rows read" in result.out


def test_a_clean_file_gets_no_warning(command, tmp_path):
    assert (
        command("analyze", saved(cmr(), tmp_path / "in.csv"), "--out", tmp_path / "out", *FLAGS).err
        == ""
    )


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("counts.csv", (), "the enrollment week is not in the name"),
        ("2020_45.csv", ("--enrollment", "2020-46"), "--enrollment 2020-46: the input has 2020-45"),
        (
            "2020_45.csv",
            ("--enrollment", "2021-53"),
            "--enrollment: the ISO week 2021-53 does not exist",
        ),
        ("2020_40.csv", (), "week 2020-40 is missing"),
        ("2020_45.csv", ("--skip", "-1"), "--skip: input should be greater than or equal to 0"),
        ("2020_45.csv", ("absent.csv",), "absent.csv: there is no such file or folder"),
    ],
)
def test_wrong_names_and_flags(command, tmp_path, name, flags, message):
    result = command("analyze", saved(cmr(), tmp_path / name), "--out", tmp_path / "out", *flags)
    assert (result.status, message in result.err) == (2, True), result.err
