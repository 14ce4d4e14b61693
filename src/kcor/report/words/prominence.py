"""Which comparisons are shown first. Their results have no say in it."""

from typing import Any

import numpy as np
import pandas as pd

from kcor.analysis.estimation.cautions import MIN_AT_RISK
from kcor.analysis.estimation.verdict import FEW_EVENTS
from kcor.analysis.preparation.strata import ALL, POOLED
from kcor.analysis.result.whole import Result
from kcor.report.words.phrases import listed

KEY = ["enrollment", "stratum", "cohort"]
HEAD, PART, MIXED = "head", "part", "mixed"
COUNTS = ["n", "events", "at_risk", "reference_n", "reference_events", "reference_at_risk"]
PROTOCOL_COLUMNS = {"widened_lower": np.nan, "widened_upper": np.nan, "share_p": np.nan}
# A skip that holds this share of the events changes whom the result is about.
NOTABLE_SHARE = 0.1


def _of_each_side(values: pd.Series, rows: pd.DataFrame) -> list[pd.Series]:
    """The cohort's and the reference's, of values that are indexed by `KEY`."""
    places = (pd.MultiIndex.from_frame(rows[[*KEY[:2], side]]) for side in ("cohort", "reference"))
    return [values.reindex(place).set_axis(rows.index) for place in places]


def _summed_in_pools(values: pd.Series, rows: pd.DataFrame) -> pd.Series:
    held = values.where((rows.role == PART) & rows.in_pool.eq(True))
    sums = held.groupby([rows.enrollment, rows.cohort]).transform("sum")
    return values.mask(rows.stratum == POOLED, sums)


def events_before(t: int, result: Result, rows: pd.DataFrame) -> list[pd.Series]:
    """Of each comparison's cohort, and of its reference."""
    early = result.hazards[result.hazards.t < t].groupby(KEY).events.sum()
    return [_summed_in_pools(side.fillna(0), rows) for side in _of_each_side(early, rows)]


def share_before(t: int, result: Result, rows: pd.DataFrame) -> pd.Series:
    """Of the events up to each comparison's read-out."""
    own, theirs = events_before(t, result, rows)
    return ((own + theirs) / (rows.events + rows.reference_events)).fillna(0)


def _large_theta(result: Result, rows: pd.DataFrame) -> pd.Series:
    """The greater θ, if it is large. Of a pool, only if most of its weight has a large one."""
    fits = result.fits.set_index(KEY)
    theta = pd.concat(_of_each_side(fits.theta.where(fits.theta_large), rows), axis=1).max(axis=1)
    for pool in rows[(rows.stratum == POOLED) & (rows.strata > 0)].itertuples():
        parts = parts_of(pool, rows).assign(theta=theta).merge(result.pools, on=KEY)
        if parts.weight[parts.theta.notna()].sum() > parts.weight.sum() / 2:
            theta[pool.Index] = parts.theta.max()
    return theta


def _with_cautions(result: Result, rows: pd.DataFrame) -> pd.DataFrame:
    """What a reader must know beside each estimate."""
    own, theirs = events_before(result.settings.skip, result, rows)
    levels = result.sensitivity if len(result.sensitivity) else rows.assign(kcor=np.nan)
    spans = levels.groupby(KEY).kcor.agg(["min", "max"])
    low, high = spans.reindex(pd.MultiIndex.from_frame(rows[KEY])).to_numpy(float).T
    kept = result.hazards.t.where(result.hazards.t >= result.settings.skip)
    return rows.assign(
        # A bin that the skip cuts is left out whole.
        skip_end=rows.enrollment.map(kept.groupby(result.hazards.enrollment).min()).astype(int),
        skipped=own,
        reference_skipped=theirs,
        skipped_share=share_before(result.settings.skip, result, rows),
        large_theta=_large_theta(result, rows),
        few_at_risk=np.minimum(rows.at_risk, rows.reference_at_risk) < MIN_AT_RISK,
        level_low=low,
        level_high=high,
    )


def with_prominence(result: Result) -> pd.DataFrame:
    """The comparisons with `role`, `sparse` and `place`, which is 0 for the lead.

    A pool is a head and its strata are parts. Where there is no pool, the strata are the heads.
    `all` mixes the strata, so it is a head only where it stands alone. The protocol's columns are
    there even if it has not run. `split_window` is 1 if both cohorts pass, and NaN if untested.
    """
    rows = result.comparisons.reset_index(drop=True)
    blank = PROTOCOL_COLUMNS | {"course": ""}
    blank |= {"sensitivity_low": rows.range_low, "sensitivity_high": rows.range_high}
    rows = rows.assign(**{name: value for name, value in blank.items() if name not in rows})
    is_pool, is_all = rows.stratum == POOLED, rows.stratum == ALL
    contrast = [rows.enrollment, rows.cohort]
    has_pool = is_pool.groupby(contrast).transform("any")
    has_strata = (~is_all).groupby(contrast).transform("any")
    role = np.select([is_all & has_strata, has_pool & ~is_pool], [MIXED, PART], HEAD)
    rows = rows.assign(role=role, sparse=rows.verdict == FEW_EVENTS)
    # A pool that holds no stratum still stands for cohorts that have people.
    offered = rows[COUNTS].mul(role == PART, axis=0).groupby(contrast).transform("sum")
    rows[COUNTS] = rows[COUNTS].mask(is_pool & (rows.strata == 0), offered, axis=0)
    fits = result.fits.set_index(KEY)
    passes, p_values = (
        np.multiply(*_of_each_side(fits[name].astype(float), rows))
        for name in ("split_window", "split_p")
    )
    rows["split_window"] = np.where(np.isnan(p_values) & (passes == 1), np.nan, passes)
    fewer_events = np.minimum(rows.events, rows.reference_events).fillna(0)
    undefined = rows.kcor.isna() & rows.kcor_anchored.isna()
    order = np.lexsort([-fewer_events, rows["sparse"], undefined, role == PART, role == MIXED])
    return _with_cautions(result, rows.assign(place=np.argsort(order)))


def lead_of(rows: pd.DataFrame) -> Any:
    return next(rows.nsmallest(1, "place").itertuples())


def by_role(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.concat(rows[rows.role == role] for role in (HEAD, PART, MIXED))


def parts_of(row: Any, rows: pd.DataFrame) -> pd.DataFrame:
    """The strata that were offered to the pool of this row's cohort."""
    return rows[
        (rows.role == PART) & (rows.enrollment == row.enrollment) & (rows.cohort == row.cohort)
    ]


def strata_of(row: Any, rows: pd.DataFrame) -> list[str]:
    """The strata whose people a comparison holds."""
    if row.stratum != POOLED:
        return [row.stratum]
    parts = parts_of(row, rows)
    return list(parts.stratum[parts.in_pool.astype(bool)])


def strata_kinds(result: Result) -> str:
    has_bands = result.comparisons.stratum.str.contains(r"\d{4}-\d{4}").any()
    return listed([*["year of birth"] * bool(has_bands), *result.settings.by]) or "the input"


def leading_rows(rows: pd.DataFrame, most: int) -> pd.DataFrame:
    """The heads with the most events, and then the pools' strata if there is room for them all."""
    heads, parts = rows[rows.role == HEAD], rows[rows.role == PART]
    if len(heads) + len(parts) <= most:
        return pd.concat([heads, parts])
    dense = heads[~heads["sparse"] | (heads.place == 0)]
    return dense.nsmallest(most, "place").sort_index()
