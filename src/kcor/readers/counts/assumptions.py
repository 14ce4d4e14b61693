"""Check counts for what KCOR assumes: fixed cohorts, whose events stand in their own interval.

None of this compares the cohorts' events, so a blind plan may show all of it.
"""

import numpy as np
import pandas as pd

from kcor.core.arrays import Floats
from kcor.core.columns import COUNTS
from kcor.core.errors import InputError
from kcor.core.messages import Grave, option
from kcor.core.steps import with_step
from kcor.readers.counts.series import SERIES, Series
from kcor.readers.options import Totals

# With fewer events, rises or people than these, a pattern may be chance.
ENOUGH_EVENTS, ENOUGH_RISES, ENOUGH_MOVERS = 10, 6, 100
# How far the gains of some cohorts may differ from the losses of others, as a share of the people
# who move: step by step for a refusal, and in their running totals for a warning.
SAME_PEOPLE, SIMILAR_NUMBERS = 0.05, 0.2
# Of a ratio of rates.
NOTABLE_BIAS = 0.02
MOVING = (
    "KCOR needs fixed cohorts, and a table by current status, as statistics offices publish, has "
    "none. Count each person in the group that they were in at the start, which takes their records"
)


def _check_timing_of_events(series: Series, leaving: pd.Series) -> None:
    """If each row counts survivors, people leave with the events of the next row."""
    frame, slack = series.frame, series.slack
    following = series.groups.events.shift(-1)
    late = (leaving + frame.events - following).dropna()
    if (late < -slack).any():
        return
    is_first = series.groups.cumcount() == 0
    first, second = frame.events[is_first].sum(), following[is_first].sum()
    starts_empty = first <= second / (2 * ENOUGH_EVENTS)
    is_exact = (late.abs() <= slack).all() and (leaving.abs() > slack).sum() > 2
    grows = (leaving < -slack).sum()
    if starts_empty and second and (second >= ENOUGH_EVENTS or grows):
        raise InputError(
            f"{series.name}: each row's events seem to belong to the interval before it, as R's "
            "summary(fit, times=) writes them; move the events up by one row in each cohort, and "
            "drop its last row. If the first interval truly has no events, drop its rows instead"
        )
    if is_exact or grows > 2:
        raise InputError(
            f"{series.name}: every row seems to count people after its events, but KCOR needs "
            "those at risk at the start of the interval; add each row's events to its people or, "
            "if they belong to the interval before it, move them up by one row"
        )


def _totals(counts: pd.DataFrame) -> tuple[Floats, Floats, list[str]]:
    """Those at risk and the events, by cohort and time; and the cohorts."""
    sums = counts.pivot_table(COUNTS, "cohort", "t", "sum", fill_value=0)
    return sums.at_risk.to_numpy(float), sums.events.to_numpy(float), list(sums.index)


def _moves(counts: pd.DataFrame) -> tuple[str, bool] | None:
    """Between which cohorts people move, and whether it is the very same number at every step."""
    at_risk, events, cohorts = _totals(counts)
    flows = np.diff(at_risk) + events[:, :-1]
    if not flows.size:
        return None
    net = flows.cumsum(axis=1)
    gained, lost = net.clip(0).sum(axis=0), -net.clip(max=0).sum(axis=0)
    peak = int(np.minimum(gained, lost).argmax())
    if (moved := min(gained[peak], lost[peak])) < ENOUGH_MOVERS:
        return None
    way = f"from {cohorts[net[:, peak].argmin()]} to {cohorts[net[:, peak].argmax()]}"
    if np.abs(flows[:, : peak + 1].sum(axis=0)).sum() <= SAME_PEOPLE * moved:
        return way, True
    # Everyone together shrinks by the events alone or, in a table of person-years, hardly at all.
    change = at_risk[:, 1:].sum(axis=0) - at_risk[:, 0].sum()
    ended = events[:, :-1].sum(axis=0).cumsum()
    excess = min(np.abs(change).max(), np.abs(change + ended).max())
    return (way, False) if excess <= SIMILAR_NUMBERS * moved else None


def _why_it_grows(series: Series, following: pd.Series) -> str:
    frame = series.frame
    if (series.groups.events.diff().dropna() >= 0).all() and frame.events.nunique() > ENOUGH_RISES:
        return "the events seem to be running totals; give those of each interval alone"
    if moves := _moves(frame):
        return f"people seem to move between these groups, mostly {moves[0]}. {MOVING}"
    # People stay after an event that is not fatal, but nobody joins.
    if ((following <= frame.at_risk + series.slack) | following.isna()).all():
        return "KCOR needs first events, which leave the risk set; count each person once"
    return (
        "a cohort is fixed, so state any late entries in a column n_entered. Those must be new to "
        "the study: KCOR cannot use groups that people move between"
    )


def _check_risk_sets(series: Series) -> None:
    frame, following = series.frame, series.carried_over()
    leaving = frame.at_risk - frame.events - following
    _check_timing_of_events(series, leaving)
    series.refuse(
        leaving < -series.slack,
        lambda row: (
            f"the risk set grows after {series.when(row.t)}: {row.at_risk:.10g} at risk less "
            f"{row.events:.10g} events, then {following[row.name]:.10g}; "
            + _why_it_grows(series, following)
        ),
    )
    if (censored := leaving > series.slack).any():
        first = frame[censored].iloc[0]
        series.warnings.append(
            f"{series.name}: risk sets shrink by more than their events, first after "
            f"{series.when(first.t)} in {series.where(first)}; {leaving[censored].sum():,.0f} "
            "people are treated as censored"
        )


def _check_hazards(series: Series) -> None:
    """Only a warning, since a model's hazards may rise or fall as steadily."""
    frame = series.frame[np.isfinite(series.frame.hazard)]
    hazards = frame.groupby(SERIES).hazard
    steps, first, last = hazards.diff().dropna(), hazards.first(), hazards.last()
    if (steps != 0).sum() < ENOUGH_RISES * len(first):
        return
    if (steps >= 0).all() and last.sum() > 3 * first.sum():
        kind, mend = "cumulative, since it never falls", "the differences between its rows"
    elif (steps <= 0).all() and first.between(0.8, 1).all():
        kind, mend = "like survival, since it falls from near 1", "the differences of −log of it"
    else:
        return
    warning = (
        f"{series.name}: the column hazard looks {kind}. kcor takes it for each interval's own "
        f"hazard, and sums it; if that is wrong, so is the result, and you should give {mend}"
    )
    series.warnings.append(Grave(warning))


def check_fixed_cohorts(counts: pd.DataFrame, name: str, warnings: list[str]) -> None:
    """For one enrollment, from any reader. Only late entries can hide a move."""
    if "entered" not in counts or not (moves := _moves(counts)):
        return
    way, is_certain = moves
    if is_certain:
        raise InputError(
            f"{name}: people move between these groups, mostly {way}. The late entrants are the "
            f"very numbers that leave the others. {MOVING}"
        )
    warning = (
        f"{name}: these may not be fixed cohorts. About as many people enter late as leave other "
        f"groups, as if they moved {way}. {MOVING}"
    )
    warnings.append(Grave(warning))


def check_late_entries(counts: pd.DataFrame, name: str, step: str, warnings: list[str]) -> None:
    """For records whose entries fall inside a step, all of which the entrant then counts for."""
    sums = counts.groupby("cohort")[["at_risk", "entered"]].sum()
    too_long = sums.entered / (2 * sums.at_risk)
    if (gap := too_long.max() - too_long.min()) >= NOTABLE_BIAS and step != "day":
        shorter = {"year": "month", "month": "week", "week": "day"}[step]
        warnings.append(
            f"{name}: a late entrant counts as at risk for the whole {step} of their entry, which "
            f"lowers the rate of cohort {too_long.idxmax()} by about {gap:.0%} against another's; "
            f"give {option('step', shorter)} in place of {option('step', step)}"
        )


def validate_series(
    frame: pd.DataFrame, name: str, may_jump: bool, warnings: list[str], rule: Totals | None
) -> tuple[pd.DataFrame, int]:
    """Stated series on their common times, and the number of rows that were totals."""
    series, totals = Series(frame.reset_index(drop=True), name, may_jump), 0
    series.check_rows()
    series.sum_repeats()
    series.check_times()
    if series.has_counts:
        totals = series.leave_out_totals(rule)
        _check_risk_sets(series)
    else:
        _check_hazards(series)
    result, is_merged = series.on_common_times()
    if is_merged:
        if "entered" in frame:
            raise InputError(f"{name}: with late entries, all series need the same values of t")
        series.warnings.append(
            f"{name}: series are merged differently, so all are merged to the "
            f"{result.t.nunique()} intervals that they share"
        )
    check_fixed_cohorts(result, name, warnings)
    warnings += series.warnings
    return with_step(result, series.step), totals
