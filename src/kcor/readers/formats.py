"""The layouts that kcor reads. A new one is a module in `layouts` and a line here."""

from kcor.core.columns import name_key
from kcor.readers.containers.table import Table, header_score
from kcor.readers.layouts.cmr import CMR
from kcor.readers.layouts.czech import CZECH_DATES, NZIP
from kcor.readers.layouts.krf import KRF
from kcor.readers.layouts.layout import CountLayout, Layout
from kcor.readers.layouts.named import DURATIONS, PEOPLE
from kcor.readers.layouts.rollout import ROLLOUT
from kcor.readers.layouts.summaries import HAZARDS, OUTCOMES
from kcor.readers.options import ReadOptions

__all__ = [
    "COUNT_FORMATS",
    "CZECH_DATES",
    "DURATIONS",
    "NZIP",
    "PEOPLE",
    "known_names",
    "recognise",
]

# Known by their headers. On a tie the earlier wins, and then names the column that it lacks.
LAYOUTS: tuple[Layout, ...] = (
    OUTCOMES,
    HAZARDS,
    CMR,
    KRF,
    NZIP,
    CZECH_DATES,
    ROLLOUT,
)
COUNT_FORMATS = {layout.name for layout in LAYOUTS if isinstance(layout, CountLayout)}


def known_names(options: ReadOptions) -> set[str]:
    named = set(map(name_key, options.named_columns))
    return named or set().union(*(layout.keys for layout in LAYOUTS))


def recognise(table: Table, options: ReadOptions) -> Layout | None:
    if options.named_columns:
        layout = DURATIONS if options.time_column else PEOPLE
        return layout if header_score(table.header, known_names(options)) else None
    best = max(LAYOUTS, key=lambda layout: header_score(table.header, layout.keys))
    return best if header_score(table.header, best.keys) >= 2 else None
