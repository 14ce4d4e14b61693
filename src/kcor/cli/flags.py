"""Give a command shared flags, and check those that it was given."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kcor.cli.terminal import warn
from kcor.core.errors import InputError
from kcor.core.messages import option

if TYPE_CHECKING:
    from kcor.api.request import Request

Command = Callable[..., None]


def with_flags(flags: Mapping[str, Any]) -> Callable[[Command], Command]:
    """Show Typer these flags in place of the command's `**` parameter."""

    def decorate(command: Command) -> Command:
        signature = inspect.signature(command)
        *own, _ = signature.parameters.values()
        shared = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for name, kind in flags.items()
        ]
        command.__signature__ = signature.replace(parameters=own + shared)  # type: ignore[attr-defined]
        command.__annotations__ |= flags
        return command

    return decorate


def given(flags: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value not in (None, [], ())}


def request_of(flags: Mapping[str, Any], settings: Path | None) -> "Request":
    from kcor.api.request import Request, Stored, load_settings

    stored, warnings = load_settings(settings) if settings else (Stored(), [])
    warn(warnings)
    return Request.of(given(flags), stored, option)


def require_folder(out: Path) -> None:
    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out} is a file, and a folder is needed")
