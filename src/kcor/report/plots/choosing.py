"""The comparison that `Analysis.plot` is asked for."""

from typing import Any

import pandas as pd

from kcor.core.columns import in_label_order
from kcor.core.errors import InputError
from kcor.report.words.prominence import lead_of

LABELS_NAMED = 12


def choose(rows: pd.DataFrame, **labels: object) -> Any:
    """The first in place of the rows that have these labels. None stands for any label."""
    chosen: list[str] = []
    for name, label in labels.items():
        if label is None:
            continue
        if not (matches := rows[name] == str(label)).any():
            known = [repr(one) for one in in_label_order(rows[name])]
            if len(known) > LABELS_NAMED:
                known[LABELS_NAMED:] = [f"and {len(known) - LABELS_NAMED} more in `comparisons`"]
            among = f" with {' and '.join(chosen)}" if chosen else ""
            raise InputError(
                f"no comparison{among} has {name}={label!r}; choose from {', '.join(known)}"
            )
        rows = rows[matches]
        chosen.append(f"{name}={label!r}")
    return lead_of(rows)
