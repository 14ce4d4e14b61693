"""Are there enough events in the quiet window to fit?"""

from functools import cached_property

from kcor.core.arrays import Bools, Floats
from kcor.method.checks.interface import Advice, CohortCheck, Values


class EnoughEvents(CohortCheck):
    name = "events"
    tests = "the cohort has enough events in the quiet window"
    refusal = "few events"
    advice = Advice.MORE_EVENTS

    @cached_property
    def events(self) -> Floats:
        """NaN where the input has only hazards."""
        return self.fit.observed.events_in(self.fit.schedule.quiet_rows)

    @property
    def passed(self) -> Bools:
        return ~(self.events < self.fit.schedule.settings.thresholds.min_events)

    def values(self) -> Values:
        return {"events": self.events}

    def columns(self) -> Values:
        return {}
