"""Stata, SPSS and SAS files, with their dates and value labels."""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.readers.containers.source import (
    Container,
    Search,
    Source,
    damaged,
    reporting_damage,
    starts_with,
)
from kcor.readers.containers.table import UNREADABLE, Table, frame_reader

BATCH_ROWS = 500_000
XPORT_RECORD_BYTES = 80
SAS_MAGIC = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
# pyreadstat may know only the commonest display formats of dates and of datetimes.
MOMENTS = {
    "dta": (r"%-?t?d.*", r"%-?t[cC].*"),
    "sav": (r"[AEJS]?DATE\d*", r"(DATETIME|YMDHMS)[\d.]*"),
}
# It takes some of SAS's datetimes for dates, so those of SAS are converted here.
SAS_ORIGIN = datetime(1960, 1, 1)
SAS_UNITS = {
    "days": r"DATE|(DDMMYY|MMDDYY|YYMMDD)[BCDNPS]?|(E|B|IS)8601DA|WEEKDAT[EX]|WORDDAT[EX]"
    r"|NLDATE|EURDFD[DE]|MONYY|YYMON|JULIAN",
    "seconds": r"DATETIME|(DATE|MDY)AMPM|DTDATE|(E|B|IS)8601D[NTXZ]|NLDATM",
    "clock": r"TIME|HHMM|TOD|TIMEAMPM|(E|B|IS)8601TM",
}
PERIOD_FORMAT = re.compile(r"%-?t[wmqh].*")


def _code(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _format_name(form: str) -> str:
    """A SAS format may end in a width, and its own name cannot end in a digit."""
    return form.upper().rstrip("0123456789.")


def _sas_moment(unit: str, value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    if unit == "clock":
        return f"{UNREADABLE}it is a time of day"
    try:
        moment = SAS_ORIGIN + timedelta(**{unit: value})
    except (OverflowError, ValueError):
        return f"{UNREADABLE}{value:g} {unit} from 1960 is no date"
    return str(moment.date() if unit == "days" else moment)


def _sas_converter(form: str) -> Callable[[object], str]:
    units = [unit for unit, names in SAS_UNITS.items() if re.fullmatch(names, _format_name(form))]
    return partial(_sas_moment, units[0]) if units else _code


def _labels(by_value: dict[object, str]) -> dict[str, str]:
    """Codes that share a label stay apart."""
    uses = Counter(by_value.values())
    return {
        _code(value): label if uses[label] == 1 else f"{label} ({_code(value)})"
        for value, label in by_value.items()
        if label.strip()
    }


def _catalogue_of(path: Path) -> Path | None:
    beside = {other.name.lower(): other for other in path.parent.iterdir() if other.is_file()}
    return beside.get(f"{path.stem.lower()}.sas7bcat") or beside.get("formats.sas7bcat")


def _catalogue_labels(
    catalogue: Path, formats: dict[str, str], encoding: str | None
) -> dict[str, dict[Any, str]]:
    """By column. pyreadstat applies a catalogue only to data frames, so it is read apart."""
    import pyreadstat

    with reporting_damage(str(catalogue), Exception):
        _, about = pyreadstat.read_sas7bcat(str(catalogue), encoding=encoding, output_format="dict")
    by_format = {_format_name(name): labels for name, labels in about.value_labels.items()}
    named = {column: _format_name(form) for column, form in formats.items()}
    return {column: dict(by_format[name]) for column, name in named.items() if name in by_format}


class _File:
    def __init__(self, kind: str, source: Source, search: Search) -> None:
        self.kind, self.source = kind, source
        self.options: dict[str, Any] = {"encoding": search.encoding}
        if kind == "xport" and source.on_disk.stat().st_size % XPORT_RECORD_BYTES:
            raise damaged(source.name, "it ends inside a record")
        _, self.about = self._read(metadataonly=True)
        self.names: list[str] = [str(name) for name in self.about.column_names]
        self.formats = {
            name: form or "" for name, form in self.about.original_variable_types.items()
        }
        self.catalogue = _catalogue_of(source.path) if kind == "sas7bdat" and source.path else None
        labels = self.about.variable_value_labels
        if self.catalogue:
            labels = _catalogue_labels(self.catalogue, self.formats, search.encoding)
        self.labels = {name: _labels(by_value) for name, by_value in labels.items()}
        self.is_sas = kind in ("sas7bdat", "xport")
        self.options["disable_datetime_conversion"] = self.is_sas
        for name, pattern in zip(("date", "datetime"), MOMENTS.get(kind, ()), strict=False):
            known = [form for form in self.formats.values() if re.fullmatch(pattern, form)]
            self.options[f"extra_{name}_formats"] = known

    def _read(self, **options: Any) -> tuple[dict[str, list[object]], Any]:
        import pyreadstat  # Slow to import, and seldom needed.

        read, path = getattr(pyreadstat, f"read_{self.kind}"), str(self.source.on_disk)
        # Its C parser lets a damaged file through as almost any exception.
        with reporting_damage(self.source.name, Exception), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                return read(path, output_format="dict", **self.options, **options)
            except (UnicodeError, pyreadstat.ReadstatError) as error:
                if isinstance(error, UnicodeError) or "encoding" in str(error):
                    raise InputError(
                        f"{self.source.name}: its text cannot be decoded; give its "
                        f"{option('encoding')}"
                    ) from None
                raise

    def _column(self, name: str, values: list[object]) -> pl.Series:
        shown_as = _sas_converter(self.formats.get(name, "")) if self.is_sas else _code
        texts = {value: None if value is None else shown_as(value) for value in set(values)}
        if PERIOD_FORMAT.fullmatch(self.formats.get(name, "")):
            cause = "it counts Stata's weeks, months or quarters; convert them to dates (%td)"
            texts = {value: text and UNREADABLE + cause for value, text in texts.items()}
        labels = self.labels.get(name, {})
        shown = {value: text and labels.get(text, text) for value, text in texts.items()}
        return pl.Series([shown[value] for value in values], dtype=pl.String)

    def frames(self, columns: list[int]) -> Iterator[pl.DataFrame]:
        names, done = [self.names[index] for index in columns], 0
        while True:
            data, _ = self._read(usecols=names, row_offset=done, row_limit=BATCH_ROWS)
            if set(data) != set(names) or len(set(map(len, data.values()))) != 1:
                raise damaged(self.source.name, "its columns do not match its header")
            frame = pl.DataFrame({name: self._column(name, list(data[name])) for name in names})
            yield frame
            done += len(frame)
            if len(frame) < BATCH_ROWS or done == self.about.number_rows:
                return


def _tables(kind: str, source: Source, search: Search) -> list[Table]:
    file = _File(kind, source, search)
    codes = {
        column: {label: code for code, label in file.labels[name].items()}
        for column, name in enumerate(file.names)
        if name in file.labels
    }
    reader = frame_reader(file.frames, 1)
    table = Table(source.name, source.titles, file.names, reader, takes_encoding=True, codes=codes)
    if file.catalogue and codes:
        table.choose(f"its value labels are read from {file.catalogue.name}")
    return [table]


def _is_stata(source: Source) -> bool:
    """Before Stata 13 a file starts with its version, its byte order and a 1."""
    return re.match(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", source.head) is not None


STATA = Container(_is_stata, partial(_tables, "dta"))
SPSS = Container(starts_with(b"$FL2", b"$FL3"), partial(_tables, "sav"))
SAS = Container(starts_with(SAS_MAGIC), partial(_tables, "sas7bdat"))
SAS_TRANSPORT = Container(starts_with(b"HEADER RECORD*******LIB"), partial(_tables, "xport"))
