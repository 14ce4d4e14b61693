"""How long the jobs that are left will take."""

from collections import Counter, defaultdict
from statistics import fmean
from typing import Any

# By the start of its name, the seconds of a rule that has never run here.
GUESSES = {"study_shard": 2.0, "registry": 2.0, "lifelines": 8.0, "table": 0.2, "": 1.0}
# Finished jobs outweigh the expectations once they add up to this share of the build.
TRUST = 0.2


def in_words(seconds: float) -> str:
    """No finer than a forecast deserves."""
    if seconds < 57.5:
        return f"{max(round(seconds), 1) if seconds < 10 else 5 * round(seconds / 5)} s"
    if seconds < 90 * 60:
        return f"{round(seconds / 30) / 2 if seconds < 300 else round(seconds / 60):g} min"
    return f"{seconds / 3600:.1f} h"


def seconds_by_rule(records: dict[str, dict[str, Any]]) -> dict[str, float]:
    """The mean time of each rule's jobs when they last ran."""
    times = defaultdict(list)
    for record in records.values():
        if record.get("starttime") and record["endtime"] > record["starttime"]:
            times[record["rule"]].append(record["endtime"] - record["starttime"])
    return {rule: fmean(seconds) for rule, seconds in times.items()}


class Forecast:
    def __init__(self, jobs: Counter[str], measured: dict[str, float], slots: int) -> None:
        """`jobs` counts the jobs of each rule."""
        self.jobs, self.measured, self.slots = jobs, measured, slots
        self.done: Counter[str] = Counter()

    def _seconds(self, rule: str) -> float:
        guess = next(seconds for start, seconds in GUESSES.items() if rule.startswith(start))
        return self.measured.get(rule, guess)

    def _work(self, jobs: Counter[str]) -> float:
        return sum(map(self._seconds, jobs.elements())) / self.slots

    def seconds_left(self, spent: float = 0) -> float:
        """The shared work or the longest job, at the pace so far, which includes any queue."""
        left, trust = self.jobs - self.done, TRUST * self._work(self.jobs)
        if not left:
            return 0
        pace = (spent + trust) / (self._work(self.done) + trust)
        return max(pace * self._work(left), *map(self._seconds, left))
