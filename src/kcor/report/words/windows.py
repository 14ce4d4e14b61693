"""The stretches of follow-up that the settings set apart, as the analysis used them."""

from typing import NamedTuple

import numpy as np

from kcor.analysis.result.whole import Result
from kcor.core.weeks import enrollment_week
from kcor.method.estimator.schedule import Schedule
from kcor.report.words.times import Times


class Span(NamedTuple):
    kind: str
    first: int
    last: int


def schedule_of(result: Result, enrollment: str) -> Schedule:
    """An enrollment's cohorts all have the same times."""
    settings, enrolled = result.settings, enrollment_week(enrollment)
    times = result.hazards.loc[result.hazards.enrollment == enrollment, ["t", "t_last"]]
    edges = np.append(np.unique(times.t), times.t_last.max() + 1)
    return Schedule(edges, settings.windows(enrolled), settings, settings.wave_window(enrolled))


def spans(schedule: Schedule) -> list[Span]:
    """The rows that each window really holds, which bins and the data's end can change."""
    row = np.arange(schedule.rows)
    windows = {
        "skip": row < schedule.skipped,
        "anchor": np.isin(row, row[schedule.anchor_rows]),
        "quiet": schedule.quiet,
    }
    if schedule.wave:
        first, last = schedule.wave
        windows["wave"] = (schedule.first >= first) & (schedule.last <= last)
    return [
        Span(kind, int(schedule.first[start]), int(schedule.last[stop - 1]))
        for kind, inside in windows.items()
        for start, stop in np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(
            -1, 2
        )
    ]


def window_names(times: Times) -> dict[str, str]:
    """For the key of a picture."""
    first = f"first {times.steps}"
    return {"skip": "left out", "anchor": first, "quiet": "quiet window", "wave": "wave"}
