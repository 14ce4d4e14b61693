"""The public functions."""

from pathlib import Path
from typing import Unpack

import pandas as pd

from kcor.api.carried_rollout import carry
from kcor.api.keywords import (
    AnalysisKeywords,
    ReadingKeywords,
    checked_keywords,
    errors_naming_keywords,
    spelled_out,
)
from kcor.api.listener import Listener
from kcor.api.loading import Data, PathLike, load, read_counts
from kcor.api.request import Request, Stored, load_settings
from kcor.api.result_files import planned_by, write_analysis, write_plan
from kcor.api.results import Analysis, Plan
from kcor.api.running import run_analysis, run_plan
from kcor.core.provenance import attached
from kcor.core.signals import unwinding_when_killed
from kcor.readers.options import ReadOptions
from kcor.report.frames import TABLES
from kcor.report.words.plan import plan_warnings
from kcor.report.words.warnings import warnings_of
from kcor.simulation.example_data import example_counts

__all__ = ["Analysis", "Plan", "analyze", "plan", "read", "simulate", "write"]


def _stored(plan: Plan | PathLike | None, listener: Listener) -> Stored:
    if plan is None:
        return Stored()
    if isinstance(plan, Plan):
        planned = planned_by(plan._design)
        return Stored(plan._reading, planned["settings"], planned)
    stored, warnings = load_settings(Path(plan))
    for warning in warnings:
        listener.say(warning)
    return stored


@spelled_out(AnalysisKeywords)
def analyze(
    counts: Data, *, plan: Plan | PathLike | None = None, **settings: Unpack[AnalysisKeywords]
) -> Analysis:
    """Compare cohorts by KCOR, with intervals, checks and negative controls.

    The frailest people in any group die first, so two groups' death rates can drift apart with
    no cause. KCOR measures that drift in a calm period, removes it, and compares what is left.

    Parameters
    ----------
    counts : path, list of paths or data frame
        Anything that `read` takes, or the counts that `read` or `simulate` returned. Every
        keyword of `read` applies here too. A table of durations needs ``time_column``,
        ``time_unit``, ``status_column`` and ``group_column``.
    plan : Plan or path, optional
        What `plan` returned for the same data, or a stored ``settings.json``. Other keywords
        override its settings, and the report lists what has changed since a plan.
    quiet : str, pair or list of them, default "2023-01:2023-52"
        The calm period in which frailty is fitted, as ``"FIRST:LAST"``: weeks since the start
        (``"8:52"`` or ``(8, 52)``), ISO weeks or dates. Choose it before you see any result; `plan`
        helps.
    at : int or str, optional
        When to read the result: a week since the start, a time such as "180 days", or a date. By
        default, the last week in which a tenth of each cohort would still be under follow-up.
    reference : str, optional
        The cohort that the others are compared with. By default the first in order.
    cohorts : list of str, optional
        Analyse only these cohorts.
    names : dict, optional
        Names for cohorts, which also merge them: ``{"none": 0, "two or more": [2, 3, 4]}``.
    bands : str, default "decade"
        Strata by year of birth: "decade", "input", "none", or ``"1940-1949,1950-1969"``.
    skip : int, default 2
        The weeks that are left out at the start. Give 0 to keep all of a randomised trial.
    anchor : int, default 4
        The weeks after those, from which the change is measured.
    bin : int, default 1
        Merge this many weeks into each interval.
    fit : str, default "least-squares"
        How frailty is fitted. The default is the published method.
    baseline : {"constant", "linear", "gompertz"}, default "constant"
        How one person's hazard changes with time. The last two allow for ageing.
    growth : float, default 0.085
        The yearly growth of such a baseline.
    wave : str, optional
        With ``fit="v7"``, an epidemic wave to correct for, as ``"FIRST:LAST"``.
    alpha : float, default 1.18
        How much harder that wave strikes the frail.
    hazard : {"log", "midpoint", "nelson-aalen"}, default "log"
        How an interval's share of deaths becomes a hazard.
    clock : {"exposure", "enrollment"}, default "exposure"
        Whether the fit counts time from the end of the skipped weeks or from the start.
    interval : {"bootstrap", "delta"}, default "bootstrap"
        "delta" is quicker, but too narrow, since it takes the fitted frailty as known.
    bootstrap : int, default 1000
        The number of resamples; 0 gives no intervals.
    controls : bool, default True
        Run negative controls where the data allow, and widen the intervals by what they show.
    seed : int, default 42
        Seeds the resamples.
    thresholds : dict, optional
        What the checks demand, such as ``{"min_events": 50}``.

    Returns
    -------
    Analysis
        Print it for a summary. Its ``comparisons`` table has the numbers.

    Raises
    ------
    InputError
        For data or settings that cannot be used. The message names the cause.

    Notes
    -----
    Any keyword may be None, which is its default.
    Times count weeks unless ``step`` says otherwise. KCOR describes counts; it shows no cause.

    Examples
    --------
    Two simulated cohorts that differ only in how unequal their members' frailty is:

    >>> import kcor
    >>> result = kcor.analyze(kcor.simulate("S1"))
    >>> row = result.comparisons.iloc[0]
    >>> bool(row.lower < 1 < row.upper)
    True

    A table with one row a person, in one step:

    >>> from lifelines.datasets import load_rossi
    >>> result = kcor.analyze(
    ...     load_rossi(), time_column="week", time_unit="weeks", status_column="arrest",
    ...     group_column="fin", names={"no aid": 0, "aid": 1}, reference="no aid", quiet="10:50",
    ... )
    >>> result.comparisons[["cohort", "n", "events"]].astype({"n": int, "events": int})
      cohort    n  events
    0    aid  216      48
    """
    listener = Listener()
    with errors_naming_keywords(), unwinding_when_killed():
        given = checked_keywords(settings, AnalysisKeywords)
        request = Request.of(given, _stored(plan, listener))
        result = run_analysis(load(counts, request, listener), listener)
    for warning in warnings_of(result):
        listener.say(warning)
    return Analysis._of(result, request.planned)


@spelled_out(AnalysisKeywords)
def plan(counts: Data, **settings: Unpack[AnalysisKeywords]) -> Plan:
    """Plan a study blind: choose the quiet window, and see what the study could detect.

    Nothing in a plan compares the cohorts' events, so its settings cannot be chosen for the result
    that they give.

    Parameters
    ----------
    counts : path, list of paths or data frame
        Anything that `analyze` takes, with any of its keywords. A ``quiet`` or an ``end`` that you
        give is kept. Records with dates of doses need no ``enrollment``: by default it is wherever
        uptake has levelled off.

    Returns
    -------
    Plan
        Print it for a summary. `write` makes its page, and `analyze` follows it.

    Raises
    ------
    InputError
        For data or settings that cannot be used, such as hazards without counts.

    Examples
    --------
    >>> import kcor
    >>> counts = kcor.simulate("S1")
    >>> plan = kcor.plan(counts)
    >>> result = kcor.analyze(counts, plan=plan)
    >>> result.settings["quiet"] == plan.settings["quiet"]
    True
    """
    listener = Listener()
    with errors_naming_keywords(), unwinding_when_killed():
        given = checked_keywords(settings, AnalysisKeywords)
        design, options = run_plan(counts, Request.of(given, Stored()), listener)
    for warning in plan_warnings(design):
        listener.say(warning)
    return Plan._of(design, options.given)


@spelled_out(ReadingKeywords)
def read(inputs: Data, **options: Unpack[ReadingKeywords]) -> pd.DataFrame:
    """Turn a table of people, or of counts, into each cohort's counts over time.

    `analyze` does this itself. Read first to analyse a large file more than once, or to look at
    the counts.

    Parameters
    ----------
    inputs : path, list of paths or data frame
        Files or folders (CSV, Parquet, Arrow, Excel, Stata, SPSS or SAS), a frame of pandas or
        Polars, or an Arrow table.
    time_column : str, optional
        The time from the start to the event or to censoring.
    time_unit : {"days", "weeks", "months", "years"}, optional
        The unit of that time.
    status_column : str, optional
        1 or true for the event, and 0 or false for censoring.
    event_value : value or list, optional
        The status that means the event, in any other coding. Other values then censor.
    blank_censors : bool, default False
        A blank status is censoring.
    group_column : str, optional
        Its values are the cohorts.
    entry_column : str, optional
        The time or date of each person's own entry, or the start of a start-stop row.
    weight_column : str, optional
        How many people each row stands for.
    id_column : str, optional
        Rows that share this ID are one person. "none" makes every row another person.
    event_column : str, optional
        For records with dates: the date of the event or, with a status, of the exit.
    dose_columns : list of str, optional
        The dates of doses, in order. A cohort is then a number of doses before enrollment.
    birth_column, censor_column : str, optional
        The year or date of birth, and the date of censoring.
    censor_at_next_dose : bool, default False
        End each person's follow-up at the first dose on or after enrollment.
    enrollment : str or list of str, optional
        The ISO week in which the cohorts are fixed, such as "2021-24". Records need one.
    where : dict or str, optional
        Read only these rows: ``{"PARAMCD": "OS"}``.
    drop_missing : bool, default False
        Leave out, and count, the rows that lack a value which is needed.
    born : str, optional
        Keep these years of birth and the unknown ones: "1920:2009".
    products : list of str, optional
        Keep the people whose doses 1 to 4 are all among these products.
    step : {"day", "week", "month", "year"}, optional
        What ``t`` counts; by default, weeks.
    end : int or str, optional
        The end of follow-up: a value of ``t``, an ISO week or a date.
    by : list of str, optional
        Columns to stratify by. They carry forward into `analyze`, unless it gets ``by="none"``.
    cause : str, optional
        The events of one cause: a column of counts, or of 1 and 0 for people.
    control_columns : list of str, optional
        Baseline columns whose neighbouring values are compared as negative controls.
    outcome : str, optional
        Picks one of several outcomes in a table of counts.
    totals : {"keep", "drop"}, optional
        Whether strata that look like the total of others are more people.
    round : int, optional
        Sum to the chosen strata, then round every count to a multiple of this, for release.
    encoding : str, optional
        The encoding of text that is not Unicode, such as "cp1252".
    date_order : {"dmy", "mdy", "yw"}, optional
        Settles dates such as 01/02/2021. "yw" makes 2021-08 a week.
    date_origin : str or date, optional
        Day 0 of dates that are numbers: a date, or "excel", "sas", "stata" or "r".

    Returns
    -------
    pandas.DataFrame
        The columns ``enrollment``, ``cohort``, any strata, ``t``, ``at_risk`` and ``events``. You
        may filter it or build your own. `analyze` reports how it was read, and the weeks before
        enrollment, only if it is unchanged.

    Raises
    ------
    InputError
        For input that cannot be used. The message names the cause.

    Examples
    --------
    >>> import kcor, pandas as pd
    >>> people = pd.DataFrame({"days": [3, 10, 9, 12], "died": [1, 0, 1, 1], "arm": list("aabb")})
    >>> counts = kcor.read(
    ...     people, time_column="days", time_unit="days", status_column="died", group_column="arm"
    ... )
    >>> counts[["cohort", "t", "at_risk", "events"]].astype({"at_risk": int, "events": int})
      cohort  t  at_risk  events
    0      a  0        2       1
    1      a  1        1       0
    2      b  0        2       0
    3      b  1        2       2
    """
    with errors_naming_keywords(), unwinding_when_killed():
        given = checked_keywords(options, ReadingKeywords)
        counts, source, rollout = read_counts(inputs, ReadOptions.checked(given), Listener())
    return carry(attached(counts, source), rollout)


def write(analysis: Analysis | Plan, folder: PathLike, *, report: bool | None = True) -> None:
    """Write what ``kcor analyze`` writes: the tables, ``settings.json`` and ``report.html``.

    For a plan, what ``kcor plan`` writes. Either every file is replaced, or none is.

    Parameters
    ----------
    analysis : Analysis or Plan
        What `analyze` or `plan` returned.
    folder : path
        It is made if it does not exist.
    report : bool, default True
        False leaves the page out, and removes an earlier one.

    Examples
    --------
    >>> import kcor, pathlib
    >>> kcor.write(kcor.analyze(kcor.simulate("S1"), bootstrap=0), "example")
    >>> pathlib.Path("example/report.html").exists()
    True
    """
    report = report is None or report
    if isinstance(analysis, Plan):
        write_plan(analysis._design, Path(folder), report)
    else:
        tables = {name: getattr(analysis, name) for name in TABLES}
        write_analysis(analysis._result, tables, analysis._planned, Path(folder), report)


def simulate(
    scenario: str, *, seed: int | None = 42, scenarios: PathLike | None = None
) -> pd.DataFrame:
    """Draw example counts, for which the default quiet window is the right one.

    Parameters
    ----------
    scenario : str
        Such as "S1", which has no effect, or "S7-step-harm-late". A wrong name lists them all.
    seed : int, default 42
        Seeds the draws.
    scenarios : path, optional
        A YAML file of your own scenarios. By default, those of the paper.

    Returns
    -------
    pandas.DataFrame
        Counts, as `read` returns them.

    Examples
    --------
    >>> import kcor
    >>> sorted(set(kcor.simulate("S1").cohort))
    ['0', '1']
    """
    with errors_naming_keywords():
        return example_counts(
            scenario, 42 if seed is None else seed, Path(scenarios) if scenarios else None
        )
