"""Each format, saved again as people and spreadsheets do, reads as the clean file does."""

import gzip
import io
import lzma
import re
import zipfile
from datetime import date, datetime

import pandas as pd
import polars as pl
import pytest

import kcor
from kcor.readers.containers import delimited
from tests.readers.samples import SAMPLES
from tests.support import cmr, outcome_summary, saved

pytestmark = pytest.mark.slow

ISO_DATE = r"\d{4}-\d\d-\d\d"


def text(frame, **options):
    return frame.to_csv(index=False, lineterminator="\n", **options)


def respelled(spell):
    return lambda frame: re.sub(
        ISO_DATE, lambda m: spell(date.fromisoformat(m[0])), text(frame, sep=";")
    )


def weeks_as(template):
    return lambda frame: re.sub(r"\b(202\d)-(\d\d)(?!-)\b", template, text(frame))


def grouped(thousands, decimal):
    def save(frame):
        numbers = frame.filter(regex="^(Alive|Dead|n_at_risk|n_events|hazard)$")
        marks = str.maketrans(",.", thousands + decimal)
        return text(
            frame.assign(**numbers.map(lambda value: f"{value:,}".translate(marks))), sep=";"
        )

    return save


def zipped(frame):
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as file:
        file.writestr("export/data.csv", text(frame))
    return archive.getvalue()


def workbook(frame):
    typed = frame.map(lambda v: datetime.fromisoformat(v) if re.fullmatch(ISO_DATE, str(v)) else v)
    with pd.ExcelWriter(book := io.BytesIO(), engine="openpyxl") as writer:
        pd.DataFrame(["Exported for analysis"]).to_excel(writer, sheet_name="About", index=False)
        typed.to_excel(writer, sheet_name="Sheet1", index=False, startrow=2, startcol=1)
    return book.getvalue()


def parquet(frame):
    pl.read_csv(text(frame).encode(), try_parse_dates=True, infer_schema_length=None).write_parquet(
        file := io.BytesIO()
    )
    return file.getvalue()


WAYS = {
    "bom": lambda frame: text(frame).encode("utf-8-sig"),
    "utf-16": lambda frame: text(frame, sep="\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without bom": lambda frame: text(frame).encode("utf-16-le"),
    "windows-1250": lambda frame: ("Přehled úmrtí\n" + text(frame)).encode("cp1250"),
    "crlf": lambda frame: text(frame).replace("\n", "\r\n"),
    "cr": lambda frame: text(frame).replace("\n", "\r"),
    "all quoted": lambda frame: text(frame, quoting=1),
    "quoted and spaced": lambda frame: text(frame, quoting=1).replace('","', '", "'),
    "header case": lambda frame: text(frame.rename(columns=lambda name: f" {name.upper()} ")),
    "title rows": lambda frame: "sep=,\nDeaths; by week\n\n" + text(frame),
    "empty rows": lambda frame: text(frame).replace("\n", "\n\n,,\n  \n", 3) + "\n\n",
    "footnote": lambda frame: text(frame) + "Source: the registry\n",
    "short rows": lambda frame: re.sub(",+\n", "\n", text(frame)),
    "trailing separator": lambda frame: text(frame).replace("\n", ",\n").replace(",\n", "\n", 1),
    "NA": lambda frame: text(frame.replace("", "NA")),
    "NULL": lambda frame: text(frame.replace("", "NULL")),
    "shuffled": lambda frame: text(frame.sample(frac=1, random_state=0)[frame.columns[::-1]]),
    "extra column": lambda frame: text(frame.assign(note=range(len(frame)))),
    "1,234.5": grouped(",", "."),
    "1.234,5": grouped(".", ","),
    "1 234,5": grouped("\N{NO-BREAK SPACE}", ","),
    "2021_24": weeks_as(r"\1_\2"),
    "2021-W24": weeks_as(r"\1-W\2"),
    "202124": weeks_as(r"\1\2"),
    "with a time": respelled(lambda day: f"{day}T00:00:00"),
    "14.6.2021": respelled(lambda day: f"{day.day}.{day.month}.{day.year}"),
    "14/06/2021": respelled(lambda day: f"{day:%d/%m/%Y} 0:00"),
    "6/14/21": respelled(lambda day: f"{day.month}/{day.day}/{day:%y}"),
    "14-Jun-21": respelled(lambda day: f"{day:%d-%b-%y}"),
    "serial": respelled(lambda day: str((day - date(1899, 12, 30)).days)),
    "gzip": lambda frame: gzip.compress(text(frame).encode()),
    "xz": lambda frame: lzma.compress(text(frame).encode()),
    "zip": zipped,
    "xlsx": workbook,
    "parquet": parquet,
}


def assert_same(found, clean):
    pd.testing.assert_frame_equal(found, clean, check_like=True)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", SAMPLES)
def test_a_file_saved_another_way_reads_the_same(tmp_path, name, way):
    frame, options = SAMPLES[name]
    content = WAYS[way](frame)
    (path := tmp_path / "data.csv").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    assert_same(kcor.read(path, **options), kcor.read(frame, **options))


@pytest.mark.parametrize("name", SAMPLES)
def test_blocks_may_end_anywhere(tmp_path, monkeypatch, name):
    frame, options = SAMPLES[name]
    notes = [f'line {row}\nand "another", too' for row in range(len(frame))]
    path = saved(frame.assign(note=notes), tmp_path / "data.csv")
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 997)
    assert_same(kcor.read(path, **options), kcor.read(frame, **options))


@pytest.mark.parametrize("spelling", ["%b-%y", "%Y-%m-01", "01.%m.%Y"])
def test_date_died_settles_weeks_that_became_months(tmp_path, spelling):
    frame = cmr()
    weeks = [
        datetime.strptime(week, "%Y-%m").strftime(spelling) if week[5:] <= "12" else week
        for week in frame.ISOweekDied
    ]
    found = kcor.read(saved(frame.assign(ISOweekDied=weeks), tmp_path / "2020_45.csv"))
    assert_same(found, kcor.read(frame, enrollment="2020-45"))


def test_totals_replicates_and_earlier_weeks_are_not_follow_up():
    frame = cmr().assign(mc_id=0)
    padded = pd.concat([frame, frame.assign(YearOfBirth=-2), frame.assign(mc_id=1, Dead=0)])
    counts = kcor.read(padded, enrollment="2020-47")
    assert counts.events.tolist() == frame.Dead[frame.ISOweekDied >= "2020-47"].tolist()


def test_sheet_names_give_enrollments_and_the_flag_picks(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as writer:
        for sheet in ("2020_45", "2020_50_harm", "2020_45_summary", "2020_45_MFG_2"):
            cmr().to_excel(writer, sheet_name=sheet, index=False)
    counts = kcor.read(path)
    assert set(counts.enrollment) == {"2020-45", "2020-50_harm"}
    assert sum("is not cohort counts" in text for text in counts.attrs["source"]["warnings"]) == 2
    assert set(kcor.read(path, enrollment="2020-50").enrollment) == {"2020-50_harm"}


def test_merged_intervals_keep_the_cumulative_hazard():
    summary = outcome_summary()
    merged = summary.assign(
        t=summary.t.mask((summary.cohort_id == "1") & summary.t.between(10, 13), 10)
    )
    merged = merged.groupby(["cohort_id", "outcome", "t"], as_index=False).agg(
        {"n_at_risk": "first", "n_events": "sum"}
    )
    weekly, coarse = (
        kcor.analyze(kcor.read(frame), quiet="15:29", bootstrap=0).kcor.set_index("t_last").kcor
        for frame in (summary, merged)
    )
    assert len(coarse) == len(weekly) - 3
    pd.testing.assert_series_equal(coarse, weekly[coarse.index])


def test_stratifiers_of_a_summary_are_summed_unless_named():
    frame = pd.concat(
        [
            outcome_summary(seed=1).assign(region="north"),
            outcome_summary(seed=2).assign(region="south"),
        ]
    )
    counts = kcor.read(pd.concat([frame, frame.assign(outcome="stroke")]), outcome="death")
    assert kcor.analyze(counts, quiet="5:29", bootstrap=0).fits.n.tolist() == [40_000] * 2
    strata = kcor.analyze(counts, quiet="5:29", bootstrap=0, by="region").comparisons.stratum
    assert strata.tolist() == ["north", "south", "all", "pooled"]
