"""What the page says of one comparison and of one fit, beyond the summary's sentences."""

import numpy as np

from kcor.analysis.result.cohort import CohortResult
from kcor.analysis.result.comparison import Comparison
from kcor.analysis.result.estimates import CHANGE, LEVEL
from kcor.analysis.result.place import Role
from kcor.report.words.phrases import (
    MISSING,
    capitalized,
    count,
    listed,
    number,
    share,
    with_interval,
)
from kcor.report.words.reasons import reasons_of
from kcor.report.words.times import Times

MOST_NAMED = 12


def figure(value: float, spec: str) -> str:
    return MISSING if np.isnan(value) else format(value, spec)


def _joined_note(one: Comparison) -> str:
    if (joined := one.joined) is None:
        return ""
    names = listed((part.stratum for part in one.parts if part.is_joined), MOST_NAMED)
    mine, theirs = (figure(side.strata[0].fit.theta, ".3g") for side in joined.sides)
    said = f" These are joined and fitted as one, with θ of {mine} against {theirs}: {names}."
    if len(one.fitted) == 1:
        return said
    weight = (joined.pool_weight or 0) / sum(part.pool_weight or 0 for part in one.fitted)
    return (
        f"{said} They have {share(weight)} of the weight, a level of "
        f"{with_interval(*joined.level)} and a change of {with_interval(*joined.change)}."
    )


def stratum_note(one: Comparison, times: Times) -> str:
    if one.role == Role.MIXED:
        return (
            "“all” adds the strata together, and so mixes ages or whatever else sets them apart. "
            "Where the cohorts differ in these, its ratio is confounded. Read the strata or their "
            "pool."
        )
    if not one.is_pool:
        alone = "There are no strata, so any difference in age between the cohorts is in the ratio."
        return alone * one.is_everyone
    left_out = listed(part.stratum for part in one.parts if not part.in_pool)
    return (
        "The pool is a geometric mean of its strata’s ratios, weighted by their events in the "
        f"first {times.steps}. Cox’s model is stratified."
        + _joined_note(one)
        + f" Left out, since they end too soon: {left_out}." * bool(left_out)
    )


def details(one: Comparison, times: Times) -> list[str]:
    """What stands behind the answers of the checks."""
    lines = [f"{capitalized(str(reason))}." for reason in reasons_of(one)]
    anchor = one.verdict.anchor
    if not np.isnan(anchor.p_value):
        moving = " It was still moving, so the change depends on where its start is put."
        lines.append(
            f"Just after the first {times.steps}, the adjusted ratio of event rates was "
            f"{number(float(anchor.factor))} times that in them.{moving * bool(anchor.unsettled)} "
            "Selection that fades and an early effect give the same counts."
        )
    if one.fits_disagree:
        lines.append("The least-squares and likelihood fits disagree beyond their intervals.")
    failed = {"level": one.band.failed[LEVEL, one.row], "change": one.band.failed[CHANGE, one.row]}
    if counts := [f"{count(n)} for the {scale}" for scale, n in failed.items() if n]:
        lines.append(f"Resamples that gave no estimate: {listed(counts)}.")
    return lines


def _passes(passed: bool | None) -> str:
    return "" if passed is None else "passes" if passed else "fails"


def fit_cells(cohort: CohortResult) -> dict[str, str]:
    """A cell is empty where the fit has no such thing."""
    fit = cohort.fit
    marks = {"boundary": fit.theta_on_boundary, "large": fit.theta_large, "reset": fit.theta_reset}
    theta = figure(fit.theta, ".3g") + "".join(f" ({name})" for name in marks if marks[name])
    halves = (figure(half, ".3g") for half in (fit.theta_first_half, fit.theta_second_half))
    is_exempt = fit.calibrated_check and np.isnan(fit.calibrated_p)
    return {
        "Cohort": cohort.place.cohort,
        "People": count(fit.n),
        "Events": count(fit.events),
        "k": figure(fit.k, ".3g"),
        "θ": theta,
        "θ by halves": ", ".join(halves),
        "Points": str(fit.n_obs),
        "RMSE": figure(fit.rmse, ".2g"),
        "R²": figure(fit.r_squared, ".4f"),
        "Lag-1 correlation": figure(fit.autocorrelation, ".2f"),
        "Kirsch’s diagnostics": _passes(fit.paper_gate),
        "Read strictly": _passes(fit.paper_gate_strict),
        "Split window": _passes(fit.split_window) * (not np.isnan(fit.split_p)),
        "Count check": "not needed" if is_exempt else _passes(fit.calibrated_check),
        "Its p": "< 0.001" if fit.calibrated_p < 0.001 else figure(fit.calibrated_p, ".3f"),
    }
