"""All that a build prints goes to a log. Only warnings and the cause of a failure are shown."""

from contextlib import suppress
from pathlib import Path

from workflow.commands.display import console
from workflow.support.environment import ANNOUNCED

WARNINGS_SHOWN, FAILURES_SHOWN, LINES_A_FAILURE = 10, 2, 10
# What Snakemake says of every run.
ROUTINE = (
    "Using ",
    "Assuming ",
    "host:",
    "Building DAG",
    "Complete log",
    "Elapsed time",
    ANNOUNCED,
)


class Transcript:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.lines: list[str] = []
        self.warnings: list[str] = []
        self.saved = 0

    def add(self, text: str, is_warning: bool = False) -> None:
        self.lines += text.splitlines()
        line = f"warning: {' '.join(text.split())}" if is_warning else text
        if line.startswith(ANNOUNCED):
            console.print(line)
        if line.startswith("warning: ") and line not in self.warnings:
            self.warnings.append(line)
            if len(self.warnings) <= WARNINGS_SHOWN:
                console.print(line)
            elif len(self.warnings) == WARNINGS_SHOWN + 1:
                console.print(f"warning: there are more warnings in {self.path}")

    def save(self) -> None:
        """Call this once the build holds the lock, or it would replace another build's log."""
        if len(self.lines) > self.saved:
            with suppress(OSError):  # On a full disk, the cause must still reach the screen.
                self.path.parent.mkdir(parents=True, exist_ok=True)
                with self.path.open("a" if self.saved else "w", encoding="utf-8") as file:
                    file.writelines(f"{line}\n" for line in self.lines[self.saved :])
                self.saved = len(self.lines)

    def cause(self, failed: dict[Path, str]) -> str:
        """`failed` has the log of each job that failed, and what Snakemake said of it."""
        lines = []
        # All the jobs of a group fail with one of them, which alone has something to say.
        telling = [log for log in failed if log.is_file() and log.stat().st_size]
        for log in telling[:FAILURES_SHOWN]:
            ending = log.read_text(errors="replace").splitlines()[-LINES_A_FAILURE:]
            lines += [f"A job failed. Its log is {log}:", *ending, *failed[log].splitlines()[:2]]
        if len(failed) > FAILURES_SHOWN:
            lines.append(f"In all, {len(failed)} jobs failed.")
        if failed and not telling:
            log, message = next(iter(failed.items()))
            errors = [line for line in self.lines if line.startswith("error: ")]
            lines += [f"A job failed, and {log} is empty.", *message.splitlines()[:2], *errors[-2:]]
        if not failed:
            said = [line for line in self.lines if line.strip() and not line.startswith(ROUTINE)]
            errors = [line for line in said if line.startswith(("error: ", "error in "))]
            lines = errors[-FAILURES_SHOWN:] or said[-2 * LINES_A_FAILURE :]
        return "\n".join(lines + [f"The full log is {self.path}."] * bool(self.saved))
