"""Times in the user's step, and in the unit of the user's own file."""

from typing import NamedTuple, Self

from kcor.analysis.result.whole import Result
from kcor.core.steps import DAYS_IN, StepName, time_label
from kcor.core.weeks import enrollment_week
from kcor.report.words.phrases import counted

UNIT_DAYS = {f"{step}s": days for step, days in DAYS_IN.items()}


class Times(NamedTuple):
    """`unit` is that of a column of durations, such as `days`."""

    step: StepName
    unit: str | None = None

    @classmethod
    def of(cls, result: Result) -> Self:
        return cls(result.settings.step, result.source.get("time_unit"))

    @property
    def steps(self) -> str:
        return f"{self.step}s"

    def label(self, t: int, enrollment: str) -> str:
        """As the flags take it."""
        return time_label(t, enrollment_week(enrollment), self.step)

    def at(self, t: int, enrollment: str) -> str:
        return self.span(t, t, enrollment)

    def span(self, first: int, last: int, enrollment: str) -> str:
        """`weeks 8 to 24`. A date, a month or a year of the calendar needs no noun."""
        ends = " to ".join(self.label(t, enrollment) for t in sorted({first, last}))
        if enrollment and self.step != "week":
            return ends
        return f"{self.step if first == last else self.steps} {ends}"

    def _converted(self, *edges: int) -> list[str]:
        """The starts of these steps in the file's own unit, or none if that is the step."""
        if self.unit not in UNIT_DAYS or self.unit == self.steps:
            return []
        values = (edge * DAYS_IN[self.step] / UNIT_DAYS[self.unit] for edge in edges)
        digits = {"days": 0, "years": 2}.get(self.unit, 1)
        return [f"{round(value, digits):g}" for value in values]

    def in_own_unit(self, *edges: int) -> str:
        """` (56 to 175 days)` for the starts of these steps, if the file counts in another unit."""
        values = self._converted(*edges)
        return f" ({' to '.join(values)} {self.unit})" if values else ""

    def window(self, first: int, last: int, enrollment: str) -> str:
        return self.span(first, last, enrollment) + self.in_own_unit(first, last + 1)

    def end_of(self, t: int, enrollment: str) -> str:
        return self.at(t, enrollment) + self.in_own_unit(t + 1)

    def first(self, steps: int) -> str:
        """`the first 14 days`, or `the first week`."""
        own = self._converted(steps)
        number, unit = (own[0], str(self.unit)) if own else (f"{steps:,}", self.steps)
        return f"the first {unit.removesuffix('s') if number == '1' else f'{number} {unit}'}"

    def length(self, steps: int) -> str:
        return counted(steps, self.step)
