"""Paper cannot scroll, so a table that is too wide for it is printed in parts."""

import numpy as np
import pandas as pd

# In digits of a printed table's type, as report.css sets it: portrait A4, the widest cell that
# does not wrap, and the gap between two columns.
PAGE, WIDEST, GAP = 108, 20, 2
MOST_REPEATED = 3


def text_width(text: str) -> int:
    """In digits. Spaces and punctuation are half as wide."""
    return len(text) - sum(map(text.count, " .,[]")) // 2


def _width(heading: str, cells: pd.Series) -> int:
    return GAP + min(max(map(text_width, [*heading.split(), *map(str, cells), ""])), WIDEST)


def paper_parts(cells: pd.DataFrame) -> list[pd.DataFrame]:
    """The fewest that fit. Each repeats the first columns, as many as tell the rows apart."""
    widths = np.array([_width(str(name), column) for name, column in cells.items()])
    if widths.sum() <= PAGE:
        return [cells]
    telling = (n for n in range(1, MOST_REPEATED) if not cells.iloc[:, :n].duplicated().any())
    first, others = np.split(np.arange(len(widths)), [next(telling, MOST_REPEATED)])
    for number in range(2, len(others) + 1):
        parts = [[*first, *some] for some in np.array_split(others, number)]
        if all(widths[part].sum() <= PAGE for part in parts):
            break
    return [cells.iloc[:, part] for part in parts]
