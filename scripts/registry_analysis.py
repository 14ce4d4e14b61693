"""Analyse what the registry has, and say what it lacks."""

import pandas as pd

from kcor.analysis.analyse import analyse
from kcor.analysis.result.whole import Result
from kcor.analysis.robustness.sensitivity import Changes
from kcor.core.columns import BIRTH, COUNTS
from kcor.core.errors import InputError
from kcor.core.settings import Settings, Window
from scripts.job import Missing, select

# Kirsch advises skips of up to this many weeks.
LONGEST_SKIP = 8


def counts_of(counts: pd.DataFrame, enrollment: str) -> pd.DataFrame:
    if (rows := select(counts, enrollment=enrollment)).empty:
        raise Missing(f"The registry has no enrollment {enrollment}.")
    return rows


def analyse_present(
    counts: pd.DataFrame,
    settings: Settings,
    with_choices: bool = False,
    varied: Changes | None = None,
    rollout: pd.DataFrame | None = None,
) -> Result:
    """Analyse those of the wanted cohorts that exist. The first is the reference.

    With `varied`, even if it is empty, the share check, the causes and the other settings are run.
    With a `rollout`, even an empty one, so are the periods and the rejoined cohorts.
    """
    present = [label for label in settings.cohorts if (counts.cohort == label).any()]
    if settings.cohorts and (present[:1] != [settings.cohorts[0]] or len(present) < 2):
        absent = ", ".join(label for label in settings.cohorts if label not in present)
        raise Missing(f"The enrollment {counts.enrollment.iloc[0]} has no dose {absent}.")
    try:
        reference = present[0] if present else None
        settings = settings.changed(cohorts=present, reference=reference, controls=False)
        return analyse(
            counts,
            settings,
            with_choices=with_choices,
            with_robustness=varied is not None,
            with_supplement=rollout is not None,
            rollout=None if rollout is None or rollout.empty else rollout,
            more_settings=varied,
        )
    except InputError as error:
        raise Missing(f"The registry cannot be analysed so: {error}.") from None


def has_births(counts: pd.DataFrame, years: Window) -> bool:
    return BIRTH in counts and bool(counts[BIRTH].between(*years).any())


def summed_over_births(counts: pd.DataFrame) -> pd.DataFrame:
    """As each analysis of all ages would do it, but once."""
    if BIRTH not in counts or "events" not in counts or (counts[BIRTH] < 0).all():
        return counts
    known = counts[counts[BIRTH] >= 0]
    return known.groupby(["enrollment", "cohort", "t"], as_index=False)[COUNTS].sum()
