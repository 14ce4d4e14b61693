"""The `kcor` command. Heavy modules load inside each command, so that help is quick."""

import gc
import os
import sys
from typing import Annotated

import typer

from kcor import __version__
from kcor.cli import aggregate, analyze, plan, simulate
from kcor.cli.terminal import say
from kcor.core.errors import InputError
from kcor.core.signals import unwinding_when_killed

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for command in (plan.plan, analyze.analyze, aggregate.aggregate, simulate.simulate):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        say(f"kcor {__version__}")
        raise typer.Exit


@app.callback()
def kcor(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Compare fixed cohorts by KCOR, the method of Steven T. Kirsch."""


def main() -> None:
    # The matrices are small, so more BLAS threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and charts make many small objects and little garbage.
    gc.set_threshold(200_000)
    try:
        with unwinding_when_killed():
            app(prog_name="kcor")
    except InputError as error:
        say(f"error: {error}", error=True)
        sys.exit(2)
    except OSError as error:
        place = error.filename2 or error.filename
        say(f"error: {f'{place}: ' if place else ''}{error.strerror or error}", error=True)
        sys.exit(2)
