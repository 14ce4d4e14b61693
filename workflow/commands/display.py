"""A progress bar in a terminal, and a few lines elsewhere."""

import time

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column

from workflow.commands.forecast import Forecast, in_words

# Without a terminal: a line for each such share of the build, but not in quick succession.
LINE_SHARE, LINE_SECONDS = 0.05, 5.0

console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)


class Display:
    def __init__(self) -> None:
        self.share = self.shown_share = 0.0
        self.shown_at = time.monotonic()
        self.bar = Progress(
            BarColumn(bar_width=20),
            TextColumn("{task.percentage:3.0f}%"),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True)),
            console=console,
            transient=True,
            refresh_per_second=4,
            disable=not console.is_interactive,
        )
        self.task = self.bar.add_task("Planning", total=1)

    def __enter__(self) -> "Display":
        self.bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if console.is_interactive:
            self.bar.stop()

    def show(self, forecast: Forecast, spent: float, doing: str = "") -> None:
        if not (left := forecast.seconds_left(spent)):
            return
        # A worse forecast does not move the bar back.
        self.share, done = max(self.share, spent / (spent + left)), forecast.done.total()
        text = f"{done} of {forecast.jobs.total()} jobs, about {in_words(left)} left"
        room = max(console.width - len(text) - 37, 0)
        self.bar.update(self.task, completed=self.share, description=f"{text}  {doing[:room]}")
        is_due = done and time.monotonic() - self.shown_at >= LINE_SECONDS
        if is_due and self.share - self.shown_share >= LINE_SHARE and not console.is_interactive:
            self.shown_share, self.shown_at = self.share, time.monotonic()
            console.print(f"{self.share:4.0%}  {text}")
