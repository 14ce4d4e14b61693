"""Is a cohort defined by something that its members had to live to see?

Then it has next to no events at first, where its own later rate and the other cohorts' both say
that it should. This compares the cohorts' events, so it is no check for a reader or a plan.
"""

import numpy as np
import pandas as pd
from scipy.special import pdtr

from kcor.analysis.preparation.follow_up import FollowUp
from kcor.analysis.result.notices import ImmortalTime, Notice
from kcor.core.arrays import nan_means_failure
from kcor.core.columns import COUNTS

# A healthy start lowers the rate too, but not to this share of it.
NEXT_TO_NONE = 0.1
BY_CHANCE = 1e-5


@nan_means_failure
def immortal_time(table: pd.DataFrame, follow_up: FollowUp) -> list[Notice]:
    """The skipped rows do not count, since no ratio uses them."""
    schedule = follow_up.unbinned
    if "events" not in table:
        return []
    sums = table.groupby(["cohort", "t"])[COUNTS].sum()
    used, found = slice(schedule.skipped, schedule.rows), list[Notice]()
    everyone = sums.groupby("t").sum().to_numpy(float)[used]
    for cohort, rows in sums.groupby("cohort"):
        at_risk, events = rows.to_numpy(float)[used].T
        others_rate = np.nan_to_num((everyone[:, 1] - events) / (everyone[:, 0] - at_risk))
        seen = events.cumsum()
        # The stretch up to each row is held against the next of its length, since rates may rise.
        after = np.minimum(2 * np.arange(len(seen)) + 1, len(seen) - 1)
        due = later = seen[after] - seen
        for shape in (at_risk * schedule.width[used], at_risk * others_rate):
            so_far = shape.cumsum()
            due = np.minimum(due, later * so_far / (so_far[after] - so_far))
        # Once most of the others have had the event, this cohort may merely be the longer-lived.
        due = np.where(np.cumprod(1 - others_rate) > 0.5, due, 0)
        shortfall = NEXT_TO_NONE * due - seen
        if (is_clear := (shortfall >= 0) & (pdtr(seen, due) < BY_CHANCE)).any():
            last = int(np.where(is_clear, shortfall, -1).argmax())
            until = int(schedule.last[used][last])
            found.append(ImmortalTime(str(cohort), until, float(seen[last]), float(due[last])))
    return found
