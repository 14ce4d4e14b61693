"""Invented files of ordinary use that once went wrong, and the flags that read them."""

from pathlib import Path

D = "--time-column time --time-unit days --group-column arm --skip 0"
E = "--time-column days --time-unit days --status-column died --group-column arm"
R = "--event-column death --dose-columns dose1,dose2 --censor-column left"
DURATIONS = {
    "time_column": "days",
    "time_unit": "days",
    "status_column": "died",
    "group_column": "arm",
}
QUICK = "--bootstrap 0 --no-report"


def case(name):
    (path,) = Path(__file__).with_name("cases").glob(f"{name}.csv*")
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def flat(text):
    return " ".join(text.split())
