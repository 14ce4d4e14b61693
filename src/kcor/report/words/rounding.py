"""How far rounding moved things. These sentences tell of exact counts, so no file holds them."""

import numpy as np
import pandas as pd

from kcor.analysis.result.estimates import CHANGE, LEVEL, Estimate
from kcor.analysis.result.whole import Result

PRIVATE = "Not for release:"


def moved_counts(exact: pd.DataFrame, rounded: pd.DataFrame) -> str:
    def totals(counts: pd.DataFrame) -> str:
        people = counts.at_risk[counts.t == counts.t.min()].sum() + np.sum(counts.get("entered", 0))
        return f"{people:,.0f} people with {counts.events.sum():,.0f} events"

    return f"{PRIVATE} rounding turned {totals(exact)} into {totals(rounded)}."


def _moved(exact: Result, rounded: Result, scale: int, name: str) -> list[str]:
    after = {one.place: one.band.at(scale, one.row) for one in rounded.comparisons}
    before = {one: one.band.at(scale, one.row).value for one in exact.comparisons}
    before = {one: value for one, value in before.items() if value > 0}
    moved = {
        one: abs(after[one.place].value / value - 1)
        for one, value in before.items()
        if after.get(one.place, Estimate()).is_known
    }
    lines = []
    if moved:
        one = max(moved, key=lambda one: (one.is_pool, one.is_everyone, moved[one]))
        place = ", ".join(filter(None, (one.enrollment, one.stratum)))
        lines.append(
            f"{name} of cohort {one.cohort.label} ({place}) from {before[one]:.3f} to "
            f"{after[one.place].value:.3f}"
        )
        if len(sizes := list(moved.values())) > 1:
            lines[-1] += (
                f"; over {len(sizes)} comparisons, by {np.median(sizes):.1%} at the median and "
                f"{max(sizes):.1%} at most"
            )
    if lost := len(before) - len(moved):
        lines.append(f"{name} to no value in {lost} of {len(before)} comparisons")
    return lines


def moved_results(exact: Result, rounded: Result) -> str:
    lines = _moved(exact, rounded, LEVEL, "KCOR") + _moved(exact, rounded, CHANGE, "anchored KCOR")
    return "\n  ".join([f"{PRIVATE} rounding moved" + ("" if lines else " no value."), *lines])
