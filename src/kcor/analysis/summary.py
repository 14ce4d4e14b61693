"""Moved to `kcor.words.summary`."""

import pandas as pd

from kcor.analysis.result import Result
from kcor.settings import Settings
from kcor.words import summary
from kcor.words.summary import (
    explanations,
    headline,
    leading_rows,
    number,
    summary_cells,
    with_interval,
)

__all__ = ["explanations", "headline", "leading_rows", "number", "summary_cells", "with_interval"]


def summarize(comparisons: pd.DataFrame, fits: pd.DataFrame, settings: Settings) -> str:
    empty = pd.DataFrame()
    return summary.summarize(Result(fits, empty, empty, comparisons, empty, settings))
