"""What the public functions return."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from kcor.analysis.plan.study_plan import StudyPlan
from kcor.analysis.result.whole import Result
from kcor.api.keywords import errors_naming_keywords
from kcor.api.result_files import every_warning, planned_by, tables_of_result
from kcor.core.messages import for_python
from kcor.core.provenance import Options, Planned
from kcor.report.plan_frames import plan_frames
from kcor.report.words.next_step import next_step
from kcor.report.words.plan import plan_warnings, summarize_plan
from kcor.report.words.summary import summarize
from kcor.report.words.tables import results_table
from kcor.report.words.warnings import warnings_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Analysis:
    """The result of `analyze`. Print it, or show it in a notebook, for a summary in words.

    Each table has the columns of the CSV file of the same name. If you change one, `write`
    saves it as you left it; the summary, the report and the plots show the result as it came out.

    Attributes
    ----------
    comparisons : pandas.DataFrame
        One row for each comparison, at its read-out. This is the table to quote.
    kcor : pandas.DataFrame
        Each comparison's curve over time, with intervals.
    hazards : pandas.DataFrame
        Each cohort's counts, and its observed and adjusted hazards, over time.
    fits : pandas.DataFrame
        Each cohort's fitted frailty, and the checks of that fit.
    controls : pandas.DataFrame
        The negative controls: comparisons within a cohort, which should give 1.
    sensitivity, choices : pandas.DataFrame
        Each comparison under other reasonable settings, and under other fits.
    causes : pandas.DataFrame
        The curves for one cause and for all others. Empty without ``cause``.
    periods : pandas.DataFrame
        Each comparison's ratio of event rates in successive periods.
    subgroups : pandas.DataFrame
        The pool within each value of each stratifying column.
    rollout : pandas.DataFrame
        The weeks before enrollment, by the doses held in each. Empty if the input has none.
    warnings : list of str
        All that reading and analysis warned of.

    Examples
    --------
    >>> import kcor
    >>> result = kcor.analyze(kcor.simulate("S1"), bootstrap=0)
    >>> result.comparisons[["cohort", "reference"]]
      cohort reference
    0      1         0
    """

    fits: pd.DataFrame
    hazards: pd.DataFrame
    kcor: pd.DataFrame
    comparisons: pd.DataFrame
    warnings: list[str]
    choices: pd.DataFrame
    controls: pd.DataFrame
    sensitivity: pd.DataFrame
    causes: pd.DataFrame
    periods: pd.DataFrame
    subgroups: pd.DataFrame
    rollout: pd.DataFrame
    _result: Result
    _planned: Planned | None

    @classmethod
    def _of(cls, result: Result, planned: Planned | None) -> "Analysis":
        warnings = every_warning(result.source, warnings_of(result), for_python)
        return cls(**tables_of_result(result), warnings=warnings, _result=result, _planned=planned)

    @property
    def settings(self) -> dict[str, Any]:
        """The keywords with which `analyze` repeats this analysis on the same counts."""
        return self._result.settings.model_dump(mode="json")

    def table(self) -> pd.DataFrame:
        """The report's results table, with its numbers rounded and written as text.

        Examples
        --------
        >>> import kcor
        >>> kcor.analyze(kcor.simulate("S1")).table().to_csv("table.csv", index=False)
        """
        return results_table(self._result)

    def plot(
        self,
        *,
        stratum: str | None = None,
        cohort: str | int | None = None,
        enrollment: str | None = None,
        chart: str | None = None,
        ax: "Axes | None" = None,
    ) -> "Figure":
        """Draw one comparison's curves, with the numbers at risk beneath them.

        Parameters
        ----------
        stratum, cohort, enrollment : str, optional
            Values of these columns in `comparisons`. Of the rows that match, a pool is taken
            before a stratum, and then the one with the most events.
        chart : str, optional
            Draw only this: "level", "change", "risks" or "choices"; for a stratum also "hazards",
            "cumulative" or "residuals".
        ax : matplotlib.axes.Axes, optional
            Draw one chart on these axes; the level, unless ``chart`` names another.

        Returns
        -------
        matplotlib.figure.Figure
            Its ``savefig`` writes SVG, PDF or PNG.

        Raises
        ------
        InputError
            If no comparison matches, or it has no such chart.

        Examples
        --------
        >>> import kcor
        >>> figure = kcor.analyze(kcor.simulate("S1"), bootstrap=0).plot(cohort=1)
        >>> figure.savefig("kcor.svg")
        """
        from kcor.report.plots.comparison import plot_comparison  # Matplotlib is slow to import.

        with errors_naming_keywords():
            return plot_comparison(
                self._result,
                enrollment=enrollment,
                stratum=stratum,
                cohort=cohort,
                chart=chart,
                ax=ax,
            )

    def _next_step(self) -> str:
        changes, why = next_step(self._result)
        keywords = ", ".join(f"{name}={value!r}" for name, value in changes.items())
        return f"Next, {why}: {keywords}"

    def __repr__(self) -> str:
        return f"{summarize(self._result, for_python)}\n{self._next_step()}"

    def _repr_html_(self) -> str:
        from kcor.report.pages.notebook import summary_html

        return summary_html(self._result, self._next_step())


@dataclass(frozen=True, repr=False)
class Plan:
    """The result of `plan`. Print it for a summary in words. It compares no cohorts' events.

    Attributes
    ----------
    settings : dict
        The planned keywords. ``analyze(data, plan=plan)`` uses them, and records any change.
    windows : pandas.DataFrame
        Each enrollment's candidate quiet windows, best first.
    cohorts : pandas.DataFrame
        The people in each cohort and stratum.
    controls : pandas.DataFrame
        A summary of the negative controls, by kind.
    detectable : pandas.DataFrame
        For each comparison, the smallest ratios above 1 that the study could tell from 1.
    positive_controls : pandas.DataFrame
        What each fit reports for a known effect in a random half of everyone.
    warnings : list of str
        All that reading and planning warned of.

    Examples
    --------
    >>> import kcor
    >>> plan = kcor.plan(kcor.simulate("S1"))
    >>> list(plan.windows.columns)
    ['enrollment', 'rank', 'first', 'last']
    """

    settings: dict[str, Any]
    windows: pd.DataFrame
    cohorts: pd.DataFrame
    controls: pd.DataFrame
    detectable: pd.DataFrame
    positive_controls: pd.DataFrame
    warnings: list[str]
    _design: StudyPlan
    _reading: Options

    @classmethod
    def _of(cls, design: StudyPlan, reading: Options) -> "Plan":
        return cls(
            settings=reading | planned_by(design)["settings"],
            **plan_frames(design),
            warnings=every_warning(design.source, plan_warnings(design), for_python),
            _design=design,
            _reading=reading,
        )

    def __repr__(self) -> str:
        return summarize_plan(self._design, for_python)
