"""The analysis of a validated table of counts."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pandas as pd

from kcor.analysis.cores import Progress, analyse_strata
from kcor.analysis.estimation.cohort_rows import FIT_COLUMNS
from kcor.analysis.estimation.contrast import CHOICE_COLUMNS, COMPARISON_COLUMNS, Columns
from kcor.analysis.preparation.enrollment import Enrollment, TooShort
from kcor.analysis.preparation.names import with_names
from kcor.analysis.preparation.strata import POOLED
from kcor.analysis.result.notices import (
    EmptyAnchor,
    EnrollmentLeftOut,
    FewEvents,
    Notice,
    Place,
    notices_of_settings,
)
from kcor.analysis.result.whole import TABLES, Result
from kcor.core.errors import InputError, marked
from kcor.core.messages import option
from kcor.core.settings import Settings
from kcor.core.steps import step_of
from kcor.method.checks.events import EnoughEvents
from kcor.method.checks.interface import Status
from kcor.method.fits import checked_fit


def _prefix(enrollment: str) -> str:
    return f"enrollment {enrollment}: " if enrollment else ""


def _stacked(blocks: list[Columns]) -> pd.DataFrame:
    """Blocks of rows as one table. A single value stands for all the rows of its block."""
    lengths = [len(block["t"]) for block in blocks]
    columns = {}
    for name in dict.fromkeys(name for block in blocks for name in block):
        values = [block.get(name, np.nan) for block in blocks]
        if any(np.ndim(one) for one in values):
            columns[name] = np.concatenate(list(map(np.broadcast_to, values, lengths)))
        else:
            columns[name] = pd.Series(values).repeat(lengths).to_numpy()
    return pd.DataFrame(columns)


def _table(rows: list[Columns], leading: list[str]) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    # Fits without a scale have no differences.
    absent = {"difference", "rmst_difference"}.difference(table.columns)
    names = dict.fromkeys([*leading, *table.columns])
    return table.reindex(columns=[name for name in names if name not in absent])


def _sparse_cohorts(result: Result) -> list[Notice]:
    findings, single = result.findings, result.comparisons[result.comparisons.stratum != POOLED]
    few = findings[(findings.check == EnoughEvents.name) & (findings.status == Status.FAILED)]
    no_anchor = single[single.kcor.notna() & single.kcor_anchored.isna()]
    return [
        kind(tuple(map(Place._make, rows[list(Place._fields)].to_numpy())))
        for kind, rows in ((FewEvents, few), (EmptyAnchor, no_anchor))
        if len(rows)
    ]


def prepare(
    counts: pd.DataFrame,
    settings: Settings,
    with_choices: bool = False,
    notices: list[Notice] | None = None,
) -> list[Enrollment]:
    """The enrollments, with their strata, read-outs and pools settled.

    Those that are too short are left out with a notice, unless all are.
    """
    counts, settings = with_names(counts, settings.for_step(step_of(counts)))
    if checked_fit(settings).needs_counts and "hazard" in counts:
        raise InputError(
            f"{option('fit', settings.fit)} needs event counts, and the input has only hazards"
        )
    enrollments, refusals, notices = [], [], [] if notices is None else notices
    for label, table in counts.groupby("enrollment"):
        try:
            enrollments.append(Enrollment(label, table, settings, with_choices))
        except TooShort as error:
            refusals.append(f"{_prefix(label)}{marked(error)}")
            notices.append(EnrollmentLeftOut(marked(error), enrollment=label))
        except InputError as error:
            raise InputError(f"{_prefix(label)}{marked(error)}") from None
    if not enrollments:
        raise InputError(refusals[0])
    return enrollments


def analyze_counts(
    counts: pd.DataFrame,
    settings: Settings,
    *,
    with_choices: bool = True,
    cores: int | None = 1,
    progress: Progress | None = None,
) -> Result:
    notices = notices_of_settings(settings)
    enrollments = prepare(counts, settings, with_choices, notices)
    strata = [stratum for enrollment in enrollments for stratum in enrollment.strata]
    results, parts = analyse_strata(strata, cores, progress), []
    with closing(results):
        for enrollment in enrollments:
            parts.append(enrollment.gather(results))
            label = enrollment.follow_up.label
            notices += [replace(notice, enrollment=label) for notice in parts[-1].notices]
        next(results, None)  # Lets the workers finish.
    fits, hazards, kcor, comparisons, choices, findings, pools = (
        [row for part in parts for row in part.rows[name]]
        for name in (*TABLES, "findings", "pools")
    )
    if not comparisons:
        raise InputError(
            "there is nothing to compare: a stratum needs members in the reference cohort "
            "and in another"
        )
    result = Result(
        fits=_table(fits, FIT_COLUMNS),
        hazards=_stacked(hazards),
        kcor=_stacked(kcor),
        comparisons=_table(comparisons, COMPARISON_COLUMNS),
        choices=pd.DataFrame(choices, columns=CHOICE_COLUMNS),
        settings=enrollments[0].follow_up.schedule.settings,
        pools=pd.DataFrame(pools, columns=[*Place._fields, "weight"]),
        findings=pd.DataFrame(findings),
    )
    return replace(result, notices=(*notices, *_sparse_cohorts(result)))
