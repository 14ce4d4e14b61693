from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kcor.core.errors import InputError
from kcor.core.weeks import parse_week, week_label, week_of_day


@pytest.mark.parametrize(
    "text", ["2021-24", "2021_24", "2021-W24", "2021w24", "202124", " 2021-24 "]
)
def test_spellings(text):
    assert week_label(parse_week(text)) == "2021-24"


def test_week_53_exists_only_in_its_years():
    assert parse_week("2021-01") - parse_week("2020-52") == 2
    with pytest.raises(InputError, match="the ISO week 2021-53 does not exist"):
        parse_week("2021-53")


@given(st.dates(date(1900, 1, 1), date(2100, 1, 1)))
def test_every_day_is_in_its_iso_week(day):
    assert week_label(week_of_day(day.toordinal())) == day.strftime("%G-%V")
