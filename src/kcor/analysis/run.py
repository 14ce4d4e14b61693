"""Moved to `kcor.analysis.pipeline`, which returns plain data."""

from typing import Any

import pandas as pd

from kcor.analysis import pipeline
from kcor.analysis.released import Analysis
from kcor.settings import Settings
from kcor.words.reasons import with_reasons
from kcor.words.warnings import warnings_of


def analyze_counts(counts: pd.DataFrame, settings: Settings, **options: Any) -> Analysis:
    result = with_reasons(pipeline.analyze_counts(counts, settings, **options))
    tables = result.fits, result.hazards, result.kcor, result.comparisons
    return Analysis(*tables, warnings_of(result), result.settings, choices=result.choices)
