"""The result of an analysis."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from kcor.analysis.next_step import next_step
from kcor.analysis.summary import summarize
from kcor.settings import Settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Analysis:
    """Tidy tables with the columns of the CSV files of the same names. `print` summarises them."""

    fits: pd.DataFrame
    hazards: pd.DataFrame
    kcor: pd.DataFrame
    comparisons: pd.DataFrame
    warnings: list[str]
    _settings: Settings
    _source: dict[str, Any] = field(default_factory=dict)
    choices: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def settings(self) -> dict[str, Any]:
        """The keyword arguments with which `kcor.analyze` repeats this analysis."""
        return self._settings.model_dump(mode="json")

    def plot(
        self,
        *,
        stratum: str | None = None,
        cohort: str | int | None = None,
        enrollment: str | None = None,
    ) -> "Figure":
        """One comparison's curves, fit and choices, as a Matplotlib figure.

        Of the comparisons that match the keywords, it takes a pool before a stratum, and then the
        one with the most events. Raises `InputError` if none matches.
        """
        from kcor.plots.comparison import comparison_figure  # Matplotlib is slow to import.
        from kcor.plots.prominence import choose, with_prominence

        rows = with_prominence(self.comparisons, self.fits)
        row = choose(rows, enrollment=enrollment, stratum=stratum, cohort=cohort)
        return comparison_figure(row, self.kcor, self.hazards, self.choices, self._settings)

    def _next_step(self) -> str:
        changes, why = next_step(self.comparisons, self.warnings, self._settings)
        keywords = ", ".join(f"{name}={value!r}" for name, value in changes.items())
        return f"Next, {why}: {keywords}"

    def __repr__(self) -> str:
        return f"{summarize(self.comparisons, self.fits, self._settings)}\n{self._next_step()}"

    def _repr_html_(self) -> str:
        from kcor.report.notebook import summary_html

        return summary_html(self.comparisons, self.fits, self._settings, self._next_step())
