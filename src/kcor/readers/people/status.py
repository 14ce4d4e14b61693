"""Whether follow-up ended in the event or in censoring."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

import polars as pl

from kcor.core.columns import in_label_order
from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.provenance import StatusCount
from kcor.readers.cells.columns import decoded, scanned_texts
from kcor.readers.cells.labels import Labels
from kcor.readers.cells.values import EMPTY_LABELS, label, trimmed
from kcor.readers.containers.table import Table

TRUTHS = {"1": True, "true": True, "t": True, "0": False, "false": False, "f": False}
_ISO_WEEK_OR_DATE = re.compile(r"(19|20)\d\d-(W?\d\d|\d\d-\d\d)")
SHOWN_VALUES = 10
BLANK = "(blank)"
_ALIVE = "alive|living|surviv(ed|or|ing)|vivante?|viv[oa]|lebt|lebend"
_DEAD = "dead|died|deaths?|deceased|expired|fatal|décédée?|mort[eoa]?|muerto|tot|verstorben"
# Each is searched for in the words of a label or a column's name.
DEATH = re.compile(rf"\b({_DEAD})\b")
NO_EVENT = re.compile(
    rf"\b({_ALIVE}|(right)?censored|cnsr\w*|lost|withdrawn|ongoing|(event|disease) ?free"
    rf"|(no|not|non|without) ?(event|{_DEAD}|relapsed?|fail\w*))\b"
)
EVENT = re.compile(rf"\b({_DEAD}|yes|true|event|fail\w*|relapse\w*|recur\w*|progress\w*)\b")
# Under these names some data sets give 1 to the event, and others to censoring.
EITHER_WAY = re.compile(r"\b[cz]ens(or|oring|ur\w*)?\b")


def _words(text: str) -> str:
    """`isCensored_2` becomes `is censored`."""
    return " ".join(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))).casefold()


def _means_no_event(text: str) -> bool:
    words = _words(text)
    is_denied = re.search(rf"\b(not|non) ({_ALIVE}|censored)\b", words)
    return bool(
        NO_EVENT.search(words) and not is_denied and not DEATH.search(NO_EVENT.sub("", words))
    )


def _key(text: str) -> str:
    return re.sub(r"\s*,\s*", ",", label(text).casefold())


def rejoined(parts: Sequence[str], columns: Iterable[tuple[Table, int]]) -> list[str]:
    """`--event-value` is split at commas, and a value such as `Dead, of disease` is put together
    again if the status has it and lacks one of its parts."""
    if len(parts) < 2 or all(part.isdigit() for part in parts):
        return list(parts)
    found = {
        _key(text): text for table, column in columns for text in scanned_texts(table, [column])
    }
    values, rest = [], list(parts)
    while rest:
        runs = (rest[:length] for length in range(len(rest), 1, -1))
        wholes = (run for run in runs if not all(_key(part) in found for part in run))
        run = next((run for run in wholes if _key(",".join(run)) in found), rest[:1])
        values.append(found.get(_key(",".join(run)), run[0]))
        rest = rest[len(run) :]
    return values


class StatusColumn:
    """A labelled value is known by its label and by its code."""

    def __init__(self, table: Table, column: int, event_values: Sequence[str]) -> None:
        self.table, self.column, self.name = table, column, table.header[column].strip()
        self.codes, self.labels = table.codes.get(column, {}), Labels(table, column)
        self.wanted = {_key(value): value for value in event_values}
        self.seen: dict[str, str] = {}
        # By the value as shown, and whether it is the event.
        self.rows = Counter[tuple[str, bool | None]]()
        self.people = Counter[tuple[str, bool | None]]()
        # What casts doubt on reading 1 as the event.
        self.doubt = ""
        if not self.wanted and _means_no_event(self.name):
            raise table.error(
                "under this name 1 usually means that there was no event; give "
                f"{option('event_value', 0)} if so, or {option('event_value', 1)} if 1 is the "
                "event (true or false, if it holds those)",
                column=column,
            )
        if not self.wanted and EITHER_WAY.search(_words(self.name)):
            self.doubt = f"a column named {self.name} may mark censoring"

    @cached_property
    def _offer(self) -> str:
        """Its values, from a pass of their own, and the flag that would read them."""
        rows = Counter[str]()
        for batch in self.table.reader([self.column]):
            for text, number in batch.group_by(str(self.column)).len().rows():
                rows[label(trimmed(text or ""))] += number
        values = in_label_order(filter(None, rows))
        listed = ", ".join(f"{one[:40]} in {rows[one]:,} rows" for one in values[:SHOWN_VALUES])
        hint = f"Name the event's values with {option('event_value')}"
        if values == ["1", "2"]:
            hint = f"In R's coding 2 is the event, so give {option('event_value', 2)} if it is"
        elif values[0] == "0" and len(values) <= SHOWN_VALUES and "".join(values).isdigit():
            every = option("event_value", ",".join(values[1:]))
            hint = f"If 0 is censoring, give {every}" + ", or only some of them" * (len(values) > 2)
        listed += ", and more" * (len(values) > SHOWN_VALUES)
        return f". The column has {listed}. {hint}; the other values censor"

    def _truth(self, text: str, code: str) -> bool:
        truth = TRUTHS.get(_key(code))
        if truth is None:
            raise InputError(f"the status {text[:40]!r} is not 0, 1, true or false{self._offer}")
        if text != code:
            is_no = _means_no_event(text) or _words(text) in ("no", "censor", "censoring")
            if is_no if truth else (not is_no and DEATH.search(_words(text))):
                raise InputError(
                    f"the code {code} is labelled {text[:40]!r}, so 1 may not be the event; "
                    f"name the event's code or label with {option('event_value')}"
                )
            if truth and not EVENT.search(_words(text)):
                self.doubt = f"the code {code} is labelled {text[:40]!r}"
        return truth

    def _is_event(self, text: str) -> bool | None:
        code = self.codes.get(text, text)
        spellings = {_key(text), _key(code)}
        if self.wanted.keys().isdisjoint(spellings) and self.labels.is_empty(text):
            return None
        if not self.wanted:
            return self._truth(text, code)
        self.seen |= dict.fromkeys(spellings, label(text))
        return not self.wanted.keys().isdisjoint(spellings)

    def _shown(self, text: str) -> str:
        code = self.codes.get(text, text)
        return (label(text) if code == text else f"{text} ({code})") or BLANK

    def read(self, batch: pl.DataFrame, weights: pl.Series | None) -> pl.Series:
        events = decoded(self.table, batch, self.column, self._is_event, pl.Boolean, empty={""})
        values = batch.select(
            str(self.column), event=events, weight=1 if weights is None else weights
        )
        groups = values.group_by(str(self.column), "event").agg(pl.len(), pl.col("weight").sum())
        for text, is_event, rows, people in groups.rows():
            self.rows[key := (self._shown(trimmed(text or "")), is_event)] += rows
            self.people[key] += people
        return events


def check_event_values(statuses: list[StatusColumn]) -> None:
    """A mistyped value would censor everyone, and a second spelling of it some."""
    seen = {key: text for status in statuses for key, text in status.seen.items()}
    first = statuses[0]
    for key, value in first.wanted.items():
        if seen and key not in seen:
            values = ", ".join(sorted(set(seen.values()))[:SHOWN_VALUES])
            raise first.table.error(
                f"{option('event_value', value)} is not among its values: {values}",
                column=first.column,
            )
    rows = sum((status.rows for status in statuses), Counter[tuple[str, bool | None]]())
    deaths = {key for key in rows if DEATH.search(_words(key[0])) and not _means_no_event(key[0])}
    if any(is_event for _, is_event in deaths):
        for value, _ in sorted(key for key in deaths if key[1] is False)[:SHOWN_VALUES]:
            first.table.warn(
                f"the status {value!r} ({rows[value, False]:,} rows) censors; if it is the event "
                f"too, add it to {option('event_value')}"
            )


def described(
    statuses: list[StatusColumn], blank_censors: bool, is_weighted: bool
) -> list[StatusCount]:
    """Each value with its rows and its meaning, the events first."""
    meanings = {True: "event", False: "censored", None: "censored" if blank_censors else "missing"}
    keys = {key for status in statuses for key in status.rows}
    counts = []
    for is_event, meaning in meanings.items():
        for value in in_label_order(value for value, kind in keys if kind is is_event):
            rows = sum(status.rows[value, is_event] for status in statuses)
            counts.append(
                StatusCount(column=statuses[0].name, value=value, rows=rows, meaning=meaning)
            )
            if is_weighted:
                counts[-1]["people"] = sum(status.people[value, is_event] for status in statuses)
    return counts


class CauseColumn:
    """Whether an event has the `--cause`: a column of 1 and 0 or of dates, or COLUMN=VALUE."""

    def __init__(self, table: Table, column: int, cause: str) -> None:
        self.table, self.column, self.cause = table, column, cause
        self.value = _key(cause.partition("=")[2].strip())

    def _has_it(self, text: str) -> bool:
        code = self.table.codes.get(self.column, {}).get(text, text)
        if self.value:
            return self.value in (_key(text), _key(code))
        if _ISO_WEEK_OR_DATE.fullmatch(text):
            return True
        if (truth := TRUTHS.get(_key(code))) is None:
            raise InputError(
                f"{text[:40]!r} is not 0, 1, true or false; name the cause's value, as in "
                f"{option('cause', self.cause + '=' + text[:40])}"
            )
        return truth

    def read(self, batch: pl.DataFrame) -> pl.Series:
        return decoded(self.table, batch, self.column, self._has_it, pl.Boolean, empty=EMPTY_LABELS)
