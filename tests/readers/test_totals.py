"""A stratum is left out as a total only if the file, or the user, settles that it is one."""

import pandas as pd
import pytest

import kcor
from tests.readers.support import refused, sizes, warnings_of
from tests.readers.test_counts import strata, total

REGIONS = strata(region=["north", "west"])
# A third region that happens to equal the other two.
SOUTH = total(REGIONS, region="south")


@pytest.mark.parametrize("label", ["Czechia", "Total", "a"])
def test_a_stratum_that_the_files_total_needs_stays(label):
    parts = pd.concat([REGIONS, SOUTH])
    counts = kcor.read(pd.concat([parts, total(parts, region=label)]))
    assert set(counts.region) == {"north", "south", "west"}
    assert sizes(counts)["0"][0] == 80_000
    assert kcor.analyze(counts, quiet="4:28", bootstrap=0).fits.n.tolist() == [80_000] * 2


def test_without_such_a_total_the_account_names_the_parts_and_the_flag():
    table = pd.concat([REGIONS, SOUTH])
    said = warnings_of(kcor.read(table))
    assert "'south' are the total of others (north, west)" in said
    assert "--totals keep" in said
    assert sizes(kcor.read(table, totals="keep"))["0"][0] == 80_000


def test_a_total_that_does_not_add_up_goes_only_when_the_user_says_so():
    parts = strata(sex=["F", "M", "X"])
    table = pd.concat([parts[parts.sex != "X"], total(parts, sex="Total")])
    with refused("totals.*drop"):
        kcor.read(table)
    assert set(kcor.read(table, totals="drop").sex) == {"F", "M"}
