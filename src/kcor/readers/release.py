"""Counts that a registry's custodian can release: summed to the chosen strata, then rounded."""

from collections.abc import Iterable, Sequence
from typing import cast

import numpy as np
import pandas as pd

from kcor.core.arrays import Floats
from kcor.core.columns import BIRTH, name_key, stratifiers, value_columns
from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.provenance import Provenance, Rounding
from kcor.core.settings import parse_bands

# All that a record of rounded counts may say of their reading: none of it depends on a count.
RELEASABLE = ("options", "formats", "by", "control_columns", "cause", "time_unit", "are_doses")


def _band_starts(years: pd.Series, bands: str) -> pd.Series:
    if bands in ("input", "decade"):
        return years.where(years < 0, years - years % 10) if bands == "decade" else years
    ranges = parse_bands(bands)
    # People outside every band still count in `all`, so they get a year before the first.
    starts = pd.Series(ranges[0][0] - 1, years.index).where(years >= 0, years)
    for first, last in ranges:
        starts[years.between(first, last)] = first
    return starts


def _series_keys(counts: pd.DataFrame) -> list[str]:
    return [name for name in counts if name != "t" and name not in value_columns(counts)]


def summed_to(counts: pd.DataFrame, bands: str, columns: Iterable[str]) -> pd.DataFrame:
    """Summed over everything but the bands of birth and these columns."""
    kept = set(map(name_key, columns))
    bands = "input" if name_key(BIRTH) in kept else bands
    counts = counts.drop(
        columns=[one for one in stratifiers(counts) if one != BIRTH and name_key(one) not in kept]
    )
    if BIRTH in counts and bands == "none":
        known = counts[BIRTH] >= 0
        counts = (counts[known] if known.any() else counts).drop(columns=BIRTH)
    elif BIRTH in counts:
        counts = counts.assign(**{BIRTH: _band_starts(counts[BIRTH], bands)})
    return counts.groupby([*_series_keys(counts), "t"], as_index=False).sum()[counts.columns]


def _rounded_flow(flow: Floats, multiple: int) -> Floats:
    total = np.floor(flow.cumsum(axis=1) / multiple + 0.5) * multiple
    return np.diff(total, axis=1, prepend=0)


def _rounded_series(exact: dict[str, Floats], multiple: int) -> dict[str, Floats]:
    """Each array has a row for a series. Nobody leaves a series once rounding has emptied it."""
    at_risk, none = exact["at_risk"], np.zeros_like(exact["at_risk"])
    joining = np.column_stack([at_risk[:, 0], exact.get("entered", none)[:, 1:]])
    censored = none.copy()
    censored[:, :-1] = (at_risk - exact["events"])[:, :-1] - (at_risk - joining)[:, 1:]
    flows = joining, exact["events"], censored.clip(0), exact.get("cause_events", none)
    joining, events, censored, of_cause = (_rounded_flow(flow, multiple) for flow in flows)
    at_risk, left, owed = none.copy(), none[:, 0], none[:, 0]
    for t in range(at_risk.shape[1]):
        at_risk[:, t] = left + joining[:, t]
        events[:, t] = np.minimum(events[:, t], at_risk[:, t])
        left = (at_risk[:, t] - events[:, t] - censored[:, t]).clip(0)
        # A cause's events wait for an interval that has as many events in all.
        owed = owed + of_cause[:, t]
        of_cause[:, t] = np.minimum(owed, events[:, t])
        owed = owed - of_cause[:, t]
    joining[:, 0] = 0
    return {"at_risk": at_risk, "events": events, "entered": joining, "cause_events": of_cause}


def _rounded_enrollment(counts: pd.DataFrame, multiple: int) -> pd.DataFrame:
    counts, times = counts.sort_values([*_series_keys(counts), "t"]), counts.t.nunique()
    exact = {
        name: counts[name].to_numpy(float).reshape(-1, times) for name in value_columns(counts)
    }
    values = _rounded_series(exact, multiple)
    # That a series exists, or how long its last few were followed, would tell of small counts.
    has_people = values["at_risk"] > 0
    is_followed = np.flip(np.flip(has_people.sum(axis=0)).cumsum() > 0)
    shown = np.outer(has_people.any(axis=1), is_followed).ravel()
    return counts.assign(**{name: values[name].ravel() for name in exact})[shown]


def rounded(counts: pd.DataFrame, multiple: int) -> pd.DataFrame:
    """Each series' size, and its cumulative events and censorings, to the nearest multiple."""
    if "hazard" in counts:
        raise InputError(f"{option('round')} needs counts, and the input has only hazards")
    parts = [_rounded_enrollment(part, multiple) for _, part in counts.groupby("enrollment")]
    counts = pd.concat(parts, ignore_index=True)
    if counts.empty:
        raise InputError(
            f"{option('round', multiple)} leaves nobody; round less, or use fewer strata"
        )
    if "entered" in counts and not counts.entered.any():
        return counts.drop(columns="entered")
    return counts


def still_rounded(counts: pd.DataFrame, multiple: int | None) -> int | None:
    """What a table says of its rounding may have outlived its numbers."""
    if not multiple or multiple < 2:
        return None
    is_true = "events" not in counts or not (counts[value_columns(counts)] % multiple).any(
        axis=None
    )
    return multiple if is_true else None


def releasable(source: Provenance, roundings: Sequence[Rounding]) -> Provenance:
    said = (
        "Counts were summed to the strata before they were rounded. The account of rows, the "
        "inputs' names and hashes, and any weeks before enrollment are left out."
    )
    kept = cast(Provenance, {key: value for key, value in source.items() if key in RELEASABLE})
    return kept | {
        "choices": [said],
        "rounded": roundings[-1]["multiple"],
        "roundings": [*source.get("roundings", ()), *roundings],
    }
