"""Why a cohort or a comparison fails its checks."""

from typing import NamedTuple

import numpy as np

from kcor.analysis.result.cohort import CohortResult
from kcor.analysis.result.comparison import Comparison
from kcor.analysis.result.verdict import STRATA, Failure
from kcor.core.settings import Settings
from kcor.core.steps import in_steps, time_label
from kcor.core.weeks import enrollment_week
from kcor.method import checks
from kcor.method.checks.interface import Values
from kcor.method.fits import v7
from kcor.method.fits.interface import Misfit
from kcor.report.words.phrases import digits_apart, p_value

SEPARATOR = " | "
MISFITS = {
    Misfit.IN_WINDOW: "the quiet window itself departs from the model, as under seasons or a wave",
    Misfit.BEFORE_WINDOW: "the quiet window alone fits, so the departure lies before it",
    Misfit.BETWEEN_COHORTS: "the two cohorts part ways inside the quiet window",
    Misfit.BETWEEN_ANCHOR_AND_WINDOWS: "the anchor and the quiet windows fit no one curve",
}
RESETS = {
    v7.Reset.FEW_EVENTS: f"the quiet windows hold under {v7.MIN_EVENTS} events",
    v7.Reset.EMPTY_WEEK: "a fitted week has no event",
    v7.Reset.NO_EXCESS: "the weeks between two quiet windows show no excess",
    v7.Reset.AT_LIMIT: f"θ reached its limit of {v7.LARGEST_THETA:g}",
    v7.Reset.UNSETTLED: f"θ did not settle in {v7.ROUNDS} rounds",
}


class Explanation(NamedTuple):
    """`cohort` is None where it is about the pair. `detail` is for where there is room."""

    cohort: str | None
    brief: str
    detail: str = ""

    def __str__(self) -> str:
        text = f"{self.brief}: {self.detail}" if self.detail else self.brief
        return text if self.cohort is None else f"cohort {self.cohort}: {text}"


def _gate(gate: Values, settings: Settings) -> list[str]:
    reasons, limits = [], settings.thresholds
    if not gate["fits_closely"]:
        digits = digits_apart(gate["rmse"], limits.max_rmse, 3)
        reasons.append(
            f"the fit misses the cumulative hazard by an RMSE of {gate['rmse']:.{digits}f} "
            f"(limit {limits.max_rmse:g})"
        )
    if not gate["is_linear"]:
        digits = digits_apart(gate["r_squared"], limits.min_r_squared, 3)
        reasons.append(
            f"the adjusted hazard is not linear (R² {gate['r_squared']:.{digits}f}, "
            f"limit {limits.min_r_squared:g})"
        )
    if not gate["is_stable"]:
        change = gate["parameter_change"]
        if np.isnan(change):
            outcome = "makes the fit fail"
        elif np.isinf(change):
            outcome = "moves θ off zero"
        else:
            digits = digits_apart(100 * change, 100 * limits.max_change, 0)
            size = f"{change:.{digits}%}" if change < 10 else "over 1000%"
            outcome = f"changes k or θ by {size} (limit {limits.max_change:.0%})"
        shift = max(in_steps(limits.window_shift, settings.step), 1)
        moved = f"{shift} {settings.step}{'s' * (shift > 1)}"
        reasons.append(f"moving the quiet window by {moved} {outcome}")
    return reasons


def _misfit(values: Values, enrollment: str, settings: Settings) -> tuple[str, str]:
    if np.isnan(values["p"]):
        return "too few events or weeks to check the model against the counts", ""
    enrolled, step = enrollment_week(enrollment), settings.step
    stretches = ", ".join(
        f"{step}s {time_label(first, enrolled, step)} to {time_label(last, enrolled, step)} have "
        f"{seen:,.0f} events for {expected:,.0f} expected ({seen / expected - 1:+.0%})"
        for first, last, seen, expected in values["stretches"]
    )
    brief = f"the counts depart from the model ({p_value(values['p'])})"
    return brief, f"{stretches}; {MISFITS[values['where']]}"


def _briefly(check: str, values: Values, settings: Settings) -> list[str]:
    """A check with no words here is told by what it tests."""
    limits = settings.thresholds
    match check:
        case "events":
            needed = f"at least {limits.min_events} needed"
            return [f"too few events in the quiet window ({values['events']:g}, {needed})"]
        case "solved":
            return ["the fit failed: the quiet window determines no finite parameters"]
        case "reset":
            return [f"version 7 sets θ to 0, because {RESETS[v7.Reset[values['cause']]]}"]
        case "has_counts":
            return ["hazards alone cannot be checked against event counts"]
        case "gate":
            return _gate(values, settings)
        case "drift" if np.isfinite(values["drift"]):
            limit = f"limit {limits.max_drift:.0%}"
            digits = digits_apart(100 * abs(values["drift"]), 100 * limits.max_drift, 1)
            return [
                f"KCOR drifts {values['drift']:+.{digits}%} a year in the quiet window ({limit})"
            ]
        case "drift":
            return ["KCOR is undefined in part of the quiet window, so its drift is unknown"]
    if check == STRATA:
        joined = [f"the {values['joined']} that are joined"] * bool(values["joined"])
        return [f"these strata fail a check: {', '.join([*values['refused'], *joined])}"]
    tests = next(kind.tests for kind in checks.CHECKS if kind.name == check)
    return [f"it fails the check that {tests}"]


def reasons_for(failure: Failure, enrollment: str, settings: Settings) -> list[Explanation]:
    cohort, (check, _, values, _) = failure
    if check == "counts":
        return [Explanation(cohort, *_misfit(values, enrollment, settings))]
    return [Explanation(cohort, brief) for brief in _briefly(check, values, settings)]


def reasons_of(one: CohortResult | Comparison) -> list[Explanation]:
    if isinstance(one, Comparison):
        failures = one.verdict.failures
    else:
        failures = tuple(Failure(None, finding) for finding in one.failures)
    enrollment, settings = one.place.enrollment, one.schedule.settings
    return [reason for failure in failures for reason in reasons_for(failure, enrollment, settings)]


def reasons_cell(one: CohortResult | Comparison) -> str:
    """For the column `reasons`."""
    return SEPARATOR.join(map(str, reasons_of(one)))
