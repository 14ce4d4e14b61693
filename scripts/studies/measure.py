"""What a user would get from each of many data sets, beside the truth."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from kcor.core.arrays import Floats, finite_or_nan
from kcor.core.streams import stream
from kcor.method.checks.interface import check_of
from kcor.method.checks.split_window import SplitWindow
from kcor.method.comparison.bootstrap import essential_schedule
from kcor.method.comparison.choices import compare_under, possible_choices, value_range
from kcor.method.comparison.cohort import LARGE_THETA, fit_cohorts
from kcor.method.comparison.pair import FittedPair
from kcor.method.estimator.contrasts import SCALES, as_estimates, kcor_curves
from kcor.method.estimator.hazards import Counts, on_schedule
from kcor.method.estimator.intervals import (
    Interval,
    delta_interval,
    delta_log_variance,
    percentile_interval,
)
from kcor.method.estimator.schedule import Schedule
from kcor.method.fits import fit_stratum
from kcor.method.kernels import active_kernels
from scripts.studies.design import BLOCKS_AT_ONCE, Procedure
from scripts.studies.resampler import Resampler

SERIES_AT_ONCE = 4000
Row = dict[str, Any]
# By scale and week, for the skip and anchor of a schedule.
Truth = Callable[[Schedule], Floats]


def _bootstrap_schedules(
    weekly: dict[str, Schedule], week: int, is_closed: bool
) -> dict[str, Schedule]:
    """As few rows as possible, and the same rows for analyses that observe the same hazards."""
    schedules = {name: schedule.binned() for name, schedule in weekly.items()}
    if not is_closed:
        return schedules
    needed: dict[object, list[int]] = defaultdict(list)
    for schedule in schedules.values():
        needed[_observation(schedule)].extend(essential_schedule(schedule, week).edges)
    return {
        name: replace(schedule, edges=np.unique(needed[_observation(schedule)]))
        for name, schedule in schedules.items()
    }


def _observation(schedule: Schedule) -> tuple[str, int, int]:
    return schedule.settings.hazard, schedule.settings.skip, schedule.settings.bin


def _bootstrap(
    counts: Counts, weekly: dict[str, Schedule], protocol: Procedure, runs: range, week: int
) -> dict[str, Interval]:
    """Intervals at `week`, of shape (scales, runs). Analyses share their resamples."""
    schedules = _bootstrap_schedules(weekly, week, counts.is_closed)
    edges = np.unique(np.concatenate([schedule.edges for schedule in schedules.values()]))
    counts = counts.binned(np.arange(counts.events.shape[-1] + 1), edges)
    resample = Resampler(counts)
    replicates = {name: np.empty((len(SCALES), len(runs), protocol.resamples)) for name in weekly}
    read = {name: np.array([one.anchor, one.row_of(week)]) for name, one in schedules.items()}
    # NumPy's many passes need their arrays in the processor's cache; the kernels make few.
    together = max(SERIES_AT_ONCE // protocol.resamples, 1) if active_kernels() else 1
    for start in range(0, len(runs), together):
        part = slice(start, start + together)
        rngs = [stream(protocol.seed, protocol.name, "resamples", run) for run in runs[part]]
        drawn = [resample(counts.take((part, one)), protocol.resamples, rngs) for one in (0, 1)]
        observed = {}
        for name, schedule in schedules.items():
            if (key := _observation(schedule)) not in observed:
                observed[key] = [on_schedule(one, edges, schedule) for one in drawn]
            fits = fit_stratum([one._replace(schedule=schedule) for one in observed[key]])
            reference, cohort = (fit.adjusted(read[name]) for fit in fits)
            curves = kcor_curves(cohort, reference, 0)[..., 1]
            replicates[name][:, part] = curves.reshape(len(SCALES), len(rngs), -1)
    return {name: percentile_interval(one.swapaxes(1, 2)) for name, one in replicates.items()}


def _median(curves: Floats, schedule: Schedule, weeks: tuple[int, int]) -> Floats:
    rows = (schedule.last >= weeks[0]) & (schedule.last <= weeks[1])
    return np.median(curves[..., rows], axis=-1)


def _diagnostics(pair: FittedPair) -> Row:
    cohort, reference = pair.both
    return {
        "paper_gate": pair.paper_gate,
        "calibrated_check": pair.calibrated_check & pair.has_enough_events,
        "drift": finite_or_nan(pair.drift),
        "rmse": np.maximum(cohort.gate.rmse, reference.gate.rmse),
        "r_squared": np.minimum(cohort.gate.r_squared, reference.gate.r_squared),
        "autocorrelation": np.maximum(cohort.gate.autocorrelation, reference.gate.autocorrelation),
        "theta_reference": reference.fit.theta,
        "theta_cohort": cohort.fit.theta,
        "paper_gate_strict": pair.paper_gate_strict,
        "identified": pair.identified,
        "theta_large": np.maximum(cohort.fit.theta, reference.fit.theta) > LARGE_THETA,
        "anchor_unsettled": pair.anchor_shift.unsettled,
        "split_window": check_of(SplitWindow, cohort.checks).passed
        & check_of(SplitWindow, reference.checks).passed,
    }


def _range_over_choices(cohorts: list[Counts], weekly: Schedule, week: int) -> Row:
    others = compare_under(possible_choices(weekly, has_counts=True), cohorts, weekly.edges)
    low, high = value_range(np.array([pair.anchored_at(week) for _, (pair,) in others]))
    return {"range_low": low, "range_high": high}


def measure(
    counts: Counts,
    schedules: dict[str, Schedule],
    protocol: Procedure,
    runs: range,
    week: int,
    truth: Truth,
) -> Iterator[Row]:
    """Columns over the runs, for each analysis and scale. `counts` is (runs, 2, weeks), with the
    reference first, and the schedules are weekly."""
    has_bands = protocol.resamples and schedules
    bootstrap = _bootstrap(counts, schedules, protocol, runs, week) if has_bands else {}
    cohorts = [counts.take(np.s_[:, one]) for one in (0, 1)]
    for name, weekly in schedules.items():
        schedule = weekly.binned()
        observed = [on_schedule(one, weekly.edges, schedule) for one in cohorts]
        pair = FittedPair(*reversed(fit_cohorts(observed)))
        curves, row = as_estimates(pair.curves, schedule.anchor), schedule.row_of(week)
        bands, diagnostics = {name: bootstrap.get(name)}, _diagnostics(pair)
        ranges = (
            _range_over_choices(cohorts, weekly, schedule.last[row]) if protocol.choices else {}
        )
        if protocol.delta:
            mine, theirs = (
                delta_log_variance(one.fit.observed, one.fit.theta) for one in pair.both
            )
            bands[f"{name}-delta"] = delta_interval(curves[..., row], (mine + theirs)[..., row])
        for method, limits in bands.items():
            for index, scale in enumerate(SCALES):
                yield diagnostics | {
                    "method": method,
                    "scale": scale,
                    "truth": truth(schedule)[index, schedule.last[row]],
                    "null": 1.0,
                    "estimate": curves[index, :, row],
                    "median": _median(curves[index], schedule, protocol.flat_weeks),
                    **({k: v[index] for k, v in limits._asdict().items()} if limits else {}),
                    **(ranges if scale == "anchored" else {}),
                }


def as_table(name: str, runs: range, rows: Iterable[Row]) -> list[pd.DataFrame]:
    known = ({key: value for key, value in row.items() if value is not None} for row in rows)
    return [pd.DataFrame({"scenario": name, "run": runs} | row) for row in known]


def in_batches(
    protocol: Procedure, blocks: range, draw: Callable[[int, np.random.Generator], Counts]
) -> Iterator[tuple[range, Counts]]:
    """Runs and their data sets. Each block has its own stream, so the data do not depend on how
    blocks are shared out; and if whole batches are, nor does the rounding of any result."""
    for _, batch in groupby(blocks, lambda block: block // BLOCKS_AT_ONCE):
        runs = {block: protocol.runs_of(block) for block in batch}
        drawn = [draw(len(runs[one]), stream(protocol.seed, protocol.name, one)) for one in runs]
        counts = Counts(*map(np.concatenate, zip(*drawn, strict=True)))
        yield range(runs[min(runs)].start, runs[max(runs)].stop), counts
