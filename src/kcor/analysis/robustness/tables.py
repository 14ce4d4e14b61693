"""What the protocol's tables share."""

from collections.abc import Sequence

import pandas as pd

from kcor.analysis.estimation.contrast import Columns
from kcor.analysis.preparation.enrollment import Enrollment

KEY = ["enrollment", "stratum", "cohort", "reference"]


def key_of(enrollment: Enrollment, stratum: str, cohort: str) -> Columns:
    values = enrollment.follow_up.label, stratum, cohort, enrollment.reference
    return dict(zip(KEY, values, strict=True))


def stacked(blocks: Sequence[Columns], columns: Sequence[str]) -> pd.DataFrame:
    """In a block, a single value stands for all its rows."""
    frames = [pd.DataFrame(block, columns=columns) for block in blocks]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=columns)
