"""Why a cohort or a comparison is not identified, in words, and what to try next."""

import numpy as np

from kcor.comparison.cohort import Cohort
from kcor.comparison.pair import Comparison
from kcor.diagnostics.gate import Gate
from kcor.fits.goodness import Check
from kcor.settings import Thresholds
from kcor.weeks import time_label

STRETCHES_NAMED = 3
FEW_EVENTS = "refused: few events"


def _gate_reasons(gate: Gate, limits: Thresholds) -> list[str]:
    reasons = []
    if not gate.fits_closely:
        reasons.append(f"the RMSE of H is {gate.rmse:.3f} (limit {limits.max_rmse:g})")
    if not gate.is_linear:
        reasons.append(
            f"the adjusted hazard is not linear (R² {gate.r_squared:.3f}, "
            f"limit {limits.min_r_squared:g})"
        )
    if not gate.is_stable:
        change = float(gate.parameter_change)
        if np.isnan(change):
            outcome = "makes the fit fail"
        elif np.isinf(change):
            outcome = "moves θ off zero"
        else:
            size = f"{change:.0%}" if change < 10 else "over 1000%"
            outcome = f"changes k or θ by {size} (limit {limits.max_change:.0%})"
        reasons.append(f"moving the quiet window by {limits.window_shift} weeks {outcome}")
    return reasons


def _worst_stretches(check: Check, enrolled: int | None) -> list[str]:
    """Runs of blocks on the same side of their expectation, the least likely ones in time order."""
    kept = np.flatnonzero(check.expected > 0)
    first = check.first[np.append(0, kept[:-1] + 1)]
    excess = check.observed[kept] - check.expected[kept]
    side = np.sign(excess) * (np.abs(excess) > np.sqrt(check.expected[kept]))
    starts = np.flatnonzero(np.diff(side, prepend=2))
    ends = np.append(starts[1:], len(kept)) - 1
    observed = np.add.reduceat(check.observed[kept], starts)
    expected = np.add.reduceat(check.expected[kept], starts)
    surprise = np.abs(observed - expected) / np.sqrt(expected)
    worst = np.argsort(-surprise)[: np.clip((surprise > 2).sum(), 1, STRETCHES_NAMED)]
    return [
        f"weeks {time_label(first[starts[run]], enrolled)} to "
        f"{time_label(check.last[kept[ends[run]]], enrolled)} have {observed[run]:,.0f} events "
        f"for {expected[run]:,.0f} expected ({observed[run] / expected[run] - 1:+.0%})"
        for run in sorted(worst)
    ]


def _misfit_reasons(cohort: Cohort, enrolled: int | None) -> list[str]:
    check = cohort.check
    if cohort.passes_check:
        return []
    if check is None:
        return ["hazards alone cannot be checked against event counts"]
    if np.isnan(check.p_value):
        return ["too few events or weeks to check the model against the counts"]
    p = "p < 0.001" if check.p_value < 0.001 else f"p = {check.p_value:.3f}"
    stretches = ", ".join(_worst_stretches(check, enrolled))
    return [f"the counts misfit the model ({p}): {stretches}; {cohort.fit.advice()}"]


def cohort_reasons(cohort: Cohort, enrolled: int | None) -> list[str]:
    schedule = cohort.fit.schedule
    limits = schedule.settings.thresholds
    gave_up = [cohort.fit.why_it_gave_up()] if cohort.fit.gave_up else []
    if not cohort.has_enough_events:
        events = cohort.fit.observed.events_in(schedule.quiet_rows)
        return [
            f"too few events in the quiet window ({events:g}, at least {limits.min_events} needed)",
            *gave_up,
        ]
    if not cohort.is_fitted:
        return ["the fit failed: the quiet window determines no finite parameters"]
    if gave_up:
        return gave_up
    gate = _gate_reasons(cohort.gate, limits) if cohort.fit.gate_counts else []
    return gate + _misfit_reasons(cohort, enrolled)


def drift_reasons(comparison: Comparison) -> list[str]:
    drift, limit = comparison.drift, comparison.schedule.settings.thresholds.max_drift
    if comparison.is_steady or not comparison.cohort.fit.gate_counts:
        return []
    if np.isfinite(drift):
        return [f"KCOR drifts {drift:+.1%} a year in the quiet window (limit {limit:.0%})"]
    if all(one.identified for one in comparison.both):
        return ["KCOR is undefined in part of the quiet window, so its drift is unknown"]
    return []


def short_verdict(pair: Comparison) -> str:
    """The gravest of the reasons, in a word or two."""
    if pair.identified:
        return "identified"
    causes = {
        "few events": not pair.has_enough_events,
        "no fit": not all(one.is_fitted for one in pair.both),
        "θ reset": any(one.fit.gave_up for one in pair.both),
        "no counts": pair.cohort.fit.observed.counts is None,
        "misfit": not pair.calibrated_check,
        "gate": True,
    }
    return f"refused: {next(cause for cause, holds in causes.items() if holds)}"
