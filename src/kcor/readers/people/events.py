"""What the events of all people show about how the table was written."""

from collections import Counter

import polars as pl

from kcor.core.messages import option
from kcor.core.steps import DAYS_IN, StepName
from kcor.readers.people.reader import PeopleReader
from kcor.readers.people.rounding import rounded_dates, rounded_lengths
from kcor.readers.people.status import StatusColumn

# More distinct times than this are not rounded to weeks, months or years.
MOST_TIMES = 10_000
A_HEAP, HEAPED_SHARE = 10, 0.2


class Events:
    """Takes batches of people with `event` and perhaps `censor`, in days."""

    def __init__(self, first: PeopleReader, statuses: list[StatusColumn]) -> None:
        self.first, self.table, self.statuses = first, first.table, statuses
        self.times: set[float] = set()
        self.found = Counter[str]()
        self.last = -1.0

    def add(self, people: pl.DataFrame) -> None:
        if len(self.times) <= MOST_TIMES:
            events = people["event"].filter(people["excluded"] == 0)
            self.times.update(events.drop_nulls().unique().head(MOST_TIMES + 1))
        if "status" not in people and "cause" not in people:
            return
        is_kept, has_event = pl.col("excluded") == 0, pl.col("event").is_not_null()
        last = people.select(pl.col("exit").filter(is_kept).max()).item() or 0
        if last > self.last:
            self.last, self.found["last events"], self.found["last others"] = last, 0, 0
        is_last = pl.col("exit") == self.last
        kinds = {"events": has_event, "others": ~has_event}
        kinds |= {f"last {name}": is_last & rows for name, rows in kinds.items()}
        if "cause" in people:
            cause = pl.col("cause")
            kinds["of cause"], kinds["cause alone"] = cause & has_event, cause & ~has_event
            kinds["no cause"] = cause.is_null() & has_event
        weight = pl.col("weight") if "weight" in people else 1
        sums = {name: ((rows & is_kept) * weight).sum() for name, rows in kinds.items()}
        self.found.update(people.select(**sums).row(0, named=True))

    def _check_direction(self) -> None:
        """Those who reach the end of a study are censored together. Events do not heap there."""
        heap, first = self.found["last events"], self.statuses[0]
        doubt = next((status.doubt for status in self.statuses if status.doubt), "")
        least = max(A_HEAP, HEAPED_SHARE * self.found["events"], 4 * self.found["last others"])
        if heap >= least and self.found["others"]:
            sign = f"{heap:,} of its events come at the very last time, as censoring usually does"
            if doubt:
                raise first.table.error(
                    f"{doubt}, and {sign}; give {option('event_value', 0)} if 0 is the event, or "
                    "else "
                    f"{option('event_value', 1)}",
                    column=first.column,
                )
            self.table.warn(
                f"{first.name} may be read backwards: {sign}; {option('event_value')} names the "
                "event"
            )
        elif doubt:
            text = f"{first.name} 1 is read as the event, though {doubt}; if 0 is, give"
            # R's data sets give 1 to the event under this name.
            if first.name == "cens":
                self.table.choose(f"In the column {text} {option('event_value', 0)}.")
            else:
                self.table.warn(f"{text} {option('event_value', 0)}")

    def _check_rounding(self, step: StepName) -> None:
        name = self.table.header[self.first.columns.exit].strip()
        if self.first.durations:
            rounded = rounded_lengths(self.times)
            sign = f"the events' times in the column {name} are rounded to whole {rounded}s"
        else:
            rounded, day = rounded_dates(list(map(int, self.times))) or (None, "")
            sign = f"every event's date in the column {name} is {day}, as if rounded to {rounded}s"
        if rounded and DAYS_IN[rounded] > DAYS_IN[step]:
            self.table.warn(
                f"{sign}, so most {step}s can hold no event and the checks will fail; give "
                f"{option('step', rounded)}, and then windows in {rounded}s"
            )

    def _check_cause(self, cause: str) -> None:
        if self.found["events"] and not self.found["of cause"]:
            raise self.table.error(
                f"no event has the {option('cause', cause)}", column=self.first.columns.cause
            )
        if people := self.found["cause alone"]:
            self.table.warn(
                f"{people:,} people have the {option('cause', cause)} but no event; it is ignored"
            )
        if people := self.found["no cause"]:
            self.table.choose(f"{people:,} events with an empty cause count as other causes.")

    def finish(self) -> None:
        options = self.first.options
        if self.statuses:
            self._check_direction()
        if len(self.times) <= MOST_TIMES:
            self._check_rounding(options.step or "week")
        if options.cause:
            self._check_cause(options.cause)
