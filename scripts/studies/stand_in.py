"""A synthetic registry in KRF. Doses have no effect on anyone in it."""

from datetime import date

import numpy as np
import polars as pl

from kcor.core.arrays import Bools, Ints
from kcor.core.weeks import WEEKS_PER_YEAR, monday, parse_week
from kcor.simulation.survival import effect_factor
from scripts.studies.stand_in_design import StandIn

EPOCH = date(1970, 1, 1).toordinal()


def draw_registry(design: StandIn, rng: np.random.Generator) -> pl.DataFrame:
    size = design.people
    first, last = map(parse_week, design.weeks)
    born = rng.integers(design.born[0], design.born[1] + 1, size)
    frailty = rng.gamma(1 / design.theta, design.theta, size)
    years = np.arange(last - first + 1) / WEEKS_PER_YEAR
    course = np.cumsum((1 + design.growth) ** years * effect_factor(design.waves, len(years)))
    level = design.hazard_at_80 * (1 + design.growth) ** (monday(first).year - born - 80)
    death = first + np.searchsorted(course, rng.standard_exponential(size) / (level * frailty))

    def dates(week: Ints, present: Bools) -> pl.Expr:
        days = pl.Series(7 * week + 1 - EPOCH, dtype=pl.Int32).cast(pl.Date)
        return pl.when(pl.Series(present)).then(days)

    columns = {
        "ID": pl.int_range(1, size + 1),
        "YearOfBirth": pl.lit(pl.Series(born)),
        "DeathDate": dates(death, death <= last),
        "Sex": pl.when(pl.Series(rng.random(size) < 0.5)).then(pl.lit("F")).otherwise(pl.lit("M")),
    }
    dosed, week = np.ones(size, dtype=bool), np.full(size, first)
    for number, dose in enumerate(design.doses, start=1):
        start, end = map(parse_week, dose.weeks)
        week = np.maximum(rng.integers(start, end + 1, size), week + 1)
        willing = rng.random(size) < dose.uptake * np.exp(-design.selection * frailty)
        dosed = dosed & willing & (week <= death)
        columns[f"V{number}Date"] = dates(week, dosed)
    return pl.select(column.alias(name) for name, column in columns.items())
