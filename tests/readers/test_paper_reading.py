"""The paper reads any input through `application.reading`, though it has `born` and `products`."""

from types import SimpleNamespace

import pandas as pd
import pytest
import yaml

from kcor.readers.options import ReadOptions
from scripts.experiments import registry_counts
from tests.readers.support import CASES, THE_EIGHT, sizes
from tests.support import ROOT

DATED = "event_column: died, dose_columns: [dose1]"


@pytest.mark.parametrize(
    ("name", "reading", "expected"),
    [
        ("czech_dates_header.csv", "", THE_EIGHT),
        ("sas_day_numbers.csv", f"{DATED}, date_origin: 1960-01-01", THE_EIGHT),
        ("same_file_twice/people.csv", f"{DATED}, id_column: none", THE_EIGHT),
        ("cp932.csv", "event_column: 死亡日, dose_columns: 接種日, encoding: cp932", THE_EIGHT),
        (
            "exit_and_status.csv",
            "event_column: exit, dose_columns: dose1, status_column: status, event_value: 1",
            THE_EIGHT,
        ),
        (
            "time_status_group.csv",
            "time_column: time, time_unit: days, status_column: status, group_column: group",
            {"control": (5, 1), "treated": (3, 2)},
        ),
        (
            "cmr_minus_60.csv",
            "enrollment: 2021-24, outcome: Dead_COVID",
            {"0": (60_000, 240), "1": (60_000, 240)},
        ),
    ],
)
def test_the_registry_job(name, reading, expected):
    application = yaml.safe_load((ROOT / "config/config.yaml").read_text())["application"]
    options = ReadOptions.checked(yaml.safe_load(f"{{{reading}}}")).model_dump(mode="json")
    saved = {}
    job = SimpleNamespace(
        inputs=[CASES / name],
        params=application | {"reading": options, "synthetic": False},
        save=saved.update,
    )
    registry_counts.run(job)
    assert sizes(saved["counts"]) == expected


def test_the_czech_records_give_their_deaths_with_covid(shared):
    path, saved = shared / "data/samples/nzip_records_10k.csv", {}
    application = yaml.safe_load((ROOT / "config/config.yaml").read_text())["application"]
    unfiltered = {"enrollments": ["2021-24"], "born": None, "products": ()}
    job = SimpleNamespace(
        inputs=[path],
        params=application
        | unfiltered
        | {"reading": {}, "synthetic": False, "cause": "Dead_COVID"},
        save=saved.update,
    )
    registry_counts.run(job)
    dead = pd.read_csv(path, dtype=str).query("Infekce not in ['2', '3', '4', '5']")
    dead = dead[dead.DatumUmrtiLPZ >= "2021-24"]
    assert saved["counts"].cause_events.sum() == dead.Umrti.count() > 0
    assert saved["source"]["cause"] == "Dead_COVID"
    assert saved["rollout"].t.max() == -1 and saved["rollout"].cause_events.sum() > 0
