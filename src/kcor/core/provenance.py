"""The reader's account, carried by a plain data frame for as long as it is true of that frame."""

from typing import Any

import pandas as pd

from kcor.core.columns import name_key, stratifiers
from kcor.core.messages import for_command

Provenance = dict[str, Any]
MESSAGES = ("warnings", "choices")


def _fingerprint(counts: pd.DataFrame) -> list[int]:
    """The number of rows, and a hash that ignores the order of rows and of columns."""
    ordered = counts[sorted(counts.columns, key=str)]
    return [len(counts), int(pd.util.hash_pandas_object(ordered, index=False).to_numpy().sum())]


def attached(counts: pd.DataFrame, source: Provenance) -> pd.DataFrame:
    """A user may look at `source`, so its messages are kept with their marks beside it."""
    marked = {key: source[key] for key in MESSAGES if key in source}
    spelled = {key: list(map(for_command, texts)) for key, texts in marked.items()}
    counts.attrs = {
        "source": source | spelled,
        "marked": marked,
        "fingerprint": _fingerprint(counts),
    }
    return counts


def _still_asked(counts: pd.DataFrame, source: Provenance) -> Provenance:
    """What the user asked of the reading outlives a change of the rows."""
    present = set(map(name_key, stratifiers(counts)))
    asked: Provenance = {
        key: [name for name in source.get(key, ()) if name_key(name) in present]
        for key in ("by", "control_columns")
    }
    cause = source.get("cause") if "cause_events" in counts else None
    return asked | {"cause": cause, "time_unit": source.get("time_unit")}


def detached(counts: pd.DataFrame) -> tuple[pd.DataFrame, Provenance, bool]:
    """The frame without its account, what is still true of that, and whether totals may be new."""
    source, stored = counts.attrs.get("source"), counts.attrs.get("fingerprint")
    marked = counts.attrs.get("marked", {})
    counts = counts.copy(deep=False)
    counts.attrs = {}
    if not (source and stored):
        return counts, {}, True
    if stored == _fingerprint(counts):
        return counts, source | marked, False
    return counts, _still_asked(counts, source), len(counts) > stored[0]
