"""The data from which the page draws: an index of the comparisons, and their packed series."""

import json
from collections.abc import Iterable

import numpy as np

from kcor.analysis.result.comparison import Comparison
from kcor.analysis.result.estimates import Band
from kcor.analysis.result.place import Place
from kcor.analysis.result.robustness import ControlResult
from kcor.analysis.result.supplement import Rollout
from kcor.analysis.result.whole import Result
from kcor.core.arrays import Floats
from kcor.method.estimator.schedule import Schedule
from kcor.report.frames import CHANGE_COLUMNS, LEVEL_COLUMNS
from kcor.report.pages.font import pdf_font
from kcor.report.pages.packing import LARGEST, pack_json, pack_series
from kcor.report.plots.at_risk import at_risk_texts, frame_end, ticks_of
from kcor.report.words import details, finding, supplement
from kcor.report.words.checks import checks_of, verdict_words
from kcor.report.words.phrases import capitalized, cohort_name
from kcor.report.words.reading import people_and_events
from kcor.report.words.tables import estimates
from kcor.report.words.times import Times
from kcor.report.words.windows import spans, window_names

Json = dict[str, object]
KCOR_SERIES = [*LEVEL_COLUMNS, *CHANGE_COLUMNS]
HAZARD_SERIES = [
    *("hazard", "fitted_hazard", "cumulative_hazard", "adjusted_cumulative_hazard", "residual")
]
SHARE_SERIES = ["t", "t_last", "ratio", "lower", "upper", "fitted_ratio"]


def _plain(*values: float) -> list[float | None]:
    """JSON has neither NaN nor infinity."""
    return [None if np.isnan(value) else float(f"{min(value, LARGEST):.7g}") for value in values]


class _Packed:
    """The packed arrays. The page unpacks one only to draw it."""

    def __init__(self) -> None:
        self.packed: list[str] = []

    def add(self, arrays: Iterable[tuple[Place, Floats]]) -> dict[Place, int]:
        """Tells where each is kept."""
        positions = {}
        for place, values in sorted(arrays, key=lambda pair: pair[0]):
            positions[place] = len(self.packed)
            self.packed.append(pack_series(values))
        return positions


def _curves(one: Comparison, band: Band) -> tuple[Place, Floats]:
    """As `KCOR_SERIES`, from the skip on."""
    by_scale = np.stack([band.estimate, band.lower, band.upper], axis=1)
    return one.place, by_scale.reshape(len(KCOR_SERIES), -1)[:, one.schedule.skipped :]


def _named(values: object, names: list[str]) -> Floats:
    return np.array([getattr(values, name) for name in names], dtype=float)


def _other_settings(one: Comparison) -> list[list[str | float | None]]:
    """The sensitivity analyses, and then the choices of fit and skip, which have no level.

    Of the strata that are left out in turn, only those that move a ratio the furthest are drawn.
    """
    omissions = [other for other in one.robustness.settings if other.omits is not None]
    furthest = {
        omissions[int(pick(values))].name
        for values in ([other.level for other in omissions], [other.change for other in omissions])
        for pick in (np.nanargmin, np.nanargmax)
        if not np.isnan(values).all()
    }
    settings = (
        other
        for other in one.robustness.settings
        if not other.is_given and (other.omits is None or other.name in furthest)
    )
    choices = (other for other in one.choices if not other.is_given)
    return [
        *([other.name, *_plain(other.level, other.change)] for other in settings),
        *([f"{other.fit}, skip {other.skip}", None, *_plain(other.change)] for other in choices),
    ]


def _control(control: ControlResult) -> Json:
    enrollment, cohort, kind, label = control.name
    name = f"{kind} {label}, {cohort_name(cohort)} {enrollment}".strip()
    return {"kind": kind, "name": name, "change": _plain(*control.change)}


def _can_be_drawn(control: ControlResult) -> bool:
    return 0 < control.change.lower < control.change.upper < np.inf and control.change.value > 0


def _frames(result: Result, label: str) -> dict[int, list[int]]:
    """The ticks of one frame, or of a short one and one to the end of follow-up, by their ends."""
    schedule = result.schedules[label]
    read_out = max(one.t_last for one in result.comparisons if one.enrollment == label)
    ends = sorted({frame_end(schedule, read_out), int(schedule.last[-1])})
    return {end: ticks_of(schedule, result.settings.step, end) for end in ends}


def _counted(frames: dict[int, list[int]]) -> list[int]:
    return sorted({t for ticks in frames.values() for t in ticks})


def _enrollment(label: str, schedule: Schedule, frames: dict[int, list[int]], times: Times) -> Json:
    names = window_names(times)
    return {
        "first": schedule.first.tolist(),
        "last": schedule.last.tolist(),
        "skipped": schedule.skipped,
        "step": times.step,
        "dates": [times.label(t, label) for t in range(schedule.edges[-1])] if label else None,
        "frames": [{"end": end, "ticks": ticks} for end, ticks in frames.items()],
        "counted": _counted(frames),
        "windows": [span._asdict() | {"name": names[span.kind]} for span in spans(schedule)],
    }


def _comparison(one: Comparison, rank: int, times: Times) -> Json:
    return one.place._asdict() | {
        "reference": one.reference.label,
        "role": one.role,
        "place": rank,
        "sparse": one.verdict.is_sparse,
        "identified": one.verdict.passes,
        "t_last": one.t_last,
        "name": capitalized(finding.comparison_name(one)),
        "names": finding.names_of(one),
        "verdict": verdict_words(one.verdict),
        "when": times.at(one.t_last, one.enrollment),
        "level": _plain(*one.level),
        "change": _plain(*one.change),
        "widened": _plain(*one.widened),
        "range": _plain(*one.change_range),
        "unsettled": bool(one.verdict.anchor.unsettled),
        "text": estimates(one),
        "people": people_and_events(one, times),
        "finding": " ".join(finding.finding(one, times)),
        "note": details.stratum_note(one, times),
        "checks": [checked._asdict() for checked in checks_of(one, times)],
        "details": details.details(one, times),
        "periods": supplement.period_rows(one, times),
        "subgroups": supplement.subgroup_rows(one, times),
        "agreement": supplement.agreement_words(one),
    }


def _rollout(rollout: Rollout, cause: str | None, times: Times) -> Json:
    kinds = ["all events", f"events other than {cause}"]
    return {
        "first": rollout.first.tolist(),
        "last": rollout.last.tolist(),
        "dates": [times.label(t, rollout.enrollment) for t in rollout.first],
        "names": ["everyone", *map(cohort_name, rollout.cohorts)],
        "kinds": [
            {"name": name, "rates": [_plain(*rates) for rates in by_cohort]}
            for name, by_cohort in zip(kinds, rollout.rates, strict=False)
        ],
    }


def page_data(result: Result) -> Json:
    series, every, times = _Packed(), result.comparisons, Times.of(result)
    curves = series.add(_curves(one, one.band) for one in every)
    cohorts = series.add((one.place, _named(one.hazards, HAZARD_SERIES)) for one in result.cohorts)
    shares = ((one.place, one.robustness.share.blocks) for one in every)
    blocks = series.add((place, _named(one, SHARE_SERIES)) for place, one in shares if one)
    causes = [
        series.add(_curves(one, one.robustness.causes[index].band) for one in every)
        for index in range(len(result.lead.robustness.causes))
    ]
    risks = series.add(
        (one.place, one.supplement.risks.curves) for one in every if one.supplement.risks
    )
    frames = {label: _frames(result, label) for label in result.schedules}
    ranks = {one: rank for rank, one in enumerate(result.ranked)}
    comparisons = [
        _comparison(one, ranks[one], times)
        | {
            "series": curves[one.place],
            "risks": risks.get(one.place),
            "share": blocks.get(one.place),
            "causes": [
                {"name": finding.cause_name(cause), "series": positions[one.place]}
                for cause, positions in zip(one.robustness.causes, causes, strict=True)
            ],
            "others": _other_settings(one),
            "risk": [*at_risk_texts(one, _counted(frames[one.enrollment])).values()],
        }
        for one in every
    ]
    index = {
        "fit": result.settings.fit,
        "scales": {"level": "Level", "change": f"Change since the first {times.steps}"},
        "floor": finding.FLOOR,
        "columns": {"kcor": KCOR_SERIES, "hazards": HAZARD_SERIES, "share": SHARE_SERIES},
        "enrollments": {
            label: _enrollment(label, schedule, frames[label], times)
            for label, schedule in result.schedules.items()
        },
        "rollouts": {
            one.enrollment: _rollout(one, result.settings.cause, times) for one in result.rollouts
        },
        "comparisons": comparisons,
        "fits": [
            one.place._asdict() | {"series": cohorts[one.place], "cells": details.fit_cells(one)}
            for one in result.cohorts
        ],
        "controls": list(map(_control, filter(_can_be_drawn, result.controls))),
        "sigma": result.calibration and result.calibration.sigma,
    }
    font = pdf_font(json.dumps(index, ensure_ascii=False))
    return {"index": pack_json(index), "series": series.packed, "font": font}
