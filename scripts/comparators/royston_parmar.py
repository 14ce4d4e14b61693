"""The Royston–Parmar model, log H = spline(log t) + βx, with events censored to their week."""

import warnings

import numpy as np

from kcor.core.arrays import Floats, nan_means_failure, row_dot
from kcor.method.cox import Coefficient, has_finite_ratio
from kcor.method.estimator.hazards import Counts
from scripts.studies.comparator import Comparator, InLifelines, LifelinesEstimate
from scripts.studies.lifelines_people import grouped_people

# Three degrees of freedom: knots at the extremes and the tertiles of the event times.
KNOT_QUANTILES = (0, 1 / 3, 2 / 3, 1)
MAX_ITERATIONS = 50


def knot_times(counts: Counts) -> Floats:
    events = counts.events.sum(axis=0)
    times = np.flatnonzero(events) + 1.0
    knots = np.quantile(times, KNOT_QUANTILES, weights=events[events > 0], method="inverted_cdf")
    return np.unique(knots)  # Heavy ties leave fewer knots.


def _design(weeks: int, knots: Floats) -> Floats:
    """For each cohort and week's end: 1, the restricted cubic spline of log t, and x."""
    log_time, log_knots = np.log(np.arange(1, weeks + 1)), np.log(knots)
    cubes = np.maximum(log_time[:, None] - log_knots, 0) ** 3
    share = (log_knots[-1] - log_knots[1:-1]) / (log_knots[-1] - log_knots[0])
    splines = cubes[:, 1:-1] - share * cubes[:, :1] - (1 - share) * cubes[:, -1:]
    common = np.column_stack([np.ones(weeks), log_time, splines])
    return np.stack([np.column_stack([common, np.full(weeks, x)]) for x in (0, 1)])


def _newton_step(counts: Counts, design: Floats, parameters: Floats) -> tuple[Floats, Floats]:
    """The step and the covariance, for each data set; NaN where the information is singular."""
    at_risk, events = counts
    cumulative = np.exp(row_dot(design, parameters[:, None, None]))
    odds = np.expm1(np.diff(cumulative, prepend=0))
    slope = events / odds - (at_risk - events)
    gradient = np.diff(cumulative[..., None] * design, axis=2, prepend=0)
    bend = -np.diff(slope, append=0) * cumulative

    def moments(values: Floats, weights: Floats) -> Floats:
        values = values.reshape(len(values), -1, values.shape[-1])
        return (values.swapaxes(1, 2) * weights.reshape(len(values), 1, -1)) @ values

    information = moments(gradient, events * (1 + odds) / odds**2) - moments(design, bend)
    covariance = np.full(information.shape, np.nan)
    is_regular = np.isfinite(np.linalg.slogdet(information).logabsdet)
    covariance[is_regular] = np.linalg.inv(information[is_regular])
    return row_dot(covariance, np.einsum("nct,nctp->np", slope, gradient)[:, None]), covariance


def _fit(counts: Counts, design: Floats) -> Floats:
    """β and its standard error, by Newton's method from an exponential model."""
    rates = counts.events.sum(axis=-1) / counts.at_risk.sum(axis=-1)
    parameters = np.zeros((len(design), design.shape[-1]))
    parameters[:, 0], parameters[:, 1] = np.log(rates[:, 0]), 1
    parameters[:, -1] = np.log(rates[:, 1] / rates[:, 0])
    found, rows = np.full((len(design), 2), np.nan), np.arange(len(design))
    for _ in range(MAX_ITERATIONS):
        step, covariance = _newton_step(counts.take(rows), design, parameters)
        change, level = (row_dot(design, one[:, None, None]) for one in (step, parameters))
        size = np.abs(change).max(axis=(1, 2))
        done, going = size < 1e-7, size >= 1e-7
        found[rows[done], 0] = (parameters + step)[done, -1]
        found[rows[done], 1] = np.sqrt(covariance[done, -1, -1])
        # H must keep rising.
        shrinkage = np.max(-np.diff(change) / np.diff(level), axis=(1, 2))
        parameters += step / np.fmax(np.fmax(1, 1.5 * shrinkage), size)[:, None]
        rows, design, parameters = rows[going], design[going], parameters[going]
        if not len(rows):
            break
    return found


@nan_means_failure
def royston_parmar(counts: Counts) -> Coefficient:
    """The log hazard ratio."""
    shape, weeks = counts.events.shape[:-2], counts.events.shape[-1]
    counts = Counts(*(values.reshape(-1, 2, weeks) for values in counts))
    knots = {row: knot_times(counts.take(row)) for row in np.flatnonzero(has_finite_ratio(counts))}
    fits = np.full((len(counts.events), 2), np.nan)
    for number in range(2, len(KNOT_QUANTILES) + 1):
        if rows := [row for row, own in knots.items() if len(own) == number]:
            design = np.array([_design(weeks, knots[row]) for row in rows])
            fits[rows] = _fit(counts.take(rows), design)
    return Coefficient(fits[:, 0].reshape(shape), fits[:, 1].reshape(shape), True)


def by_lifelines(counts: Counts) -> LifelinesEstimate:
    from lifelines import CoxPHFitter

    groups = grouped_people(counts)
    # Its spline needs finite, positive times at both ends of an interval.
    groups["after"] = np.maximum(groups.time - groups.died, 1e-9)
    groups["by"] = groups.pop("time").where(groups.pop("died") == 1, 1e9)
    knots = knot_times(counts)
    # From its own start it often diverges on large cohorts, so it starts from one constant hazard.
    start = {f"phi{term}_": np.array([float(term == 1)]) for term in range(1, len(knots) + 1)}
    # lifelines puts the intercept after the cohort's coefficient.
    start["beta_"] = np.array([0.0, np.log(counts.events.sum() / counts.at_risk.sum())])
    model = CoxPHFitter(baseline_estimation_method="spline", knots=knots)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # Its search passes through overflows.
        fit = model.fit_interval_censoring(
            groups,
            "after",
            "by",
            weights_col="people",
            initial_point=start,
            fit_options={"ftol": 1e-14},
        )
    return fit.params_["beta_", "cohort"], fit.standard_errors_["beta_", "cohort"]


COMPARATOR = Comparator(
    "Royston–Parmar model", royston_parmar, InLifelines(by_lifelines, "log hazard ratio", 1e-4)
)
