"""The flags of the method, which `analyze` and `plan` share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from kcor.core.settings import BaselineName, ClockName, FitName, HazardName, IntervalName, Settings

QUESTION, METHOD = "What to compare", "Method (times count weeks, unless --step says otherwise)"


def _flag(name: str, kind: Any, text: str, metavar: str | None = None, panel: str = METHOD) -> Any:
    default = Settings.model_fields[name].default
    shown = ",".join(default) if isinstance(default, tuple) else default
    option = typer.Option(
        *["--name"] * (name == "names"),
        help=text,
        metavar=metavar,
        rich_help_panel=panel,
        show_default=str(shown) if shown and kind is not bool else False,
    )
    return name, Annotated[kind | None, option]


SettingsFile = Annotated[
    Path | None,
    typer.Option(help="Start from the settings.json of a plan or an analysis.", metavar="FILE"),
]
METHOD_FLAGS = dict(
    [
        _flag("reference", str, "Compare with this one; by default the first.", "COHORT", QUESTION),
        _flag("cohorts", str, "Analyse only these.", "COHORT,...", QUESTION),
        _flag(
            "names", list[str], "Name or merge cohorts. Repeatable.", "NAME=COHORT,...", QUESTION
        ),
        _flag(
            "bands", str, "Strata by birth: decade, input, none or 1940-1949,...", None, QUESTION
        ),
        _flag(
            "at",
            str,
            "Read the result in this week, or at 180d, 6m or a date. By default, as late as "
            "10% are still followed.",
            "TIME",
            QUESTION,
        ),
        _flag(
            "quiet",
            list[str],
            "The calm period in which frailty is fitted: 8:52, ISO weeks or dates. Repeatable.",
            "FIRST:LAST",
        ),
        _flag("skip", int, "Weeks left out at the start; 0 keeps all of a trial."),
        _flag("anchor", int, "The weeks after those, from which change is measured."),
        _flag("bin", int, "Merge this many weeks into each interval."),
        _flag("fit", FitName, "How frailty is fitted."),
        _flag("baseline", BaselineName, "One person's hazard; the last two allow for ageing."),
        _flag("growth", float, "The yearly growth of such a baseline."),
        _flag("wave", str, "With --fit v7: correct for this epidemic wave.", "FIRST:LAST"),
        _flag("alpha", float, "How much harder that wave strikes the frail."),
        _flag("hazard", HazardName, "How a share of deaths becomes a hazard."),
        _flag("clock", ClockName, "Count time from the end of the skip, or from the start."),
        _flag("interval", IntervalName, "delta is quicker, but takes the fitted frailty as known."),
        _flag("bootstrap", int, "Resamples; 0 for no intervals."),
        _flag("controls", bool, "Run negative controls where the data allow (the default)."),
        _flag("seed", int, "Seeds the resamples."),
    ]
)
