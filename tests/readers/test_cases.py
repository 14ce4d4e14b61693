"""The files in `cases`, each modelled on a way in which real input goes wrong, by the command."""

import json
import re
import shlex
import struct

import pandas as pd
import pytest

import kcor
from tests.readers.support import CASES, PEOPLE, THE_EIGHT, read_people, sizes, written
from tests.readers.test_saved_files import zipped
from tests.support import outcome_summary

USUAL = "--event-column died --dose-columns dose1"
DURATIONS = "--time-column time --time-unit days --status-column status --group-column group"


@pytest.fixture
def run(command, tmp_path):
    def run(verb, name, flags):
        own = "--enrollment 2021-24" if verb == "aggregate" else "--bootstrap 0 --no-report"
        return command(verb, CASES / name, *shlex.split(f"{flags} {own}"), "--out", tmp_path / "o")

    return run


@pytest.fixture
def aggregated(run, tmp_path):
    def aggregated(name, flags=USUAL):
        result = run("aggregate", name, flags)
        assert result.status == 0, result.err
        result.counts = kcor.read(tmp_path / "o")
        result.account = json.loads((tmp_path / "o/aggregation.json").read_text())["account"]
        return result

    return aggregated


@pytest.fixture
def analysed(run, tmp_path):
    def analysed(name, flags):
        result = run("analyze", name, flags)
        assert result.status == 0, result.err
        for table in ("fits", "hazards", "kcor"):
            rows = pd.read_csv(tmp_path / f"o/{table}.csv", dtype={"cohort": str})
            setattr(result, table, rows[rows.stratum == "all"])
        result.account = json.loads((tmp_path / "o/settings.json").read_text())["account"]
        return result

    return analysed


@pytest.mark.parametrize(
    ("name", "flags", "warning"),
    [
        ("people.csv", USUAL, None),
        ("ids_with_spaces.csv", USUAL, None),
        ("sas_day_numbers.csv", f"{USUAL} --date-origin 1960-01-01", None),
        ("sas_day_numbers.csv", f"{USUAL} --date-origin sas", None),
        ("placeholder_1900.csv", USUAL, "read as empty: 1900-01-01"),
        ("placeholder_9999.csv", USUAL, "read as empty: 9999-12-31"),
        ("hidden_sheet.xlsx", USUAL, "the sheet old copy is hidden"),
        ("padded.csv.xz", USUAL, None),
        ("float_dates.csv", USUAL, None),
        ("sas_datetimes.csv", USUAL, None),
        ("kanji_dates.csv", USUAL, None),
        ("people.dta", USUAL, None),
        ("people.sav", USUAL, None),
        ("people.xpt", USUAL, None),
        ("people.sas7bdat", USUAL, None),
        ("people.xls", USUAL, "sheet About is in no known format"),
        ("people.ods", USUAL, None),
        ("people.tar.xz", USUAL, None),
        ("unused_columns.parquet", USUAL, None),
        ("cp932.csv", "--event-column 死亡日 --dose-columns 接種日 --encoding cp932", None),
        ("cp932.csv", "--event-column 死亡日 --dose-columns 接種日", None),
        ("czech_dates_header.csv", "", None),
        ("czech_dates_header.csv", "--products CO01", None),
        ("exit_and_status.csv", f"{USUAL} --event-column exit --status-column status", None),
        ("same_file_twice", f"{USUAL} --id-column id", None),
    ],
)
@pytest.mark.slow
def test_the_eight(aggregated, name, flags, warning):
    result = aggregated(name, flags)
    assert sizes(result.counts) == THE_EIGHT
    assert result.counts[result.counts.events > 0].t.sort_values().tolist() == [1, 4, 5]
    assert warning in result.err if warning else result.err == ""


@pytest.mark.parametrize(
    ("verb", "name", "flags", "message"),
    [
        ("aggregate", "sas_day_numbers.csv", USUAL, "row 2, column dose1: .*--date-origin 1960"),
        ("aggregate", "dose_months.csv", USUAL, "seem to be months; give --step month"),
        ("aggregate", "row_per_dose.csv", f"{USUAL} --dose-columns given", "--id-column id"),
        ("aggregate", "same_file_twice", USUAL, "8 rows repeat an ID.*people.csv. Remove"),
        ("aggregate", "error_cell.xlsx", USUAL, "row 6, column died: .*#VALUE!"),
        ("aggregate", "error_cell.xls", USUAL, "row 6, column died: .*shows an error"),
        ("aggregate", "formulas_without_values.xlsx", USUAL, "row 2, column dose1: .*no value"),
        ("aggregate", "damaged.csv.xz", USUAL, "truncated or damaged"),
        ("analyze", "alive_at_week_end.csv", "--quiet 4:28", "every row .* after its events"),
        ("analyze", "own_count_names.csv", "", "t, cohort_id, .* ISOweekDied, Dose, Alive and"),
    ],
)
def test_refusals(run, tmp_path, verb, name, flags, message):
    result = run(verb, name, flags)
    assert (result.status, bool(re.search(message, result.err))) == (2, True), result.err
    assert not (tmp_path / "o").exists()


def test_total_rows(analysed):
    result = analysed("total_rows.csv", "--quiet 4:38")
    assert result.fits.n.tolist() == [20_000] * 2
    assert result.account == {
        "input": {"rows read": 240, "rows used": 160, "total of other rows": 80}
    }
    assert "240 rows read = 160 rows used + 80 excluded (80 total of other rows)" in result.out


def test_row_per_dose(aggregated):
    result = aggregated("row_per_dose.csv", f"{USUAL} --dose-columns given --id-column id")
    assert sizes(result.counts) == {"0": (1, 0), "1": (1, 1), "2": (2, 1)}
    assert result.account["2021-24"]["further row of a person"] == 4


def test_born_later(aggregated):
    result = aggregated("born_later.csv", f"{USUAL} --birth-column born")
    assert sizes(result.counts) == {"0": (2, 1), "1": (1, 0)}
    assert result.account["2021-24"]["born after enrollment"] == 2


def test_death_after_censoring(aggregated):
    result = aggregated("death_after_censoring.csv", f"{USUAL} --censor-column last_seen")
    assert sizes(result.counts) == {"0": (3, 1), "1": (2, 1)}
    assert result.account["2021-24 events"]["event after censoring"] == 2
    assert "4 events read = 2 events counted + 2 excluded (2 event after censoring)" in result.out


def test_sex_0_1(aggregated):
    assert set(aggregated("sex_0_1.csv", "").counts.Sex) == {"0", "1"}


def test_cmr_minus_60(analysed):
    result = analysed("cmr_minus_60.csv", "--enrollment 2021-24 --quiet 4:28")
    assert result.fits.n.tolist() == [60_000] * 2


def test_an_outcome_is_a_column_of_cmr_and_other_deaths_censor(analysed):
    flags = "--enrollment 2021-24 --quiet 4:28 --outcome Dead_COVID"
    rows = analysed("cmr_minus_60.csv", flags).hazards.query("cohort == '0' and t < 3")
    assert rows.at_risk.tolist() == [60_000, 59_965, 59_930]
    assert rows.events.tolist() == [8, 8, 8]


def test_covid_deaths_in_the_czech_counts(shared):
    path = shared / "data/czech/2021_24.csv.gz"
    rows = pd.read_csv(path).query("ISOweekDied >= '2021-24'").groupby("ISOweekDied")
    counts = kcor.read(path, outcome="Dead_COVID").groupby("t")
    assert counts.events.sum().tolist() == rows.Dead_COVID.sum().tolist()
    assert counts.at_risk.sum().tolist() == rows.Alive.sum().tolist()


def test_cmr_without_births(analysed):
    curve = analysed("cmr_without_births.csv", "--enrollment 2021-24 --quiet 4:28").kcor.kcor
    assert curve.dropna().tolist() == pytest.approx([1] * 28)


def test_short_enrollment(analysed):
    result = analysed("short_enrollment", "--quiet 2021-28:2021-52")
    assert set(result.kcor.enrollment) == {"2021-24"}
    assert re.search("warning: .*2021-52", result.err)


def test_time_status_group(analysed):
    hazards = analysed("time_status_group.csv", f"{DURATIONS} --quiet 2:25").hazards
    assert sizes(hazards) == {"control": (5, 1), "treated": (3, 2)}
    deaths = hazards[hazards.events > 0]
    assert deaths[["cohort", "t"]].values.tolist() == [
        ["control", 4],
        ["treated", 1],
        ["treated", 5],
    ]


@pytest.mark.parametrize("name", ["float_dates.csv", "placeholder_9999.csv", "kanji_dates.csv"])
def test_a_data_frame_as_pandas_reads_it(name):
    assert sizes(read_people(pd.read_csv(CASES / name))) == THE_EIGHT


def test_an_outcome_that_leaves_people_at_risk(run, tmp_path):
    summary = outcome_summary().assign(n_at_risk=lambda rows: 20_000 - 3 * rows.t, outcome="stroke")
    result = run("analyze", written(tmp_path, summary), "--quiet 4:28")
    assert result.status == 2
    assert "KCOR needs first events, which leave the risk set" in result.err


def test_a_zip_with_deflate64(run, tmp_path):
    archive = bytearray(zipped(pd.read_csv(CASES / "people.csv")))
    for record, offset in ((b"PK\x03\x04", 8), (b"PK\x01\x02", 10)):
        struct.pack_into("<H", archive, archive.index(record) + offset, 9)
    result = run("aggregate", written(tmp_path, bytes(archive), "people.zip"), USUAL)
    assert result.status == 2
    assert re.search("Deflate64.*unpack it", result.err)


@pytest.mark.parametrize("empty", ["", "\n", "id,died,dose1\n"])
def test_an_empty_part_is_skipped(aggregated, tmp_path, empty):
    (folder := tmp_path / "parts").mkdir()
    written(folder, empty, "part-0.csv"), written(folder, PEOPLE, "part-1.csv")
    result = aggregated(folder)
    assert sizes(result.counts) == THE_EIGHT
    assert re.search("part-0.csv: .* skipped", result.err)


@pytest.mark.parametrize("verb", ["aggregate", "analyze"])
def test_strata_by_dcci_come_with_a_warning(run, shared, verb):
    flags = "--by DCCI" + " --enrollment 2021-24 --bands none" * (verb == "analyze")
    result = run(verb, shared / "data/samples/nzip_records_10k.csv", flags)
    assert (result.status, "DCCI looks into the future" in result.err) == (0, True)
