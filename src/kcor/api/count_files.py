"""Write counts as KCOR_CMR, as an outcome summary or as a hazard summary."""

import gzip
import io
import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from kcor.api.result_files import every_warning, source_record, write_json
from kcor.core.columns import BIRTH, UNKNOWN_BIRTH, name_key, stratifiers
from kcor.core.errors import InputError
from kcor.core.files import replacing, write_csv
from kcor.core.messages import option
from kcor.core.provenance import Provenance
from kcor.core.steps import step_of
from kcor.core.weeks import monday, parse_week, week_label
from kcor.readers.layouts.carried import carried_columns
from kcor.readers.layouts.rollout import as_stored
from kcor.readers.paths import input_files

SHEET_ROWS = 1_048_575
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
        table, source = _as_hazards(counts), {"by": source.get("by", [])}
    elif level == "counts" and counts.enrollment.iloc[0] and is_weekly:
        table = as_cmr(counts)
    else:
        values = {"n_at_risk": _whole(counts.at_risk), "n_events": _whole(counts.events)}
        table = _as_summary(counts, values | _entries(counts))
    return table.assign(**carried_columns(counts, source))


def _write_workbook(sheets: dict[str, pd.DataFrame], path: Path) -> None:
    options = {"strings_to_formulas": False, "strings_to_urls": False, "constant_memory": True}
    with path.open("wb") as file, xlsxwriter.Workbook(file, options) as workbook:
        # The time of writing would make two runs differ.
        workbook.set_properties({"created": datetime(2000, 1, 1)})
        for name, table in sheets.items():
            if len(table) > SHEET_ROWS:
                raise InputError(f"{len(table):,} rows do not fit a sheet; write CSV files instead")
            sheet = workbook.add_worksheet(name)
            sheet.set_column(0, table.shape[1] - 1, 13)
            sheet.freeze_panes(1, 0)
            for row, values in enumerate([tuple(table), *table.itertuples(index=False)]):
                for column, value in enumerate(values):
                    if isinstance(value, str) and not re.fullmatch(r"-?(0|[1-9]\d{0,8})", value):
                        sheet.write_string(row, column, value)
                    elif np.isinf(float(value)):
                        sheet.write_string(row, column, "inf")
                    else:
                        sheet.write_number(row, column, float(value))


def _spare(inputs: Sequence[Path], targets: Sequence[Path]) -> None:
    read = {file.resolve() for file in input_files(inputs)}
    if lost := [target for target in targets if target.resolve() in read]:
        raise InputError(f"{option('out')} would replace the input {lost[0]}; name another place")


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
        _spare(inputs, [out])
        with replacing(out) as (scratch,):
            _write_workbook(tables, scratch)
        return [out]
    # An earlier run's rollout would not match these counts, and may be one that rounding must hide.
    written, outdated = (
        ([], [out / ROLLOUT_FILE]) if earlier is None else ([out / ROLLOUT_FILE], [])
    )
    targets = [*(out / f"{name}.csv" for name in tables), *written, out / "aggregation.json"]
    _spare(inputs, [*targets, *outdated])
    with replacing(*targets, removing=outdated) as paths:
        if earlier is not None:
            write_csv(earlier, text := io.StringIO())
            paths[-2].write_bytes(gzip.compress(text.getvalue().encode(), 6, mtime=0))
        for table, path in zip(tables.values(), paths, strict=False):
            write_csv(table, path)
        write_json(source_record(source) | {"warnings": every_warning(source, ())}, paths[-1])
    return targets


def write_example(counts: pd.DataFrame, out: Path) -> None:
    """The file may have any name, so a column states the enrollment."""
    label = counts.enrollment.iloc[0].replace("-", "_")
    table = as_cmr(counts).assign(Enrollment=label)
    with replacing(out) as (scratch,):
        if out.suffix.lower() == ".xlsx":
            _write_workbook({label: table}, scratch)
        elif out.suffix.lower() == ".parquet":
            raise InputError(f"{option('out', out)}: example data is written as .csv or .xlsx")
        else:
            # pandas packs it if the name asks for that.
            table.to_csv(scratch, index=False, lineterminator="\n")
