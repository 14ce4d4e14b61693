"""The eight people of `cases/people.csv`, and short ways to read a variant of them."""

import io
import tarfile
import zipfile
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest

import kcor
from kcor.core.messages import for_command

CASES = Path(__file__).with_name("cases")
PEOPLE = (CASES / "people.csv").read_text()
OPTIONS = {"event_column": "died", "dose_columns": "dose1", "enrollment": "2021-24"}
# For each cohort, its people and its events.
THE_EIGHT = {"0": (5, 1), "1": (3, 2)}


def eight():
    return pd.read_csv(CASES / "people.csv", dtype=str, keep_default_na=False)


def sizes(counts):
    return {
        cohort: (rows.at_risk[rows.t == 0].sum(), rows.events.sum())
        for cohort, rows in counts.groupby("cohort")
    }


def account(counts, label="2021-24"):
    return {fate: rows for fate, rows in counts.attrs["source"]["account"][label].items() if rows}


def warnings_of(counts):
    return "\n".join(counts.attrs["source"]["warnings"])


def written(folder, content, name="data.csv"):
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False, lineterminator="\n")
    (path := folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read_people(source, **options):
    """An option of None takes away the usual one."""
    return kcor.read(source, **{k: v for k, v in (OPTIONS | options).items() if v is not None})


@contextmanager
def refused(cause):
    """`cause` names flags, as the command does."""
    with (
        patch("kcor.api.keywords.for_python", for_command),
        pytest.raises(kcor.InputError, match=cause),
    ):
        yield


def tar_of(members):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


def zip_of(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()
