"""Negative controls: two groups of one cohort, which no intervention separates."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kcor.analysis.preparation.stratify import named_stratifiers
from kcor.core.arrays import Bools, Floats
from kcor.core.columns import BIRTH, NO_VALUE, in_label_order, name_key, stratifiers
from kcor.method.fits.interface import EVERY_ROW

SPREAD, SPREAD_YEARS = "spread", 20
SEX_COLUMNS = ("sex", "gender")
MEN, WOMEN = {"m", "male", "man", "men"}, {"f", "female", "w", "woman", "women"}
EVERY_AGE = "all"


class Sides(NamedTuple):
    """Each side has its sums of some columns, with the axes column and row."""

    kind: str
    label: str
    cohort: Floats
    reference: Floats
    differ_in_frailty: bool = False


def _in_order(values: "pd.Series[str]") -> list[str]:
    known = [value for value in values.unique() if value not in (NO_VALUE, "")]
    try:
        return sorted(known, key=float)
    except ValueError:
        return in_label_order(known)


def _sexes(table: pd.DataFrame) -> tuple[str, list[str], list[str]] | None:
    """The column, and its values for men and for women. Two codes that do not say which is which
    will serve too, since a control's direction is arbitrary."""
    for name in stratifiers(table):
        if name_key(name) in SEX_COLUMNS:
            values = _in_order(table[name].astype(str))
            men, women = ([v for v in values if v.casefold() in words] for words in (MEN, WOMEN))
            if men and women:
                return name, men, women
            if len(values) == 2:
                return name, values[1:], values[:1]
    return None


def sides_of(table: pd.DataFrame, summed: list[str], named: tuple[str, ...]) -> Iterator[Sides]:
    """Every control that the people of `table` allow, however few its events.

    The sides hold the sums of the columns `summed`, in a row for each t of the table.
    """
    if BIRTH in table and (table[BIRTH] >= 0).any():
        table = table[table[BIRTH] >= 0]  # The analysis leaves the others out too.
        bands = table[BIRTH].to_numpy()
    else:
        bands = np.full(len(table), EVERY_AGE)
    times, rows = np.unique(table.t, return_inverse=True)
    values = table[summed].to_numpy(float).T

    def sums(keys: NDArray[Any], kept: Bools | slice = EVERY_ROW) -> dict[Any, Floats]:
        codes, labels = pd.factorize(keys[kept], sort=True)
        cells, size = codes * len(times) + rows[kept], len(labels) * len(times)
        totals = np.array([np.bincount(cells, column[kept], size) for column in values])
        by_label = totals.reshape(len(summed), len(labels), len(times)).swapaxes(0, 1)
        return dict(zip(labels.tolist(), by_label, strict=True))

    done = {BIRTH}
    if sexes := _sexes(table):
        done.add(sexes[0])
        text = table[sexes[0]].astype(str)
        men, women = (sums(bands, text.isin(codes).to_numpy()) for codes in sexes[1:])
        yield from (Sides("sex", str(one), men[one], women[one]) for one in men if one in women)
    by_band = sums(bands)
    for older, younger in pairwise(by_band):
        yield Sides("age", str(older), by_band[older], by_band[younger])
    for year in (year for year in by_band if year != EVERY_AGE):
        older, younger = year - SPREAD_YEARS, year + SPREAD_YEARS
        if older in by_band and younger in by_band:
            yield Sides(SPREAD, str(year), by_band[older] + by_band[younger], by_band[year], True)
    columns = dict.fromkeys(named_stratifiers(table, named, "control_columns"))
    for name in (name for name in columns if name not in done):
        text = table[name].astype(str)
        by_value = sums(text.to_numpy())
        for lower, higher in pairwise(_in_order(text)):
            yield Sides(name, higher, by_value[higher], by_value[lower])
