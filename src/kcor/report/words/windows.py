"""The stretches of follow-up that the settings set apart, as the analysis used them."""

from typing import NamedTuple

import numpy as np

from kcor.method.estimator.schedule import Schedule
from kcor.report.words.times import Times


class Span(NamedTuple):
    kind: str
    first: int
    last: int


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
