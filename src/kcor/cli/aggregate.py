"""`kcor aggregate`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from kcor.cli.flags import given, require_folder, with_flags
from kcor.cli.reading import READING_FLAGS, Inputs
from kcor.cli.terminal import say, warn
from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.settings import Settings
from kcor.readers.options import ReadOptions


@with_flags(READING_FLAGS)
def aggregate(
    inputs: Inputs,
    out: Annotated[Path, typer.Option(help="A folder, or a workbook ending in .xlsx.")],
    level: Annotated[
        Literal["counts", "outcomes", "hazards"] | None,
        typer.Option(
            "--as",
            help="Counts by calendar week (the default), counts by time since the start, "
            "or hazards alone.",
        ),
    ] = None,
    bands: Annotated[
        str | None,
        typer.Option(help="Sum to these bands of birth: decade, input, none or 1940-1949,..."),
    ] = None,
    **flags: Any,
) -> None:
    """Count a table of people into each cohort's weekly counts, one file for each enrollment."""
    from kcor.analysis.result.notices import notices_of_settings
    from kcor.api.count_files import write_aggregate
    from kcor.api.loading import read_counts
    from kcor.cli.listener import Terminal
    from kcor.readers.formats import COUNT_FORMATS
    from kcor.report.words.warnings import sentence

    options = ReadOptions.checked(given(flags), option)
    settings = Settings.checked({"by": options.strata, "bands": bands or "decade"}, option)
    if out.suffix.lower() != ".xlsx":
        require_folder(out)
    # Hazards cannot be summed later, so they are given the strata that an analysis would make.
    bands = settings.bands if level == "hazards" else bands
    counts, source, rollout = read_counts(inputs, options, Terminal(tells_reading=True), bands)
    is_changed = level or bands or options.round
    if "hazard" in counts or not (is_changed or COUNT_FORMATS.isdisjoint(source["formats"])):
        raise InputError(f"{inputs[0]} is already aggregated; give it to kcor analyze")
    warn(cautions := [sentence(notice, settings) for notice in notices_of_settings(settings)])
    source["warnings"] = [*source.get("warnings", ()), *cautions]
    written = write_aggregate(counts, source, rollout, out, level or "counts", inputs)
    say(f"Wrote {', '.join(map(str, written))}.")
