"""How far rounding moved things. These sentences tell of exact counts, so no file holds them."""

import numpy as np
import pandas as pd

from kcor.analysis.preparation.strata import ALL, POOLED, stratum_name
from kcor.analysis.result.whole import Result
from kcor.analysis.robustness.tables import KEY

PRIVATE = "Not for release:"


def moved_counts(exact: pd.DataFrame, rounded: pd.DataFrame) -> str:
    def totals(counts: pd.DataFrame) -> str:
        people = counts.at_risk[counts.t == counts.t.min()].sum() + np.sum(counts.get("entered", 0))
        return f"{people:,.0f} people with {counts.events.sum():,.0f} events"

    return f"{PRIVATE} rounding turned {totals(exact)} into {totals(rounded)}."


def moved_results(exact: Result, rounded: Result) -> str:
    both = exact.comparisons.merge(rounded.comparisons, "left", KEY, suffixes=("", "_after"))
    lines = []
    for column, scale in (("kcor", "KCOR"), ("kcor_anchored", "anchored KCOR")):
        before = both[both[column] > 0]
        moved = (before[f"{column}_after"] / before[column] - 1).abs().dropna()
        if len(moved):
            leading = next(
                rows
                for rows in (before.stratum == POOLED, before.stratum == ALL, before[column] > 0)
                if rows[moved.index].any()
            )
            row = before.loc[moved[leading].idxmax()]
            place = stratum_name(row.enrollment, row.stratum)
            lines.append(
                f"{scale} of cohort {row.cohort} ({place}) from {row[column]:.3f} to "
                f"{row[f'{column}_after']:.3f}"
            )
            if len(moved) > 1:
                lines[-1] += (
                    f"; over {len(moved)} comparisons, by {moved.median():.1%} at the median and "
                    f"{moved.max():.1%} at most"
                )
        if lost := len(before) - len(moved):
            lines.append(f"{scale} to no value in {lost} of {len(before)} comparisons")
    return "\n  ".join([f"{PRIVATE} rounding moved" + ("" if lines else " no value."), *lines])
