"""The paper's demonstration of Cox regression under a null, drawn person by person."""

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from kcor.core.arrays import Floats
from kcor.core.settings import Settings
from kcor.core.streams import stream
from kcor.method.cox import Coefficient, cox
from kcor.method.estimator.contrasts import kcor_curves
from kcor.method.estimator.gamma import invert
from kcor.method.estimator.hazards import Counts, observe
from kcor.method.estimator.intervals import percentile_interval, resample
from kcor.method.estimator.schedule import Schedule
from kcor.method.fits import fit_stratum


def published_event_times(theta: float, size: int, baseline: float, seed: int) -> list[Floats]:
    """The seed and the order of the draws are those that give the published digits."""
    rng = np.random.default_rng(seed + int(1000 * theta))
    frailty = rng.gamma(1 / theta, theta, size) if theta else 1.0
    with np.errstate(divide="ignore", over="ignore"):  # A frailty of zero never dies.
        return [-np.log(rng.random(size)) / (baseline * z) for z in (1.0, frailty)]


def counts_at_event_times(times: list[Floats], observed: list[Floats]) -> Counts:
    """Each cohort's risk set and events at every distinct event time, from individual times."""
    event_times = [np.sort(time[event > 0]) for time, event in zip(times, observed, strict=True)]
    distinct = np.unique(np.concatenate(event_times))
    at_risk = [len(time) - np.searchsorted(np.sort(time), distinct) for time in times]
    events = [
        np.searchsorted(time, distinct, "right") - np.searchsorted(time, distinct)
        for time in event_times
    ]
    return Counts(np.array(at_risk, dtype=float), np.array(events, dtype=float))


def log10_p(coefficient: Coefficient) -> Floats:
    """The two-sided Wald p-value, on a scale that does not underflow."""
    z = np.abs(coefficient.value / coefficient.standard_error)
    return (np.log(2) + log_ndtr(-z)) / np.log(10)


def _slope(curves: Floats, schedule: Schedule) -> Floats:
    """Per week, from the start of the quiet window to the end of follow-up."""
    rows = schedule.clock >= schedule.windows[0][0]
    return np.polyfit(schedule.clock[rows], curves[..., rows].T, 1)[0]


def analyse_null(
    theta: float, times: list[Floats], weeks: int, settings: Settings
) -> tuple[dict[str, float], pd.DataFrame]:
    """Cox and KCOR on one pair of cohorts: a summary, and KCOR by week."""
    exact = counts_at_event_times(times, [(time <= weeks).astype(float) for time in times])
    regression = cox(exact)
    hazard_ratio, lower, upper = regression.with_interval()

    schedule = Schedule.weekly(weeks, settings)
    events = np.array([np.histogram(time, schedule.edges)[0] for time in times], dtype=float)
    weekly = Counts.from_exits(len(times[0]), events)
    reference, cohort = fit_stratum([observe(weekly.take(one), schedule) for one in (0, 1)])
    fitted = cohort.adjusted() / reference.adjusted()

    # With continuous times, Nelson–Aalen adds 1/N at each event in turn.
    dead = np.cumsum(events, axis=1).astype(int)
    continuous = np.append(0, np.cumsum(1 / np.arange(len(times[0]), 0, -1)))[dead]
    known = np.divide(*invert(continuous, np.array([0, theta]))[::-1])

    rng = stream(settings.seed, "cox-null", theta)
    draws = [resample(weekly.take(one), settings.bootstrap, rng) for one in (1, 0)]
    refits = fit_stratum([observe(counts, schedule) for counts in reversed(draws)])
    replicates = kcor_curves(refits[1].adjusted(), refits[0].adjusted(), schedule.anchor)
    band = percentile_interval(replicates[0])
    summary = {
        "theta": theta,
        "cox_hr": hazard_ratio,
        "cox_lower": lower,
        "cox_upper": upper,
        "cox_p": 10 ** float(log10_p(regression)),
        "cox_log10_p": log10_p(regression),
        "kcor_true_theta": known[-1],
        "kcor_fitted_theta": fitted[-1],
        "kcor_lower": band.lower[-1],
        "kcor_upper": band.upper[-1],
        "fitted_theta": cohort.theta,
        "slope_true_theta": _slope(known, schedule),
        "slope_fitted_theta": _slope(fitted, schedule),
    }
    curves = pd.DataFrame(
        {
            "theta": theta,
            "t": schedule.edges[1:],
            "quiet": schedule.quiet,
            "kcor": fitted,
            "lower": band.lower,
            "upper": band.upper,
            "kcor_true_theta": known,
        }
    )
    return {name: float(value) for name, value in summary.items()}, curves
