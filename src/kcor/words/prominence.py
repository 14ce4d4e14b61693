"""Which comparisons are shown first. Their results have no say in it."""

from typing import Any

import numpy as np
import pandas as pd

from kcor.analysis.result import Result
from kcor.analysis.strata import ALL, POOLED
from kcor.analysis.verdict import FEW_EVENTS

KEY = ["enrollment", "stratum", "cohort"]
HEAD, PART, MIXED = "head", "part", "mixed"
COUNTS = ["n", "events", "at_risk", "reference_n", "reference_events", "reference_at_risk"]
PROTOCOL_COLUMNS = {"widened_lower": np.nan, "widened_upper": np.nan, "share_p": np.nan}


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
    split = result.fits.set_index(KEY)[["split_window", "split_p"]].astype(float)
    own, theirs = (
        split.reindex(pd.MultiIndex.from_frame(rows[[*KEY[:2], name]])).to_numpy()
        for name in ("cohort", "reference")
    )
    passes, p_values = (own * theirs).T
    rows["split_window"] = np.where(np.isnan(p_values) & (passes == 1), np.nan, passes)
    fewer_events = np.minimum(rows.events, rows.reference_events).fillna(0)
    undefined = rows.kcor.isna() & rows.kcor_anchored.isna()
    order = np.lexsort([-fewer_events, rows["sparse"], undefined, role == PART, role == MIXED])
    return rows.assign(place=np.argsort(order))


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


def leading_rows(rows: pd.DataFrame, most: int) -> pd.DataFrame:
    """The heads with the most events, and then the pools' strata if there is room for them all."""
    heads, parts = rows[rows.role == HEAD], rows[rows.role == PART]
    if len(heads) + len(parts) <= most:
        return pd.concat([heads, parts])
    dense = heads[~heads["sparse"] | (heads.place == 0)]
    return dense.nsmallest(most, "place").sort_index()
