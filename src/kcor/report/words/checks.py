"""What each check asks, and what it found."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kcor.analysis.result.comparison import Comparison
from kcor.analysis.result.robustness import Course
from kcor.analysis.result.verdict import Verdict
from kcor.analysis.result.whole import Result
from kcor.method.checks.events import EnoughEvents
from kcor.method.fits import FITS
from kcor.report.words.finding import FLOOR
from kcor.report.words.phrases import cohort_name, counted, listed, p_value
from kcor.report.words.reasons import reasons_of
from kcor.report.words.times import Times

UNTESTED = "too little to test"
EVENTS, COUNT_CHECK, DIAGNOSTICS = "Events", "Count check", "Kirsch's diagnostics"
REFUSALS = {
    EnoughEvents.refusal: "too few in the window",
    "misfit": "fails count check",
    "gate": "fails diagnostics",
    "no fit": "fit failed",
    "θ reset": "fit gave up",
    "no counts": "no counts",
}


class Checked(NamedTuple):
    """`passed` is None if the check could not be made."""

    name: str
    asks: str
    found: str
    passed: bool | None


def verdict_words(verdict: Verdict) -> str:
    """A pool's refusal is a number of strata."""
    if verdict.refusal is None:
        return "passes"
    return REFUSALS.get(verdict.refusal, f"fails in {verdict.refusal}")


def _of_the_fit(one: Comparison) -> list[Checked]:
    """A pool answers for its fits. Strata that are joined share one answer."""

    def asked(name: str, asks: str, passes: Callable[[Comparison], bool | None]) -> Checked:
        made = [answer for answer in map(passes, one.fitted) if answer is not None]
        if not made:
            return Checked(name, asks, UNTESTED, None)
        no = f"no, in {made.count(False)} of {len(made)} fits" if len(one.fitted) > 1 else "no"
        return Checked(name, asks, "yes" if all(made) else no, all(made))

    least = one.schedule.settings.thresholds.min_events
    strict = asked(
        "Kirsch's, strictly",
        "Is that so, and the fit as close as in simulation?",
        lambda part: part.verdict.paper_gate_strict,
    )
    return [
        asked(
            EVENTS,
            f"Has each cohort {least} events in the quiet window?",
            lambda part: not part.verdict.is_sparse if one.has_counts else None,
        ),
        asked(
            COUNT_CHECK,
            "Do the counts of events follow the fitted curve?",
            lambda part: part.verdict.calibrated_check if one.has_counts else None,
        ),
        asked(
            DIAGNOSTICS,
            "In the window, is the fit close, stable and flat?",
            lambda part: part.verdict.paper_gate,
        ),
        *[strict] * (strict.passed is not None),
        asked(
            "Kirsch's split window",
            "Do the window's two halves give the same fit?",
            lambda part: part.passes_split_window,
        ),
    ]


def _tested(name: str, asks: str, p: float, passed: bool) -> Checked:
    if np.isnan(p):
        return Checked(name, asks, UNTESTED, None)
    return Checked(name, asks, f"{'seems so' if passed else 'no'} ({p_value(p)})", passed)


def checks_of(one: Comparison, times: Times) -> list[Checked]:
    """Not all of them have a say in the verdict: see `deciding`."""
    found, anchor, share = _of_the_fit(one), one.verdict.anchor, one.robustness.share
    asks = f"Had the ratio settled in the first {times.steps}?"
    found.append(_tested("Anchor check", asks, float(anchor.p_value), not anchor.unsettled))
    if found[-1].passed and not anchor.can_tell:
        found[-1] = Checked("Anchor check", asks, "too few events to tell", None)
    if share.course:
        asks = "Do a level and frailty explain the whole course?"
        found.append(_tested("Share check", asks, share.p_value, share.course == Course.STEADY))
    if one.fits_disagree:
        asks = "Do least squares and the likelihood fit agree?"
        found.append(Checked("Second fit", asks, "no", passed=False))
    return found


def decisive(result: Result) -> list[str]:
    """The names of the checks that make the verdict."""
    return [EVENTS, COUNT_CHECK, *[DIAGNOSTICS] * FITS[result.settings.fit].gate_counts]


def deciding(result: Result) -> str:
    return f"These decide a pass: {listed(decisive(result))}. The rest only warn."


def first_reason(one: Comparison, start: str = "It fails") -> str:
    """Why a comparison fails, in a line. For a pool it is the largest stratum that fails."""
    where = ""
    if one.is_pool and (failing := [part for part in one.fitted if not part.verdict.passes]):
        part = max(failing, key=lambda part: part.cohort.events)
        where = " in the joined strata" if part is one.joined else f" in stratum {part.stratum}"
        one = part
    if not (reasons := reasons_of(one)):
        return ""
    cohort, brief, _ = reasons[0]
    whose = "" if cohort is None else f" for {cohort_name(cohort)}"
    return f"{start}{whose}{where}: {brief}."


def weak_controls(result: Result) -> str:
    """Sexes and neighbouring ages hardly differ in depletion, so they can miss the error."""
    found = result.calibration
    if not found or found.status != "ok" or found.tests_the_allowance:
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
    if found.status == "no counts":
        return f"There are no counts, so the {controls} cannot measure the error."
    if found.status != "ok":
        return f"The {found.usable} {controls} have no intervals, so they cannot measure the error."
    return (
        f"Of {found.usable} {controls}, {found.missed} changed beyond their 95% interval. Their "
        "scatter widens the change's interval, but not the level's. They cannot see selection into "
        f"a cohort, so the widened interval is {FLOOR}.{weak_controls(result)}"
    )
