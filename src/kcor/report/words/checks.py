"""What each check asks, and what it found."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kcor.analysis.estimation.verdict import FEW_EVENTS
from kcor.analysis.preparation.strata import POOLED
from kcor.analysis.result.whole import Result
from kcor.analysis.robustness.sides import SPREAD
from kcor.method.fits import FITS
from kcor.report.words.finding import FLOOR
from kcor.report.words.phrases import cohort_name, counted, listed, p_value, short
from kcor.report.words.prominence import parts_of, strata_of
from kcor.report.words.reasons import SEPARATOR
from kcor.report.words.times import Times

UNTESTED = "too little to test"
QUESTIONS = {
    "calibrated_check": ("Count check", "Do the counts of events follow the fitted curve?"),
    "paper_gate": ("Kirsch's diagnostics", "In the window, is the fit close, stable and flat?"),
    "paper_gate_strict": (
        "Kirsch's, strictly",
        "Is that so, and the fit as close as in simulation?",
    ),
    "split_window": ("Kirsch's split window", "Do the window's two halves give the same fit?"),
}
VERDICTS = {
    "identified": "passes",
    FEW_EVENTS: "too few in the window",
    "refused: misfit": "fails count check",
    "refused: gate": "fails diagnostics",
    "refused: no fit": "fit failed",
    "refused: θ reset": "fit gave up",
    "refused: no counts": "no counts",
}


class Checked(NamedTuple):
    """`passed` is None if the check could not be made."""

    name: str
    asks: str
    found: str
    passed: bool | None


def verdict_words(verdict: str) -> str:
    """The column `verdict` for a reader. A pool's holds a number of strata."""
    return VERDICTS.get(verdict, verdict.replace("refused:", "fails in"))


def _tally(name: str, asks: str, passes: list[Any], is_pool: bool) -> Checked:
    made = [bool(one) for one in passes if not pd.isna(one)]
    if not made:
        return Checked(name, asks, UNTESTED, None)
    found = f"no, in {made.count(False)} of {len(made)} strata" if is_pool else "no"
    return Checked(name, asks, "yes" if all(made) else found, all(made))


def _of_the_fit(row: Any, rows: pd.DataFrame, result: Result) -> list[Checked]:
    strata, is_pool = [row], row.stratum == POOLED
    if is_pool:
        parts = parts_of(row, rows)
        held = parts[parts.stratum.isin(strata_of(row, rows))]
        strata = list((held if len(held) else parts).itertuples())
    least, has_counts = result.settings.thresholds.min_events, not np.isnan(row.n)
    enough = [not one.sparse for one in strata if has_counts]
    found = [
        _tally("Events", f"Has each cohort {least} events in the quiet window?", enough, is_pool)
    ]
    for column, (name, asks) in QUESTIONS.items():
        passes = [getattr(one, column) for one in strata]
        if column == "calibrated_check" and not has_counts:
            passes = []
        if column != "paper_gate_strict" or not pd.isna(passes).all():
            found.append(_tally(name, asks, passes, is_pool))
    return found


def _tested(name: str, asks: str, p: float, passed: bool) -> Checked:
    if np.isnan(p):
        return Checked(name, asks, UNTESTED, None)
    return Checked(name, asks, f"{'seems so' if passed else 'no'} ({p_value(p)})", passed)


def checks_of(row: Any, rows: pd.DataFrame, result: Result) -> list[Checked]:
    """Not all of them have a say in the verdict: see `deciding`."""
    asks = f"Had the ratio settled in the first {Times.of(result).steps}?"
    found = _of_the_fit(row, rows, result)
    found.append(_tested("Anchor check", asks, row.anchor_p, not row.anchor_unsettled))
    if row.course:
        asks = "Do a level and frailty explain the whole course?"
        found.append(_tested("Share check", asks, row.share_p, row.course == "steady"))
    if row.fits_disagree:
        asks = "Do least squares and the likelihood fit agree?"
        found.append(Checked("Second fit", asks, "no", passed=False))
    return found


def decisive(result: Result) -> list[str]:
    """The names of the checks that make the verdict."""
    gate = [QUESTIONS["paper_gate"][0]] * FITS[result.settings.fit].gate_counts
    return ["Events", QUESTIONS["calibrated_check"][0], *gate]


def deciding(result: Result) -> str:
    return f"These decide a pass: {listed(decisive(result))}. The rest only warn."


def first_reason(row: Any, rows: pd.DataFrame) -> str:
    """Why a comparison fails, in a line. For a pool it is the largest stratum that fails."""
    where = ""
    if row.stratum == POOLED and not row.identified:
        parts = parts_of(row, rows)
        failing = parts[parts.stratum.isin(strata_of(row, rows)) & ~parts.identified]
        if len(failing):
            row = next(failing.nlargest(1, "events").itertuples())
            where = f" in stratum {short(row.stratum)}"
    if row.identified or not row.reasons:
        return ""
    reason = row.reasons
    for label in (row.cohort, row.reference):
        if row.reasons.startswith(prefix := f"cohort {label}: "):
            reason, where = row.reasons.removeprefix(prefix), f" for {cohort_name(label)}{where}"
    # The count check goes on to list stretches of time, which the report has room for.
    reason = re.sub(r"(\(p [<=] [\d.]+\)): .*", r"\1", reason.split(SEPARATOR)[0])
    return f"It fails{where}: {reason}."


def weak_controls(result: Result) -> str:
    """Sexes and neighbouring ages hardly differ in depletion, so they can miss the error."""
    found = result.calibration
    if not found or found.status != "ok" or (result.controls.kind == SPREAD).sum() >= found.needed:
        return ""
    return (
        " Few or none of the controls compare groups that differ much in frailty, and only those "
        "test the allowance itself, so the widening may be too small."
    )


def controls_words(result: Result) -> str:
    """What the negative controls showed, or why the intervals are not widened."""
    found = result.calibration
    controls = "negative controls (groups within one cohort, whose ratio should not change)"
    chance = "No interval is widened, so each allows for chance alone and may be too narrow."
    if found is None or found.status == "skipped":
        return f"No {controls} were run. {chance}"
    if found.status == "too few":
        return (
            f"There are too few {controls}: {found.usable}, where {found.needed} are needed with "
            f"{counted(found.min_events, 'event')} on each side. {chance}"
        )
    if found.status != "ok":
        lacking = found.status.removeprefix("no ")
        return f"There are no {lacking}, so the {controls} cannot measure the error."
    return (
        f"Of {found.usable} {controls}, {found.missed} changed beyond their 95% interval. Their "
        "scatter widens the change's interval, but not the level's. They cannot see selection into "
        f"a cohort, so the widened interval is {FLOOR}.{weak_controls(result)}"
    )
