"""Are the last weeks' events still being reported?"""

import numpy as np
import pandas as pd

from kcor.analysis.notices import Notice, ReportingLag
from kcor.arrays import Ints

# A reporting lag is judged against these rows before the bulk of the events ends.
LAG_REFERENCE = slice(-34, -8)
LAG_BULK = 0.99
LAG_MIN_ROWS = 12


def reporting_lag(table: pd.DataFrame, edges: Ints) -> list[Notice]:
    """A notice if the last rows have far fewer events than the half year before them."""
    totals = table[table.t < edges[-1]].groupby("t")[["at_risk", "events"]].sum()
    exposure = totals.at_risk.to_numpy() * np.diff(edges)
    events = totals.events.to_numpy()
    if len(events) < LAG_MIN_ROWS or not exposure.all():
        return []
    bulk_ends = int(np.searchsorted(events.cumsum(), LAG_BULK * events.sum())) + 1
    rates = (events / exposure)[: max(bulk_ends, LAG_MIN_ROWS)]
    expected = exposure * np.median(rates[LAG_REFERENCE])
    low = int(np.cumprod((events < 0.8 * expected)[::-1]).sum())
    seen, due = events[len(events) - low :].sum(), expected[len(events) - low :].sum()
    if not low or events[-1] > 0.5 * expected[-1] or due - seen < 4 * np.sqrt(due):
        return []
    return [ReportingLag(int(edges[-low - 1] - 1), low, float(seen), float(due))]
