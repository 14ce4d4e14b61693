"""The comparators' rows of a Monte Carlo study."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from kcor.method.coefficient import Coefficient
from kcor.method.cox import cox
from kcor.method.estimator.hazards import Counts
from kcor.simulation.survival import baseline_hazard
from scripts.comparators.frailty_cox import frailty_cox
from scripts.comparators.nonparametric import aalen, rmst
from scripts.comparators.royston_parmar import royston_parmar
from scripts.studies.design import StudyDesign

MODELS: dict[str, Callable[[Counts], Coefficient]] = {
    "cox": cox,
    "frailty-cox": frailty_cox,
    "rmst": rmst,
    "aalen": aalen,
    "royston-parmar": royston_parmar,
}


def comparator_rows(counts: Counts, design: StudyDesign) -> Iterator[dict[str, Any]]:
    """A ratio's truth is that of the baseline hazards summed over the weeks fitted."""
    scenario = design.scenario
    reference, cohort = (baseline_hazard(scenario, one) for one in [*scenario.cohorts.values()][:2])
    for name, comparator in design.comparators.items():
        if comparator.weeks == "accumulated":
            first, last = next(iter(design.analyses.values())).skip, scenario.read_out
        else:
            first, last = comparator.weeks or (0, scenario.weeks - 1)
        weeks = slice(first, last + 1)
        contrast = MODELS[comparator.model](counts.take(np.s_[..., weeks]))
        estimate, lower, upper = contrast.with_interval()
        yield {
            "method": name,
            "scale": "unanchored",
            "truth": cohort[weeks].sum() / reference[weeks].sum() if contrast.is_ratio else np.nan,
            "null": contrast.null_value,
            "estimate": estimate,
            "lower": lower,
            "upper": upper,
        }
