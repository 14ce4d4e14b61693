"""`kcor plan`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from kcor.cli.flags import request_of, require_folder, with_flags
from kcor.cli.method import METHOD_FLAGS, SettingsFile
from kcor.cli.reading import READING_FLAGS, Inputs
from kcor.cli.suggestions import analyze_command
from kcor.cli.terminal import say, warn


@with_flags(METHOD_FLAGS | READING_FLAGS)
def plan(
    inputs: Inputs,
    out: Annotated[Path, typer.Option(help="The folder for the plan.", metavar="DIR")],
    report: Annotated[bool, typer.Option(help="Write plan.html.")] = True,
    settings: SettingsFile = None,
    **flags: Any,
) -> None:
    """Choose the quiet window and see what a study could detect, without comparing its cohorts."""
    from kcor.api.result_files import write_plan
    from kcor.api.running import run_plan
    from kcor.cli.listener import Terminal
    from kcor.report.words.plan import plan_warnings, summarize_plan

    request = request_of(flags, settings)
    require_folder(out)
    design, _ = run_plan(inputs, request, Terminal(tells_reading=True))
    warn(plan_warnings(design))
    write_plan(design, out, report, inputs)
    say(f"\n{summarize_plan(design)}\n")
    say(f"Wrote {'plan.html, ' * report}windows.csv and settings.json in {out}.")
    if design.quiet:
        planned = {"settings": out / "settings.json", "out": out / "results"}
        say(f"Next, run the analysis as planned:\n{analyze_command(inputs, planned)}")
