"""Shows on the terminal what happens during a command."""

from contextlib import AbstractContextManager

from kcor.analysis.runner import Progress
from kcor.api.listener import Listener
from kcor.cli.terminal import progress_bar, say, warn
from kcor.core.provenance import Provenance
from kcor.report.words.phrases import listed


def _balance(label: str, fates: dict[str, int]) -> str:
    (read_as, read), (used_as, used), *left_out = fates.items()
    reasons = ", ".join(f"{rows:,} {reason}" for reason, rows in left_out if rows)
    return f"{label}: {read:,} {read_as} = {used:,} {used_as} + {read - used:,} excluded" + (
        f" ({reasons})" if reasons else ""
    )


class Terminal(Listener):
    """`tells_reading` is for a command whose summary will not say what was read."""

    def __init__(self, tells_reading: bool) -> None:
        self.tells_reading = tells_reading

    def stage(self, title: str) -> AbstractContextManager[Progress]:
        return progress_bar(title)

    def say(self, text: str) -> None:
        say(text)

    def has_read(self, source: Provenance) -> None:
        warn(source["warnings"])
        for label, fates in source["account"].items():
            say(_balance(label, fates))
        if self.tells_reading:
            for one in source["status"]:
                say(
                    f"{one['column']} is {one['value']!r} in {one['rows']:,} rows: {one['meaning']}"
                )
            if unused := source["unused_columns"]:
                say(f"Columns that were not used: {listed(unused, 8)}")
            for choice in source["choices"]:
                say(choice)
