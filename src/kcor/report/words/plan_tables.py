"""The tables of a plan's page."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from kcor.analysis.plan.positive import NONE, RATIO, TIMINGS
from kcor.analysis.plan.study_plan import CohortSize, ControlKind, StudyPlan
from kcor.analysis.plan.timeline import Timeline
from kcor.analysis.result.place import ALL, POOLED
from kcor.core.messages import option
from kcor.method.fits import FITS
from kcor.report.words.phrases import (
    between,
    capitalized,
    cohort_name,
    count,
    counted,
    number,
    percent_change,
    short,
    with_interval,
)
from kcor.report.words.times import Times

TOO_SMALL = "too small to tell"


def size_cells(sizes: Sequence[CohortSize]) -> pd.DataFrame:
    """Of one enrollment, with a column for each cohort."""
    people = {(one.stratum, one.cohort): one.n for one in sizes}
    cohorts = [one.cohort for one in sizes if one.stratum == ALL]
    rows = [
        [
            "Everyone" if stratum == ALL else stratum,
            *(count(people.get((stratum, cohort), 0)) for cohort in cohorts),
        ]
        for stratum in dict.fromkeys(one.stratum for one in sizes)
    ]
    return pd.DataFrame(rows, columns=["Stratum", *map(capitalized, map(cohort_name, cohorts))])


def window_cells(design: StudyPlan) -> pd.DataFrame:
    cells = pd.DataFrame(
        {
            "Enrolled": timeline.label,
            "Rank": rank,
            option("quiet"): timeline.text(window),
            "Length": counted(window[1] - window[0] + 1, timeline.step),
            "In the plan": "yes" * (timeline.text(window) in design.quiet),
        }
        for timeline, rank, window in design.windows
    )
    return cells.loc[:, cells.ne("").any()]


def control_cells(kinds: Sequence[ControlKind]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Kind": short(one.kind),
            "Controls": f"about {one.about}",
            "Interval misses 1": f"{one.missed:.0%}",
            "Median": number(one.median),
            "8 in 10 lie within": between(one.low, one.high),
        }
        for one in kinds
    )


def _either_way(ratio: float) -> str:
    if np.isnan(ratio):
        return TOO_SMALL
    return f"{percent_change(1 / ratio)} or {percent_change(ratio)}"


def detectable_cells(design: StudyPlan) -> pd.DataFrame:
    has_level, controls = FITS[design.settings.fit].has_scale, design.trials.controls
    has_sigma = controls is not None and controls.sigma is not None
    cells = pd.DataFrame(
        {
            "Enrolled": one.enrollment,
            "Strata": "pooled" * (one.stratum == POOLED),
            "Cohorts": f"{one.cohort} against {one.reference}",
            "Level": _either_way(one.level) * has_level,
            "Change, by chance alone": _either_way(one.change),
            "Change, with the controls' error": _either_way(one.widened_change) * has_sigma,
        }
        for one in design.trials.detectable
    )
    return cells.loc[:, cells.ne("").any()]


def positive_cells(design: StudyPlan, timeline: Timeline) -> pd.DataFrame | None:
    """A column for each timing of the effect, and a row for each fit. None if none was tried."""
    tried = [one for one in design.trials.positive if one.enrollment == timeline.label]
    times, columns = Times(timeline.step, design.source.get("time_unit")), {}
    for timing in TIMINGS:
        title = "No effect" if timing == NONE else f"×{RATIO:g} {timing} the window"
        if not (fits := [one for one in tried if one.timing == timing]):
            columns[title] = {"When": f"no time is left {timing} it"}
            continue
        effect = fits[0]
        when = (
            ""
            if timing == NONE
            else times.window(int(effect.first), int(effect.last), timeline.label)
        )
        columns[title] = {"When": when, "Truth": number(effect.truth)}
        for one in fits:
            name = option("fit", one.fit) + " (planned)" * (one.fit == design.settings.fit)
            columns[title][name] = with_interval(one.kcor_anchored, one.low, one.high)
        columns[title]["Share check says “changes”"] = f"{effect.share_flagged:.0%}"
    return pd.DataFrame(columns).fillna("").reset_index(names=" ") if tried else None
