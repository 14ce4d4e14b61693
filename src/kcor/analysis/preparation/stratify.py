"""Sum the series of one enrollment into strata and cohorts."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from kcor.analysis.preparation.names import in_cohort_order
from kcor.analysis.result.notices import Notice, UnknownBirths
from kcor.analysis.result.place import ALL, POOLED
from kcor.core.columns import BIRTH, in_label_order, name_key, stratifiers, value_columns
from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.settings import Settings, parse_bands

MAX_STRATA = 2_000


def _band_labels(years: list[int], bands: str) -> dict[int, str]:
    """A year stands for a band that starts with it. Years in no band get no label."""
    if bands == "decade":
        return {year: f"{year - year % 10}-{year - year % 10 + 9}" for year in years}
    if bands == "input":
        width = int(np.diff(sorted(years)).min()) if len(years) > 1 else 1
        return {year: f"{year}-{year + width - 1}" if width > 1 else str(year) for year in years}
    ranges = parse_bands(bands)
    labels = {year: f"{a}-{b}" for year in years for a, b in ranges if a <= year <= b}
    if not labels:
        raise InputError(
            f"{option('bands', bands)} holds none of the birth years {min(years)}–{max(years)}"
        )
    return labels


def named_stratifiers(table: pd.DataFrame, names: tuple[str, ...], given_as: str) -> list[str]:
    """The table's own spelling of the names that this option gives."""
    available = {name_key(name): name for name in stratifiers(table)}
    for name in names:
        if name_key(name) not in available:
            known = ", ".join(available.values()) or "none"
            raise InputError(
                f"{option(given_as, name)}: the input has no such stratifier (it has: {known})"
            )
    return [available[name_key(name)] for name in names]


def _known_births(table: pd.DataFrame, notices: list[Notice]) -> pd.DataFrame:
    if BIRTH not in table:
        return table
    known = table[BIRTH] >= 0
    if not known.any():
        return table.drop(columns=BIRTH)
    first_rows = table[~known & (table.t == table.t.min())]
    people = first_rows.at_risk.sum() if "at_risk" in table else 0
    if people:
        notices.append(UnknownBirths(float(people)))
    return table[known]


def _label_parts(table: pd.DataFrame, settings: Settings) -> dict[str, pd.Series]:
    """For each column that makes strata, that of birth first, what it adds to a label."""
    by = named_stratifiers(table, settings.by, "by")
    if "hazard" in table:
        # Hazards cannot be summed, so every column that tells series apart makes strata.
        varies = table.groupby("cohort")[stratifiers(table)].nunique().max() > 1
        by += [name for name in varies.index[varies] if name not in by] if len(varies) else []
    parts = {name: table[name].astype(str) for name in by if name != BIRTH}
    if BIRTH in table and (settings.bands != "none" or BIRTH in by):
        bands = "input" if BIRTH in by else settings.bands
        return {
            BIRTH: table[BIRTH].map(_band_labels(table[BIRTH].unique().tolist(), bands))
        } | parts
    if settings.bands not in ("decade", "none"):
        raise InputError(f"{option('bands', settings.bands)}: the input has no birth years")
    return parts


def _stratum_labels(parts: list[pd.Series]) -> pd.Series | None:
    if not parts:
        return None
    labels = parts[0].str.cat(parts[1:], sep="/") if len(parts) > 1 else parts[0]
    if (count := labels.nunique()) > MAX_STRATA:
        raise InputError(
            f"{option('by')} and {option('bands')} make {count:,} strata, and the limit is "
            f"{MAX_STRATA:,}; name fewer columns or widen the bands"
        )
    for reserved in (ALL, POOLED):
        if (labels == reserved).any():
            raise InputError(
                f"a stratum of the input is called {reserved!r}, which kcor uses for its own; "
                "rename it, or remove its rows if they are a total"
            )
    return labels


class Strata(NamedTuple):
    """`sums` has each stratum, `all` last, and each cohort that has members: its values by t.

    `values` has what each stratum but `all` is in each of the `columns`.
    """

    sums: dict[str, dict[str, pd.DataFrame]]
    columns: tuple[str, ...]
    values: dict[str, tuple[str, ...]]


def summed_over_the_rest(table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """A smaller table that gives the same strata."""
    kept = dict.fromkeys(
        [*[BIRTH] * (BIRTH in table), *named_stratifiers(table, settings.by, "by")]
    )
    groups = table.groupby(["enrollment", "cohort", *kept, "t"], as_index=False, dropna=False)
    return groups[value_columns(table)].sum()


def _values(labels: pd.Series, parts: list[pd.Series]) -> dict[str, tuple[str, ...]]:
    first = labels.notna() & ~labels.duplicated()
    return dict(zip(labels[first], zip(*(part[first] for part in parts), strict=True), strict=True))


def sum_strata(table: pd.DataFrame, settings: Settings, notices: list[Notice]) -> Strata:
    table = _known_births(table, notices)
    parts = _label_parts(table, settings)
    labels = _stratum_labels(list(parts.values()))
    values = table[["cohort", "t", *value_columns(table)]]
    groups = {} if labels is None else dict(list(values.groupby(labels)))
    groups = {label: groups[label] for label in in_label_order(groups)}
    if "hazard" not in table or len(groups) < 2:
        groups[ALL] = values
    strata = {}
    for label, rows in groups.items():
        sums = rows.groupby(["cohort", "t"]).sum(min_count=1)
        cohorts = {one: sums.loc[one] for one in in_cohort_order(rows.cohort.unique(), settings)}
        strata[label] = {
            cohort: series
            for cohort, series in cohorts.items()
            if "hazard" in series or series.at_risk.any()
        }
    if labels is None or len(parts) == 1:
        return Strata(strata, tuple(parts), {name: (name,) for name in strata if name != ALL})
    return Strata(strata, tuple(parts), _values(labels, list(parts.values())))
