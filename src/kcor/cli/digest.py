"""Shorten what `kcor analyze` has to say beside its summary. The report has it all."""

import re
import shlex
import sys
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

WIDTH = 100
MOST_WARNINGS = 4


def grouped_warnings(warnings: Sequence[str]) -> Iterator[str]:
    """Warnings that differ only in their numbers are told once, in at most four lines."""
    kinds = defaultdict(list)
    for warning in warnings:
        kinds[re.sub(r"\d[\d,-]*", "", warning)].append(warning)
    # Those that name a flag ask for something to be done.
    ordered = sorted(
        kinds.values(), key=lambda alike: not re.search(r"^--|(consider|with|give) --", alike[0])
    )
    for first, *alike in ordered[:MOST_WARNINGS]:
        more = f" (and {len(alike)} like it)" if alike else ""
        lines = textwrap.wrap(
            f"warning: {first}{more}",
            WIDTH,
            subsequent_indent="  ",
            max_lines=4,
            placeholder=" …",
            break_on_hyphens=False,
        )
        yield from lines
    if rest := sum(map(len, ordered[MOST_WARNINGS:])):
        yield f"warning: {rest} more are in the report and in settings.json"


def _quoted(word: str) -> str:
    """On Windows, as both cmd and PowerShell take it: neither knows the other's single quotes."""
    if sys.platform != "win32":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w.:/\\-]+", word) else '"' + word.replace('"', '""') + '"'


def _flag(name: str, value: object) -> str:
    return f"--{name.replace('_', '-')} {_quoted(str(value))}"


def analyze_command(inputs: Sequence[Path], flags: Mapping[str, object]) -> str:
    """Ready for the user's shell. Those of Windows share no way to continue a line."""

    def path(one: Path) -> str:
        return f"./{one}" if str(one).startswith("-") else str(one)

    words = [_quoted(path(one)) for one in inputs]
    words += [
        _flag(name, path(one) if isinstance(one, Path) else one) for name, one in flags.items()
    ]
    lines = ["  kcor analyze"]
    for word in words:
        if len(lines[-1]) + len(word) + 3 > WIDTH and sys.platform != "win32":
            lines[-1:] = f"{lines[-1]} \\", "   "
        lines[-1] += f" {word}"
    return "\n".join(lines)


def next_command(inputs: Sequence[Path], out: Path, changes: Mapping[str, object]) -> str:
    """The same analysis with some changes, into a folder beside `out`."""
    suffix = re.sub(r"[^\w.-]", "-", "-".join(f"{name}-{one}" for name, one in changes.items()))
    beside = out / suffix if out.name in ("", "..") else out.with_name(f"{out.name}-{suffix}")
    return analyze_command(inputs, {"settings": out / "settings.json", **changes, "out": beside})
