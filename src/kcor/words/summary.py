"""The result as a short table, with what its words mean."""

import re
from typing import Any

import numpy as np
import pandas as pd
from rich.cells import cell_len, set_cell_size

from kcor.analysis.result import Result
from kcor.analysis.strata import ALL, POOLED
from kcor.analysis.verdict import FEW_EVENTS
from kcor.settings import Settings
from kcor.weeks import enrollment_week, time_label

WIDTH = 120
MOST_ROWS = 20
KEY = ["enrollment", "stratum", "cohort"]
CAUSES = {
    "misfit": "the counts depart from the fitted model",
    "gate": "a rule of Kirsch's gate fails (fit, linearity, stability or drift)",
    "few events": "a cohort has too few events in the quiet window",
    "no fit": "the quiet window determines no parameters",
    "θ reset": "version 7 gave up on θ and set it to 0",
    "no counts": "hazards alone cannot be checked",
}


def number(value: float) -> str:
    if value >= 1000:
        return ">999"
    return f"{value:.{2 if value < 10 else 1 if value < 100 else 0}f}"


def with_interval(value: float, lower: float, upper: float) -> str:
    if np.isnan(value):
        return "-"
    limits = "" if np.isnan(lower + upper) else f" [{number(lower)}, {number(upper)}]"
    return number(value) + limits


def leading_rows(comparisons: pd.DataFrame, fits: pd.DataFrame) -> pd.DataFrame:
    """The pools, then the strata: as many as fit, those with the most events.

    `all` mixes the strata that the pool keeps apart, so it is shown only where there is no pool.
    """
    is_pool = comparisons.stratum == POOLED
    beside_pool = comparisons.enrollment.isin(comparisons.enrollment[is_pool])
    rows = comparisons[(comparisons.stratum != ALL) | ~beside_pool]
    events = fits.set_index(KEY).events
    own, theirs = (
        events.reindex(pd.MultiIndex.from_frame(rows[[*KEY[:2], name]])).to_numpy()
        for name in ("cohort", "reference")
    )
    rows = rows.assign(events=np.minimum(own, theirs))
    if len(rows) <= MOST_ROWS:
        return pd.concat([rows[rows.stratum == POOLED], rows[rows.stratum != POOLED]])
    pools, strata = rows[rows.stratum == POOLED], rows[rows.stratum != POOLED]
    totals = strata.groupby(["enrollment", "cohort"]).events.sum()
    pools = pools.assign(events=[totals[row.enrollment, row.cohort] for row in pools.itertuples()])
    pools = pools[pools.verdict != FEW_EVENTS].nlargest(MOST_ROWS // 2, "events")
    # The rare comparison that passes must not be crowded out.
    order = ["identified", "events"] if strata.identified.sum() <= MOST_ROWS // 5 else ["events"]
    strata = strata.sort_values(order, ascending=False, kind="stable")
    return pd.concat([pools.sort_index(), strata.head(MOST_ROWS - len(pools)).sort_index()])


def summary_cells(rows: pd.DataFrame) -> pd.DataFrame:
    """The table as text. A column that would be empty is left out."""

    def cells(row: Any) -> dict[str, str]:
        has_range = not np.isnan(row.range_low)
        return {
            "Enrolled": row.enrollment,
            "Stratum": row.stratum,
            "Cohorts": f"{row.cohort} v {row.reference}",
            "KCOR [95%]": with_interval(row.kcor, row.lower, row.upper),
            "Anchored [95%]": with_interval(
                row.kcor_anchored, row.anchored_lower, row.anchored_upper
            ),
            "Over choices": f"{number(row.range_low)} to {number(row.range_high)}" * has_range,
            "Anchor": "unsettled" * row.anchor_unsettled,
            "Verdict": row.verdict,
            "Paired": "passes" * (row.paired_identified and not row.identified),
        }

    table = pd.DataFrame(map(cells, rows.itertuples()))
    return table.loc[:, table.ne("").any()]


def _lines(table: pd.DataFrame) -> list[str]:
    """Labels are cut short where a line would be too long."""
    columns = {
        name: [name, *(re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", cell) for cell in table[name])]
        for name in table
    }
    widths = {name: max(map(cell_len, cells)) for name, cells in columns.items()}
    labels = [name for name in ("Enrolled", "Stratum", "Cohorts") if name in widths]
    gap = 2 if sum(widths.values()) + 2 * (len(widths) - 1) <= WIDTH else 1
    while sum(widths.values()) + gap * (len(widths) - 1) > WIDTH:
        widths[max(labels, key=widths.__getitem__)] -= 1

    def fitted(cell: str, width: int) -> str:
        return (
            set_cell_size(cell, width)
            if cell_len(cell) <= width
            else set_cell_size(cell, width - 1) + "…"
        )

    rows = zip(*columns.values(), strict=True)
    return [(" " * gap).join(map(fitted, row, widths.values())).rstrip() for row in rows]


def headline(comparisons: pd.DataFrame, settings: Settings) -> str:
    last = comparisons.loc[comparisons.t_last.idxmax()]
    when = time_label(last.t_last, enrollment_week(last.enrollment))
    if comparisons.groupby("enrollment").week.max().nunique() > 1:
        when = "each enrollment's last week"
    elif not last.enrollment:
        when = f"t = {when}"
    return (
        f"{comparisons.identified.sum()} of {len(comparisons)} comparisons are identified "
        f"({settings.fit} fit), that is, pass its checks. KCOR at {when}:"
    )


def explanations(comparisons: pd.DataFrame, shown: int) -> list[str]:
    notes = []
    if shown < len(comparisons):
        notes.append(f"{len(comparisons) - shown} more are in the table of comparisons.")
        if (comparisons.stratum == POOLED).any():
            notes[0] += " 'pooled' averages the strata; 'all' mixes them, and is left out here."
    causes = comparisons.verdict.str.removeprefix("refused: ").value_counts()
    notes += [
        f"Refused, {cause} ({causes[cause]}): {words}."
        for cause, words in CAUSES.items()
        if cause in causes
    ]
    if rescued := (comparisons.paired_identified & ~comparisons.identified).sum():
        notes.append(f"Refused here, but identified by the paired fit: {rescued}.")
    if apart := comparisons.fits_disagree.sum():
        notes.append(f"Least-squares and likelihood fits disagree beyond their intervals: {apart}.")
    if unsettled := comparisons.anchor_unsettled.sum():
        notes.append(
            f"Anchor unsettled ({unsettled}): the ratio was still moving. Fading selection and an "
            "early effect cannot be told apart."
        )
    if failed := (comparisons.identified & (comparisons.failed_replicates > 0)).sum():
        notes.append(f"Identified, but some bootstrap replicates failed: {failed}.")
    return [
        *notes,
        "'Over choices' is anchored KCOR under other fits and skips. No verdict shows a cause.",
    ]


def summarize(result: Result) -> str:
    comparisons, fits, settings = result.comparisons, result.fits, result.settings
    rows = leading_rows(comparisons, fits)
    table = _lines(summary_cells(rows))
    return "\n".join(
        [headline(comparisons, settings), *table, "", *explanations(comparisons, len(rows))]
    )
