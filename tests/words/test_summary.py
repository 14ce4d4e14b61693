import shlex

import pandas as pd
import pytest
from rich.cells import cell_len

from kcor.cli.digest import grouped_warnings
from tests.analysis.test_analysis import PAIR, analyse, by_birth
from tests.support import cmr, counts_frame, exact_counts, saved, step


def test_the_pool_leads_and_all_is_shown_only_without_one():
    strata = [line.split()[0] for line in repr(analyse(by_birth())).splitlines()[2:5]]
    assert strata == ["pooled", "1940-1949", "1950-1959"]
    assert repr(analyse(by_birth(), bands="none")).splitlines()[2].startswith("all ")


def test_long_and_wide_labels_keep_to_the_width():
    frame = pd.concat(PAIR.assign(site=letter * 90) for letter in "瘁x").replace("1", "a\nb" * 40)
    lines = repr(analyse(frame, by="site", bootstrap=20)).splitlines()
    assert max(map(cell_len, lines)) <= 120
    assert all("identified" in line for line in lines[2:5])


def test_a_reporting_lag_comes_before_any_other_advice():
    stopped = exact_counts(factor=step(0, 140, 149))
    assert repr(analyse(counts_frame(stopped, stopped))).endswith("end='139'")


@pytest.mark.parametrize("flags", [(), ("--fit", "paired"), ("--fit", "v7", "--wave", "6:9")])
def test_the_advised_command_runs_whatever_the_paths(command, tmp_path, flags):
    path, out = saved(cmr(), tmp_path / "it's $HOME; 2020_45.csv"), tmp_path / "my `results`"
    first = command("analyze", path, "--quiet", "12:29", *flags, "--no-report", "--out", out)
    advice = first.out.partition("Next,")[2].partition("\n")[2].replace("\\\n", "")
    assert command(*shlex.split(advice)[1:], "--no-report").status == 0
    assert len(list(tmp_path.glob("my `results`*/kcor.csv"))) == 2


def test_warnings_that_differ_in_their_numbers_are_told_once():
    warnings = [f"cohort {n} dies out by week 2021-{n}" for n in range(10, 20)]
    warnings += [*"abcd", "there is a lag, so consider --end 7"]
    assert list(grouped_warnings(warnings)) == [
        "warning: there is a lag, so consider --end 7",
        "warning: cohort 10 dies out by week 2021-10 (and 9 like it)",
        "warning: a",
        "warning: b",
        "warning: 2 more are in the report and in settings.json",
    ]
