import pandas as pd
import pytest

import kcor
from kcor.core.settings import Settings
from kcor.method.estimator.hazards import Counts
from tests.support import analysed, counts_frame, exact_counts

DOSES = [exact_counts(0.002 * (1 + dose)) for dose in range(4)]
NAMES = ["zero=0", "two or more=2,3"]


def analyse(frame=None, **settings):
    frame = counts_frame(*DOSES) if frame is None else frame
    settings = Settings.checked({"quiet": "20:80", "bootstrap": 20} | settings)
    return analysed(frame.assign(enrollment=""), settings)


def test_merged_cohorts_are_their_sum_and_every_table_has_the_names():
    named = analyse(names=NAMES, bootstrap=0)
    merged = Counts(*(two + three for two, three in zip(*DOSES[2:], strict=True)))
    summed = analyse(counts_frame(*DOSES[:2], merged), bootstrap=0)
    labels = {"0": "zero", "2": "two or more"}
    for table in ("fits", "hazards", "kcor", "comparisons", "choices"):
        expected = getattr(summed, table).replace({"cohort": labels, "reference": labels})
        pd.testing.assert_frame_equal(getattr(named, table), expected)


def test_a_name_changes_no_interval():
    named, plain = analyse(names={"none": 0, "A": [3]}), analyse()
    assert named.comparisons.lower.tolist() == plain.comparisons.lower.tolist()


@pytest.mark.parametrize("zero", ["zero", 0])
def test_cohorts_are_chosen_by_name_or_by_label(zero):
    result = analyse(names=NAMES, reference="two or more", cohorts=[zero])
    rows = result.comparisons[["cohort", "reference"]]
    assert rows.to_numpy().tolist() == [["zero", "two or more"]]
    assert Settings.checked(result.settings.model_dump(mode="json")) == result.settings


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"names": "many=4,5"}, "there is no cohort 4; the input's are 0, 1, 2, 3"),
        ({"names": "1=2"}, "the input has a cohort of that name"),
        ({"names": ["a=1,2", "b=2"]}, "cohort 2 is in both 'a' and 'b'"),
        ({"names": "two"}, "not a name and its cohorts"),
        ({"names": NAMES, "reference": 2}, "merges it into 'two or more'"),
        ({"names": NAMES, "cohorts": "one"}, "cohorts are zero, 1, two or more"),
    ],
)
def test_a_name_that_could_mislead_is_refused(settings, message):
    with pytest.raises(kcor.InputError, match=message):
        analyse(**settings)


def test_hazards_can_be_named_but_not_merged():
    frame = counts_frame(*DOSES)
    hazards = frame[["cohort", "t"]].assign(hazard=frame.events / frame.at_risk)
    assert analyse(hazards, names="zero=0").comparisons.reference[0] == "zero"
    with pytest.raises(kcor.InputError, match="hazards cannot be summed"):
        analyse(hazards, names=NAMES)
