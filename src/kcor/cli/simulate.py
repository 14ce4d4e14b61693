"""`kcor simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from kcor.cli.terminal import say


def simulate(
    scenario: Annotated[str, typer.Argument(help="Such as S1. A wrong name lists them all.")],
    out: Annotated[Path, typer.Option(help="A .csv or .xlsx file.", metavar="FILE")],
    seed: Annotated[int, typer.Option(min=0, help="Seeds the draws.")] = 42,
    scenarios: Annotated[
        Path | None, typer.Option(help="A YAML file of your own scenarios.", metavar="FILE")
    ] = None,
) -> None:
    """Write example data as KCOR_CMR, with a quiet window that starts in 2023-01."""
    from kcor.api.count_files import write_example
    from kcor.simulation.example_data import example_counts

    write_example(example_counts(scenario, seed, scenarios), out)
    say(f"Wrote {out}: synthetic counts for kcor analyze.")
