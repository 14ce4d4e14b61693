"""The data from which the page draws: an index of the comparisons, and their packed series."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from kcor.analysis.result.whole import Result
from kcor.method.estimator.schedule import Schedule
from kcor.report.pages import wording
from kcor.report.pages.packing import LARGEST, pack_json, pack_series
from kcor.report.plots.at_risk import RiskTable, frame_end, ticks_of
from kcor.report.words import finding
from kcor.report.words.checks import checks_of, verdict_words
from kcor.report.words.phrases import capitalized, cohort_name
from kcor.report.words.prominence import KEY
from kcor.report.words.reading import people_and_events
from kcor.report.words.tables import estimates
from kcor.report.words.times import Times
from kcor.report.words.windows import schedule_of, spans, window_names

KCOR_SERIES = ["kcor", "lower", "upper", "kcor_anchored", "anchored_lower", "anchored_upper"]
HAZARD_SERIES = [
    *("hazard", "fitted_hazard", "cumulative_hazard", "adjusted_cumulative_hazard", "residual")
]
SHARE_SERIES = ["t", "t_last", "ratio", "lower", "upper", "fitted_ratio"]
AS_GIVEN = "as given"


def _plain(*values: float) -> list[float | None]:
    """JSON has neither NaN nor infinity."""
    return [None if np.isnan(value) else float(f"{min(value, LARGEST):.7g}") for value in values]


def _pack(table: pd.DataFrame, columns: list[str], series: list[str]) -> dict[Any, int]:
    """Adds each cohort's rows to `series`, and tells where."""
    if table.empty:
        return {}
    values, places = table[columns].to_numpy(float), {}
    for key, rows in table.groupby(KEY).indices.items():
        places[key] = len(series)
        series.append(pack_series(values[rows].T))
    return places


def _pack_causes(result: Result, series: list[str]) -> dict[Any, list[dict[str, Any]]]:
    """Each cause has the rows of its comparison's curve."""
    places = defaultdict(list)
    for cause, rows in result.causes.groupby("cause", sort=False) if len(result.causes) else ():
        aligned = result.kcor[[*KEY, "t"]].merge(rows, how="left")
        for key, place in _pack(aligned, KCOR_SERIES, series).items():
            places[key].append({"name": finding.cause_name(cause), "series": place})
    return places


def _other_settings(result: Result) -> dict[Any, list[Any]]:
    """The sensitivity analyses, and then the choices of fit and skip, which have no level."""
    found = defaultdict(list)
    for one in result.sensitivity.itertuples():
        if one.setting != AS_GIVEN:
            values = _plain(one.kcor, one.kcor_anchored)
            found[one.enrollment, one.stratum, one.cohort].append([one.setting, *values])
    for one in result.choices.itertuples():
        if not one.is_given:
            found[one.enrollment, one.stratum, one.cohort].append(
                [f"{one.fit}, skip {one.skip}", None, *_plain(one.kcor_anchored)]
            )
    return found


def _controls(result: Result) -> list[dict[str, Any]]:
    return [
        {
            "kind": one.kind,
            "name": f"{one.kind} {one.label}, {cohort_name(one.cohort)} {one.enrollment}".strip(),
            "change": _plain(one.kcor_anchored, one.anchored_lower, one.anchored_upper),
        }
        for one in result.controls.itertuples()
        if 0 < one.anchored_lower < one.anchored_upper < np.inf and one.kcor_anchored > 0
    ]


def _enrollment(label: str, schedule: Schedule, read_out: int, times: Times) -> dict[str, Any]:
    """It has one frame, or a short one and one to the end of follow-up."""
    names, ends = window_names(times), {frame_end(schedule, read_out), int(schedule.last[-1])}
    ticks = {end: ticks_of(schedule, times.step, end) for end in sorted(ends)}
    return {
        "first": schedule.first.tolist(),
        "last": schedule.last.tolist(),
        "skipped": schedule.skipped,
        "step": times.step,
        "dates": [times.label(t, label) for t in range(schedule.edges[-1])] if label else None,
        "frames": [{"end": end, "ticks": ticks[end]} for end in ticks],
        "counted": sorted({t for frame in ticks.values() for t in frame}),
        "windows": [span._asdict() | {"name": names[span.kind]} for span in spans(schedule)],
    }


def _comparison(row: Any, rows: pd.DataFrame, result: Result) -> dict[str, Any]:
    times = Times.of(result)
    copied = (*KEY, "reference", "role", "place", "sparse", "identified", "t_last")
    return {name: getattr(row, name) for name in copied} | {
        "name": capitalized(finding.comparison_name(row)),
        "names": [cohort_name(row.cohort), cohort_name(row.reference)],
        "verdict": verdict_words(row.verdict),
        "when": times.at(row.t_last, row.enrollment),
        "level": _plain(row.kcor, row.lower, row.upper),
        "change": _plain(row.kcor_anchored, row.anchored_lower, row.anchored_upper),
        "widened": _plain(row.widened_lower, row.widened_upper),
        "range": _plain(row.sensitivity_low, row.sensitivity_high),
        "unsettled": row.anchor_unsettled,
        "text": estimates(row),
        "people": people_and_events(row, times),
        "finding": " ".join(finding.finding(row, times)),
        "note": wording.stratum_note(row, rows, times),
        "checks": [one._asdict() for one in checks_of(row, rows, result)],
        "details": wording.details(row, times),
    }


def page_data(result: Result, rows: pd.DataFrame) -> dict[str, Any]:
    """`rows` are those of `with_prominence`. The page unpacks a series only to draw it."""
    series: list[str] = []
    hazards, times = result.hazards, Times.of(result)
    residual = hazards.cumulative_hazard - hazards.fitted_cumulative_hazard
    hazards = hazards.assign(residual=residual.where(hazards.fitted_hazard.notna()))
    curves = _pack(result.kcor, KCOR_SERIES, series)
    cohorts = _pack(hazards, HAZARD_SERIES, series)
    blocks = _pack(result.share, SHARE_SERIES, series)
    causes, others = _pack_causes(result, series), _other_settings(result)
    enrollments, at_risk = {}, {}
    for label, read_out in rows.groupby("enrollment").t_last.max().items():
        enrollments[label] = _enrollment(label, schedule_of(result, label), read_out, times)
        at_risk[label] = RiskTable(result, label, enrollments[label]["counted"])
    comparisons = []
    for row in rows.itertuples():
        key = row.enrollment, row.stratum, row.cohort
        drawn: dict[str, Any] = {
            "series": curves[key],
            "share": blocks.get(key),
            "causes": causes[key],
        }
        drawn |= {"others": others[key], "risk": [*at_risk[row.enrollment].of(row, rows).values()]}
        comparisons.append(_comparison(row, rows, result) | drawn)
    fits = [
        {name: getattr(fit, name) for name in KEY}
        | {
            "series": cohorts[fit.enrollment, fit.stratum, fit.cohort],
            "cells": wording.fit_cells(fit),
        }
        for fit in result.fits.itertuples()
    ]
    found = result.calibration
    index = {
        "fit": result.settings.fit,
        "scales": {"level": "Level", "change": f"Change since the first {times.steps}"},
        "floor": finding.FLOOR,
        "columns": {"kcor": KCOR_SERIES, "hazards": HAZARD_SERIES, "share": SHARE_SERIES},
        "enrollments": enrollments,
        "comparisons": comparisons,
        "fits": fits,
        "controls": _controls(result),
        "sigma": found.sigma if found and found.status == "ok" else None,
    }
    return {"index": pack_json(index), "series": series}
