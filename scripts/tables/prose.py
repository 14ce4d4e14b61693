"""Tables of words."""

import pandas as pd
import yaml

from scripts.job import Job
from scripts.tables.output import paper_table

MEANINGS = {
    "hazard": "Transform from counts to a hazard",
    "skip": "Weeks left out after enrollment",
    "end": "Last week of follow-up in the registry",
    "bin": "Weeks merged into one interval",
    "clock": "Time scale of the fit",
    "quiet": "Quiet window in the registry",
    "anchor": "Accumulated weeks at the anchor",
    "bands": "Grouping of birth years",
    "baseline": "Shape of the baseline hazard",
    "growth": "Yearly growth of a linear or Gompertz baseline",
    "fit": "Fitting criterion",
    "interval": "Kind of 95% interval",
    "bootstrap": "Resamples",
    "seed": "Root of all random streams",
    "max_rmse": "Diagnostics, lenient: largest RMSE of the cumulative hazard",
    "min_r_squared": "Diagnostics: smallest R² of the adjusted cumulative hazard",
    "window_shift": "Diagnostics: weeks by which an end of the window moves",
    "max_change": "Diagnostics: relative change of k or θ that fails",
    "negligible_theta": "Diagnostics: θ that stays below this is stable",
    "max_drift": "Diagnostics: largest yearly drift of log KCOR",
    "min_events": "Fewest events in the quiet window",
    "block_weeks": "Count check: weeks in a block",
    "false_refusals": "Count check: share of valid comparisons that fail",
}


@paper_table
def from_yaml(job: Job) -> pd.DataFrame:
    """The file is a list of rows, the header first."""
    header, *rows = yaml.safe_load(job.inputs[0].read_text(encoding="utf-8"))
    return pd.DataFrame(rows, columns=header)


@paper_table
def defaults(job: Job) -> pd.DataFrame:
    settings = job.params["settings"]
    values = settings | settings["thresholds"] | {"quiet": ", ".join(settings["quiet"])}
    return pd.DataFrame(
        {"setting": name, "value": str(values[name]), "meaning": meaning}
        for name, meaning in MEANINGS.items()
    )
