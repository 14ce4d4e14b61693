"""When doses were given, and the enrollments at which that has levelled off.

Cohorts are fixed at enrollment, so they keep their meaning best where few people are about to
take another dose.
"""

import numpy as np
import pandas as pd

from kcor.core.weeks import week_label

# Uptake has levelled off where the next weeks give fewer doses than this share of the peak before.
LEVEL = 0.15
WEEKS_AHEAD = 4
# A campaign gives at least this share of all doses.
CAMPAIGN = 0.05


def levelled_off(uptake: pd.DataFrame) -> list[str]:
    """The first week of the lull after each campaign. `uptake` has `week` and `people`."""
    weekly = uptake.groupby("week").people.sum()
    if weekly.empty:
        return []
    weeks = np.arange(weekly.index.min(), weekly.index.max() + 2)
    doses = weekly.reindex(weeks, fill_value=0).to_numpy(float)
    ahead = np.convolve(doses, np.ones(WEEKS_AHEAD))[WEEKS_AHEAD - 1 :]
    found, start = [], 0
    for row in range(1, len(weeks)):
        is_lull = ahead[row] < LEVEL * ahead[start:row].max()
        if is_lull and doses[start:row].sum() >= CAMPAIGN * doses.sum():
            found.append(week_label(int(weeks[row])))
            start = row
    return found
