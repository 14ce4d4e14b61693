"""The column `reasons`: why a cohort or a comparison fails its checks."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from kcor.analysis.estimation.verdict import STRATA, WEIGHTS
from kcor.analysis.result.whole import Result
from kcor.core.settings import Settings
from kcor.core.steps import in_steps, time_label
from kcor.core.weeks import enrollment_week
from kcor.method import checks
from kcor.method.checks.interface import Status, Values
from kcor.method.fits import v7
from kcor.method.fits.interface import Misfit
from kcor.report.words.phrases import digits_apart

SEPARATOR = " | "
KEY = ["enrollment", "stratum", "cohort"]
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
# After one of these has failed, only the checks beside it are worth telling.
DECISIVE = {"events": ("reset",), "solved": (), "reset": (), "has_counts": ("gate",)}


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


def _misfit(values: Values, enrollment: str, settings: Settings) -> str:
    if np.isnan(values["p"]):
        return "too few events or weeks to check the model against the counts"
    enrolled, step = enrollment_week(enrollment), settings.step
    p = "p < 0.001" if values["p"] < 0.001 else f"p = {values['p']:.3f}"
    stretches = ", ".join(
        f"{step}s {time_label(first, enrolled, step)} to {time_label(last, enrolled, step)} have "
        f"{seen:,.0f} events for {expected:,.0f} expected ({seen / expected - 1:+.0%})"
        for first, last, seen, expected in values["stretches"]
    )
    return f"the counts depart from the model ({p}): {stretches}; {MISFITS[values['where']]}"


def reasons_for(check: str, values: Values, enrollment: str, settings: Settings) -> list[str]:
    """Why one check failed. A check with no words here is told by what it tests."""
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
        case "counts":
            return [_misfit(values, enrollment, settings)]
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
        return [f"these strata fail a check: {', '.join(values['refused'])}"]
    if check == WEIGHTS:
        return ["no stratum has an event in the anchor intervals, so none has a weight"]
    tests = next(kind.tests for kind in checks.CHECKS if kind.name == check)
    return [f"it fails the check that {tests}"]


def _worth_telling(failed: dict[str, Values]) -> dict[str, Values]:
    """Kirsch's diagnostics come before the checks of the counts."""
    decisive = next((name for name in DECISIVE if name in failed), None)
    names = [name for name in failed if not decisive or name in (decisive, *DECISIVE[decisive])]
    return {name: failed[name] for name in sorted(names, key=lambda name: name != "gate")}


def _inserted(table: pd.DataFrame, reasons: object) -> pd.DataFrame:
    table = table.drop(columns="reasons", errors="ignore")
    table.insert(list(table).index("identified") + 1, "reasons", np.asarray(reasons, dtype=object))
    return table


def with_reasons(result: Result) -> Result:
    """With the column `reasons` in `fits`, `kcor` and `comparisons`."""
    failed: dict[tuple[str, ...], dict[str, Values]] = defaultdict(dict)
    rows = result.findings[result.findings.status == Status.FAILED]
    for *place, check, values in rows[[*KEY, "reference", "check", "measured"]].to_numpy():
        failed[tuple(place)][check] = values

    def told(*place: str) -> list[str]:
        return [
            reason
            for check, values in _worth_telling(failed[place]).items()
            for reason in reasons_for(check, values, place[0], result.settings)
        ]

    own = {tuple(place): told(*place, "") for place in result.fits[KEY].to_numpy()}

    def of_pair(enrollment: str, stratum: str, *pair: str) -> str:
        reasons = [
            f"cohort {cohort}: {reason}"
            for cohort in pair
            for reason in own.get((enrollment, stratum, cohort), ())
        ]
        found = failed[enrollment, stratum, *pair]
        if reasons and not np.isfinite(found.get("drift", {}).get("drift", 0)):
            del found["drift"]  # A cohort's failure explains why it is unknown.
        return SEPARATOR.join(reasons + told(enrollment, stratum, *pair))

    pairs = [of_pair(*row) for row in result.comparisons[[*KEY, "reference"]].to_numpy()]
    places = pd.MultiIndex.from_frame(result.comparisons[KEY])
    curves = np.array(pairs, dtype=object)[
        places.get_indexer(pd.MultiIndex.from_frame(result.kcor[KEY]))
    ]
    return replace(
        result,
        fits=_inserted(result.fits, [SEPARATOR.join(reasons) for reasons in own.values()]),
        kcor=_inserted(result.kcor, curves),
        comparisons=_inserted(result.comparisons, pairs),
    )
