"""Write counts as KCOR_CMR, as an outcome summary or as a hazard summary."""

import gzip
import io
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from kcor.api.folder import AGGREGATION, SETTINGS, Writer, owning
from kcor.api.result_files import every_warning, source_record, write_json
from kcor.api.workbook import write_workbook
from kcor.core.columns import BIRTH, UNKNOWN_BIRTH, name_key, stratifiers
from kcor.core.errors import InputError
from kcor.core.files import sha256, write_csv
from kcor.core.messages import option
from kcor.core.provenance import Provenance, Record
from kcor.core.steps import step_of
from kcor.core.weeks import monday, parse_week, week_label
from kcor.readers.layouts.carried import carried_columns
from kcor.readers.layouts.rollout import as_stored

# Packed, so that a program which reads every .csv file of the folder finds only the counts.
ROLLOUT_FILE = "rollout.csv.gz"
OWN_COLUMNS = (
    *("ISOweekDied", "DateDied", "Dose", "Alive", "Dead", "Enrollment", "mc_id"),
    *("cohort_id", "n_at_risk", "n_events", "n_entered"),
)


def _whole(values: pd.Series) -> pd.Series:
    """Counts that were read may be fractional."""
    return values if (values % 1).any() else values.astype(int)


def _entries(counts: pd.DataFrame) -> dict[str, pd.Series]:
    return {"n_entered": _whole(counts.entered)} if "entered" in counts else {}


def as_cmr(counts: pd.DataFrame) -> pd.DataFrame:
    """The counts of one enrollment."""
    weeks = parse_week(counts.enrollment.iloc[0][:7]) + counts.t
    return pd.DataFrame(
        {
            "ISOweekDied": weeks.map({week: week_label(week) for week in weeks.unique()}),
            "DateDied": weeks.map({week: monday(week).isoformat() for week in weeks.unique()}),
            BIRTH: UNKNOWN_BIRTH,
            **{name: counts[name] for name in stratifiers(counts)},
            "Dose": counts.cohort,
            "Alive": _whole(counts.at_risk),
            "Dead": _whole(counts.events),
            **_entries(counts),
        }
    )


def _as_summary(counts: pd.DataFrame, values: dict[str, pd.Series]) -> pd.DataFrame:
    label = counts.enrollment.iloc[0].replace("-", "_", 1)
    return pd.DataFrame(
        {
            "t": counts.t,
            "cohort_id": counts.cohort,
            **{name: counts[name] for name in stratifiers(counts)},
            "outcome": "event",
            **values,
            **({"Enrollment": label} if label else {}),
        }
    )


def _as_hazards(counts: pd.DataFrame) -> pd.DataFrame:
    """A series ends with its first infinite hazard: all died, or nobody was left."""
    series = counts.groupby(["cohort", *stratifiers(counts)]).ngroup()
    is_empty = counts.at_risk == 0
    if (is_empty & counts.at_risk.groupby(series).shift(-1).gt(0)).any():
        raise InputError(
            f"{option('as', 'hazards')}: a cohort is empty before people enter it; write counts"
        )
    with np.errstate(divide="ignore"):
        hazard = -np.log1p(-(counts.events / counts.at_risk).fillna(1)) + 0.0
    has_ended = np.isinf(hazard).groupby(series).shift(fill_value=False).groupby(series).cummax()
    is_kept = ~has_ended & counts.at_risk.groupby(series).transform("any")
    return _as_summary(counts[is_kept], {"hazard": hazard[is_kept]})


def _table(counts: pd.DataFrame, source: Provenance, level: str) -> pd.DataFrame:
    """KCOR_CMR has a row for each week of a calendar, so other counts are an outcome summary."""
    is_weekly = step_of(counts) == "week" and counts.t.nunique() == counts.t.max() + 1
    if level == "hazards":
        counts = counts.drop(columns="cause_events", errors="ignore")
        table, source = (
            _as_hazards(counts),
            {"by": source.get("by", []), "rounded": source.get("rounded")},
        )
    elif level == "counts" and counts.enrollment.iloc[0] and is_weekly:
        table = as_cmr(counts)
    else:
        values = {"n_at_risk": _whole(counts.at_risk), "n_events": _whole(counts.events)}
        table = _as_summary(counts, values | _entries(counts))
    return table.assign(**carried_columns(counts, source))


def _write_packed(table: pd.DataFrame, path: Path) -> None:
    write_csv(table, text := io.StringIO())
    path.write_bytes(gzip.compress(text.getvalue().encode(), 6, mtime=0))


def _write_set(
    writers: dict[str, Writer], record: Record, out: Path, inputs: Sequence[Path]
) -> None:
    """The record lists the files, so that the next run can tell them from the user's."""
    outputs = record["outputs"] = {}

    def write_listed(name: str, path: Path) -> None:
        writers[name](path)
        outputs[name] = sha256(path)

    with owning(out, inputs) as folder:
        folder.require_alike(record, SETTINGS)
        outdated = [name for name in folder.earlier_counts() if name not in writers]
        folder.require_unchanged(outdated)
        listed: dict[str, Writer] = {name: partial(write_listed, name) for name in writers}
        folder.replace(listed | {AGGREGATION: partial(write_json, record)}, removing=outdated)


def write_aggregate(
    counts: pd.DataFrame,
    source: Provenance,
    rollout: pd.DataFrame | None,
    out: Path,
    level: str,
    inputs: Sequence[Path],
) -> list[Path]:
    """One file an enrollment in the folder `out`, or one sheet each if it ends in .xlsx."""
    for name in stratifiers(counts):
        if name_key(name) in map(name_key, OWN_COLUMNS):
            raise InputError(
                f"{option('by', name)}: the counts have a column of this name; rename yours"
            )
    tables = {
        re.sub(r"[^\w.]", "_", label)[:31] or level: _table(part, source, level)
        for label, part in counts.groupby("enrollment")
    }
    earlier = None if rollout is None or level == "hazards" else as_stored(rollout)
    if out.suffix.lower() == ".xlsx":
        if earlier is not None:
            tables["rollout"] = earlier
        if "account" in source:
            account = pd.DataFrame(source["account"]).fillna(0).rename_axis("rows").reset_index()
            tables["account_summary"] = account
        with owning(out.parent, inputs) as folder:
            folder.replace({out.name: partial(write_workbook, tables)})
        return [out]
    writers: dict[str, Writer] = {
        f"{name}.csv": partial(write_csv, table) for name, table in tables.items()
    }
    if earlier is not None:
        writers[ROLLOUT_FILE] = partial(_write_packed, earlier)
    _write_set(
        writers, source_record(source) | {"warnings": every_warning(source, ())}, out, inputs
    )
    return [out / name for name in (*writers, AGGREGATION)]


def write_example(counts: pd.DataFrame, out: Path) -> None:
    """The file may have any name, so a column states the enrollment."""
    label = counts.enrollment.iloc[0].replace("-", "_")
    table = as_cmr(counts).assign(Enrollment=label)
    if out.suffix.lower() == ".parquet":
        raise InputError(f"{option('out', out)}: example data is written as .csv or .xlsx")
    # pandas packs it if the name asks for that.
    write: Writer = partial(table.to_csv, index=False, lineterminator="\n")
    if out.suffix.lower() == ".xlsx":
        write = partial(write_workbook, {label: table})
    with owning(out.parent) as folder:
        folder.replace({out.name: write})
