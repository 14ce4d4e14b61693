"""`kcor analyze`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from kcor.cli.flags import request_of, require_folder, with_flags
from kcor.cli.method import METHOD_FLAGS, SettingsFile
from kcor.cli.reading import READING_FLAGS, Inputs
from kcor.cli.suggestions import next_command
from kcor.cli.terminal import say
from kcor.core.errors import about


@with_flags(METHOD_FLAGS | READING_FLAGS)
def analyze(
    inputs: Inputs,
    out: Annotated[Path, typer.Option(help="The folder for the results.", metavar="DIR")],
    report: Annotated[bool, typer.Option(help="Write report.html.")] = True,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Print the long summary, with every check.")
    ] = False,
    settings: SettingsFile = None,
    **flags: Any,
) -> None:
    """Compare cohorts by KCOR, from a table of people or of counts; write tables and a report."""
    from kcor.api.loading import load
    from kcor.api.result_files import tables_of_result, write_analysis
    from kcor.api.running import run_analysis
    from kcor.cli.listener import Terminal
    from kcor.report.words.digest import warning_lines
    from kcor.report.words.next_step import next_step
    from kcor.report.words.summary import summarize

    request = request_of(flags, settings)
    require_folder(out)
    terminal = Terminal(tells_reading=bool(request.options.round))
    loaded = load(inputs, request, terminal)
    with about(", ".join(map(str, inputs))):
        result = run_analysis(loaded, terminal)
    for line in warning_lines(result, verbose):
        say(line, error=True)
    write_analysis(result, tables_of_result(result), request.planned, out, report, inputs)
    gap = "\n" * verbose
    say(f"{gap}{summarize(result, verbose=verbose)}{gap}")
    changes, why = next_step(result)
    say(f"Wrote the tables{' and report.html' * report} in {out}.")
    say(f"Next, {why}:\n{next_command(inputs, out, changes)}")
