"""Summaries over the runs of a study, each with its Monte Carlo standard error (`_mcse`)."""

import numpy as np
import pandas as pd

from kcor.core.arrays import Z_95, Floats, nan_means_failure

KEYS = ["scenario", "method", "scale"]
AVERAGED = ["drift", "rmse", "r_squared", "theta_reference", "theta_cohort", "median"]
NOTHING = np.nan, np.nan


def _known(values: pd.Series) -> Floats:
    numbers = np.asarray(values, dtype=float)
    return numbers[~np.isnan(numbers)]


def _mean(name: str, values: pd.Series) -> dict[str, float]:
    known = _known(values)
    mean, error = (known.mean(), known.std() / np.sqrt(len(known))) if len(known) else NOTHING
    return {name: mean, f"{name}_mcse": error}


def _spread(name: str, values: pd.Series) -> dict[str, float]:
    """The error of a standard deviation comes from the fourth moment, so it holds for skew."""
    known = _known(values)
    if len(known) < 2:
        return {name: np.nan, f"{name}_mcse": np.nan}
    spread, error = known.std(ddof=1), np.std((known - known.mean()) ** 2) / np.sqrt(len(known))
    return {name: spread, f"{name}_mcse": error / (2 * spread) if spread > 0 else np.nan}


def _median(name: str, values: pd.Series) -> dict[str, float]:
    """The error of a median comes from the order statistics that bracket it."""
    ordered = np.sort(_known(values))
    if not len(ordered):
        return {name: np.nan, f"{name}_mcse": np.nan}
    reach = min(Z_95 / (2 * np.sqrt(len(ordered))), 0.5)
    low, middle, high = np.quantile(ordered, [0.5 - reach, 0.5, 0.5 + reach], method="nearest")
    return {name: middle, f"{name}_mcse": (high - low) / (2 * Z_95) if high < np.inf else np.nan}


def _verdicts(runs: pd.DataFrame) -> dict[str, pd.Series]:
    """Which runs pass each rule. `verdict` is what a user is told; `settled` heeds the anchor
    check too. `split` is the split-window check, alone and beside each reading of the gate."""
    gate, check = runs.paper_gate.astype(bool), runs.calibrated_check.astype(bool)
    rules = {"gate": gate, "check": check, "both": gate & check}
    if runs.paper_gate_strict.notna().any():
        rules["strict"] = runs.paper_gate_strict.astype(bool)
    if runs.split_window.notna().any():
        split = runs.split_window.astype(bool)
        rules |= {
            f"{name}_split": rules[name] & split for name in ("gate", "strict") if name in rules
        }
        rules["split"] = split
    if runs.identified.notna().any():
        rules["verdict"] = runs.identified.astype(bool)
        rules["settled"] = rules["verdict"] & ~runs.anchor_unsettled.astype(bool)
    return rules


@nan_means_failure
def _summarize(runs: pd.DataFrame, flat_within: float) -> dict[str, float]:
    """Refusals and silent failures are shares of all runs; the rest, of the usable ones."""
    usable = runs[runs.estimate.notna()]
    truth, null = runs.truth.iloc[0], runs["null"].iloc[0]
    summary = {"truth": truth, "null": null, "runs": len(runs), "usable": len(usable)}
    summary["failed"] = len(runs) - len(usable)
    summary |= _mean("mean", usable.estimate) | _mean("bias", usable.estimate - truth)
    summary |= _mean("distance", usable.estimate - null) | _spread("spread", usable.estimate)
    summary |= _median("typical", usable.estimate)

    misses = (runs.lower > truth) | (runs.upper < truth)
    banded = usable[usable.lower.notna() & usable.upper.notna()]
    if len(banded):
        summary |= _mean("rejects", (banded.lower > null) | (banded.upper < null))
        summary |= _median("width", banded.upper - banded.lower)
        summary["failed_resamples"] = runs.failed.sum()
    has_coverage = len(banded) > 0 and not np.isnan(truth)
    if has_coverage:
        summary |= _mean("coverage", ~misses[banded.index]) | _mean("misses", misses)

    if runs.paper_gate.notna().any():
        for name, passed in _verdicts(runs).items():
            summary |= _mean(f"refused_{name}", ~passed)
            if has_coverage:
                summary |= _mean(f"silent_{name}", passed & misses)
        summary |= _mean("unsettled", runs.anchor_unsettled)
        summary |= _mean("theta_large", runs.theta_large)
        for name in AVERAGED:
            summary |= _mean(name, usable[name]) | _spread(f"{name}_spread", usable[name])
        summary |= _mean("near_flat", (usable["median"] - 1).abs() <= flat_within)
    if runs.range_low.notna().any():
        summary |= _mean("range_low", runs.range_low) | _mean("range_high", runs.range_high)
        holds = (runs.range_low <= truth) & (truth <= runs.range_high)
        unwarned = runs.identified.astype(bool) & ~runs.anchor_unsettled.astype(bool) & ~holds
        summary |= _mean("range_holds", holds) | _mean("silent_throughout", unwarned & misses)
    return summary


def summarize(runs: pd.DataFrame, flat_within: float = 0.05) -> pd.DataFrame:
    """One row for each scenario, method and scale."""
    optional = ["lower", "upper", "failed", "paper_gate", "paper_gate_strict", "identified"]
    optional += ["anchor_unsettled", "theta_large", "range_low", "split_window"]
    runs = runs.reindex(columns=runs.columns.union(optional, sort=False))
    return pd.DataFrame(
        dict(zip(KEYS, key, strict=True)) | _summarize(group, flat_within)
        for key, group in runs.groupby(KEYS, sort=False)
    )
