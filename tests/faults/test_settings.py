"""Stored settings keep their meaning, and rounding travels with the counts."""

import csv
import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kcor
from kcor.core.files import write_csv
from kcor.readers.cells.values import label
from tests.faults.support import DURATIONS, QUICK, E, R, case, contents, flat
from tests.support import counts_frame, drawn, exact_counts, step


def stored(folder):
    return json.loads((folder / "settings.json").read_text())


def table(folder, name="comparisons"):
    return pd.read_csv(folder / f"{name}.csv", keep_default_na=False, dtype={"cohort": str})


@pytest.mark.slow
def test_stored_weeks_never_become_days(run):
    weekly = run("analyze", "durations", f"{E} --quiet 20:130 {QUICK}", "w").folder
    again = f"--settings {weekly}/settings.json --no-report"
    daily = run("aggregate", "durations", f"{E} --step day", "daily").folder
    refusal = run("analyze", "durations", f"{again} --step day")
    assert refusal.status == 2
    assert "--quiet 20:130, --skip 2, --anchor 4. Give each of them again, in days" in refusal.err

    flags = "--step day --quiet 140:916 --skip 14 --anchor 28"
    result = run("analyze", "durations", f"{again} {flags}")
    assert table(result.folder).kcor[0] == pytest.approx(table(weekly).kcor[0], rel=0.05)

    # The step may come with the counts, and the settings from a plan.
    plan = kcor.plan(kcor.read(case("durations"), **DURATIONS), controls=False, bootstrap=0)
    with pytest.raises(kcor.InputError, match="stored settings count weeks"):
        kcor.analyze(daily, plan=plan)


@pytest.mark.parametrize(
    ("window", "other", "is_kept"),
    [
        ("2022-03:2022-12", "month", False),
        ("2022-03:2022-12", "day", True),
        ("2022-03:2022-52", "month", True),
        ("140d:500d", "month", True),
    ],
)
def test_a_time_that_names_its_unit_outlives_a_change_of_step(run, window, other, is_kept):
    first = f"{R} --enrollment 2021-24 --quiet {window} --skip 0 {QUICK}"
    folder = run("analyze", "records", first, "w").folder
    again = f"--settings {folder}/settings.json --step {other} --anchor 2 --no-report"
    assert run("analyze", "records", again).status == (0 if is_kept else 2)


@pytest.mark.parametrize(
    ("reading", "keywords"),
    [({}, {}), ({"by": "sex"}, {"by": "none"}), ({}, {"round": 10})],
)
@pytest.mark.slow
def test_the_command_replays_a_rounding_made_in_python(run, tmp_path, reading, keywords):
    counts = kcor.read(case("durations"), **DURATIONS, birth_column="yob", round=5, **reading)
    result = kcor.analyze(counts, quiet="20:130", bootstrap=20, **keywords)
    kcor.write(result, first := tmp_path / "first", report=False)
    again = run("analyze", "durations", f"--settings {first}/settings.json --no-report").folder
    assert stored(again)["roundings"] == stored(first)["roundings"]
    assert contents(again) | {"settings.json": b""} == contents(first) | {"settings.json": b""}


@pytest.mark.parametrize("release", ["now", "one file", "earlier"])
@pytest.mark.slow
def test_everything_made_from_rounded_counts_says_so(run, tmp_path, release):
    source = run("aggregate", "durations", f"{E} --round 5", "release").folder
    if release == "one file":
        source = (source / "counts.csv").rename(tmp_path / "copy.csv")
    elif release == "earlier":
        table(source, "counts").drop(columns="kcor_round").to_csv(
            source / "counts.csv", index=False
        )
    said = "Counts are rounded to multiples of 5."
    analysis = run("analyze", source, "--quiet 20:130 --bootstrap 0")
    plan = run("plan", source, "--no-controls", "plan")
    caption = re.search(
        r'id="table".*?<figcaption>(.*?)</', (analysis.folder / "report.html").read_text(), re.S
    )
    assert stored(analysis.folder)["rounded"] == stored(plan.folder)["rounded"] == 5
    for text in (analysis.out, caption[1], plan.out, (plan.folder / "plan.html").read_text()):
        assert said in flat(text)


def test_counts_that_are_no_longer_rounded_are_not_called_so(run):
    source = run("aggregate", "durations", E, "exact").folder / "counts.csv"
    pd.read_csv(source).assign(kcor_round=5).to_csv(source, index=False)
    assert "rounded" not in stored(run("analyze", source, f"--quiet 20:130 {QUICK}").folder)


def test_rounding_makes_no_waves_in_the_czech_sample(run, shared):
    flags = "--enrollment 2021-24 --enrollment 2022-06 --round 10 --no-report"
    result = run("plan", shared / "data/samples/nzip_records_10k.csv", flags)
    assert stored(result.folder)["settings"]["quiet"]
    assert "waves stand out" not in result.out


@pytest.mark.parametrize(("size", "ratio"), [(1_500, 1), (30_000, 2)])
@pytest.mark.slow
def test_a_plan_of_rounded_counts_finds_the_waves_that_are_there(size, ratio):
    rng = np.random.default_rng(3)
    expected = exact_counts(0.001, 0, size=size, factor=step(ratio, 30, 40))
    sites = (counts_frame(drawn(expected, rng), drawn(expected, rng), site=n) for n in "abc")
    counts = pd.concat(sites).assign(enrollment="2021-24")
    plan = kcor.plan(counts, by="site", round=10, controls=False, bootstrap=0)
    assert ("no wave stands out" in flat(repr(plan)).lower()) == (ratio == 1)


@pytest.mark.parametrize(
    ("more", "changed"),
    [
        ("", []),
        ("--name a=0 --name b=2 --cohorts b,a --reference a", []),
        ("--reference 2", ["reference"]),
    ],
)
@pytest.mark.slow
def test_naming_cohorts_changes_no_plan(run, more, changed):
    flags = "--by age --cohorts 0,2 --reference 0 --name none=0 --name dosed=2 --no-controls"
    plan = run("plan", "two_strata", f"{flags} {QUICK}", "plan").folder
    result = run("analyze", "two_strata", f"--settings {plan}/settings.json {more} --no-report")
    assert list(stored(result.folder)["changed_since_plan"]) == changed


@pytest.mark.parametrize(
    ("labels", "names", "expected"),
    [
        ("NY", ["dose=300 mg=Y"], ["N", "dose=300 mg"]),
        ("AB", ["GCS<=8=A", "GCS<=12, awake=B"], ["GCS<=8", "GCS<=12, awake"]),
        (["arm=A", "arm=B"], ["none=arm=A", "n=1=arm=B"], ["none", "n=1"]),
    ],
)
def test_a_name_or_a_label_may_hold_an_equals_sign(labels, names, expected):
    counts = counts_frame(exact_counts(), exact_counts())
    counts["cohort"] = counts.cohort.map(dict(zip("01", labels, strict=True)))
    row = kcor.analyze(counts, names=names, quiet="80:140", bootstrap=0).comparisons.iloc[0]
    assert [row.reference, row.cohort] == expected


@given(st.text(';\t\n,"=+-@a', min_size=1, max_size=8).map("placebo{}x".format))
def test_a_label_stays_text_under_any_separator(text):
    for cohort in ("placebo;=1+1;", text, text.removeprefix("placebo").strip()):
        write_csv(pd.DataFrame({"t": [1], "cohort": cohort, "n": 2}), file := io.StringIO())
        for separator in ",;\t":
            rows = csv.reader(io.StringIO(file.getvalue()), delimiter=separator)
            assert not [cell for row in rows for cell in row if re.match("[=+@-]", cell)]
        assert label(list(csv.reader(io.StringIO(file.getvalue())))[1][1]) == cohort
