"""Are the last weeks' events still being reported?

A lag thins the events more and more toward the end of the calendar, below anything seen before.
A real fall in mortality carries on an earlier trend, levels off, or returns to an earlier rate.
"""

import numpy as np
import pandas as pd

from kcor.analysis.preparation.follow_up import FollowUp
from kcor.analysis.result.notices import Notice, ReportingLag
from kcor.core.arrays import Floats, Ints
from kcor.core.steps import StepName
from kcor.method.estimator.poisson import fit_decay

# The usual rate is the median of these rows before the bulk of the events ends: half a year.
REFERENCE = {"week": slice(-34, -8), "month": slice(-8, -2), "year": slice(-7, -2)}
MIN_ROWS = {"week": 12, "month": 6, "year": 6}
BULK = 0.99
# As shares of the usual rate: a row is low, the last row is far too low, next to none arrive.
LOW, FAR_TOO_LOW, NEXT_TO_NONE = 0.8, 0.5, 0.1
# In standard deviations of a count.
CLEAR, LIKELY = 4, 2


def _falls_short(events: float, due: float, deviations: float) -> bool:
    return bool(due - events > deviations * np.sqrt(due))


def _is_a_lag(events: Floats, exposure: Floats, usual: float, low: int, span: int) -> bool:
    """The last `low` rows are low. The trend before them is that of `span` rows."""
    rows, start = np.arange(len(events), dtype=float), len(events) - low
    *_, middle, last = (
        part for part in np.array_split(np.arange(start, len(rows)), 3) if len(part)
    )
    seen, time = events[last].sum(), exposure[last].sum()

    recent = slice(max(start - span, 0), start)
    level, decay = fit_decay(events[recent], exposure[recent], rows[recent])
    on_trend = (level * exposure[last] * np.exp(-decay * rows[last])).sum()
    if not _falls_short(seen, LOW * on_trend, LIKELY):
        return False
    if seen < NEXT_TO_NONE * usual * time:
        return True
    window = np.ones(min(span // 3 + 1, start))
    earlier = np.divide(*(np.convolve(one[:start], window, "valid") for one in (events, exposure)))
    still_falls = _falls_short(seen, events[middle].sum() / exposure[middle].sum() * time, LIKELY)
    return still_falls and seen < LOW * earlier.min() * time


def _totals(table: pd.DataFrame, edges: Ints, step: StepName) -> tuple[Floats, Floats, Ints]:
    """Events and exposure while anyone is followed, and each row's first t. Days make weeks."""
    totals = table[table.t < edges[-1]].groupby("t")[["at_risk", "events"]].sum()
    rows = len(np.trim_zeros(totals.at_risk.to_numpy(), "b"))
    events, exposure = (
        totals.events.to_numpy(float),
        totals.at_risk.to_numpy(float) * np.diff(edges),
    )
    starts = np.arange(rows % 7, rows, 7) if step == "day" else np.arange(rows)
    events, exposure = (np.add.reduceat(values[:rows], starts) for values in (events, exposure))
    return events, exposure, np.append(edges[starts], edges[rows])


def reporting_lag(table: pd.DataFrame, follow_up: FollowUp) -> list[Notice]:
    """Without a calendar the last rows are no recent weeks, so they cannot lag."""
    if follow_up.enrolled is None or "events" not in table:
        return []
    step = follow_up.schedule.settings.step
    events, exposure, edges = _totals(table, follow_up.unbinned.edges, step)
    unit = "week" if step == "day" else step
    if len(events) < MIN_ROWS[unit] or not exposure.all():
        return []
    bulk_ends = int(np.searchsorted(events.cumsum(), BULK * events.sum())) + 1
    reference = REFERENCE[unit]
    usual = np.median((events / exposure)[: max(bulk_ends, MIN_ROWS[unit])][reference])
    expected = usual * exposure
    low = int(np.cumprod((events < LOW * expected)[::-1]).sum())
    # One low row is the end of follow-up, inside that row.
    if low < 2 or events[-1] > FAR_TOO_LOW * expected[-1]:
        return []
    seen, due = float(events[-low:].sum()), float(expected[-low:].sum())
    span = reference.stop - reference.start
    if not _falls_short(seen, due, CLEAR) or not _is_a_lag(events, exposure, usual, low, span):
        return []
    first = int(edges[-low - 1])
    return [ReportingLag(first - 1, int(np.sum(follow_up.unbinned.first >= first)), seen, due)]
