"""The commands that `kcor` suggests, quoted for the user's shell."""

import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from kcor.core.messages import for_command, option, quoted

WIDTH = 100


def analyze_command(inputs: Sequence[Path], flags: Mapping[str, object]) -> str:
    """Ready for the user's shell. Those of Windows share no way to continue a line."""

    def path(one: Path) -> str:
        return f"./{one}" if str(one).startswith("-") else str(one)

    words = [quoted(path(one)) for one in inputs]
    words += [
        for_command(option(name, path(one) if isinstance(one, Path) else one))
        for name, one in flags.items()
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
