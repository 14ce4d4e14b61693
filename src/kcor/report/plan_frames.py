"""A plan as the tables of `Plan`."""

import pandas as pd

from kcor.analysis.plan.study_plan import (
    CohortSize,
    ControlKind,
    Detectable,
    PositiveControl,
    StudyPlan,
)


def plan_frames(plan: StudyPlan) -> dict[str, pd.DataFrame]:
    """Those that need a quiet window have no columns without one."""
    windows = [
        (one.timeline.label, one.rank, *map(one.timeline.time, one.window)) for one in plan.windows
    ]
    trials = plan.trials
    tried = {
        "controls": (trials.controls.kinds if trials.controls else (), ControlKind._fields),
        "detectable": (trials.detectable, Detectable._fields),
        "positive_controls": (trials.positive, PositiveControl._fields),
    }
    return {
        "windows": pd.DataFrame(windows, columns=["enrollment", "rank", "first", "last"]),
        "cohorts": pd.DataFrame(list(plan.sizes), columns=CohortSize._fields),
        **{
            name: pd.DataFrame(list(rows), columns=columns) if plan.quiet else pd.DataFrame()
            for name, (rows, columns) in tried.items()
        },
    }
