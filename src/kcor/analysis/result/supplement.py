"""What stands beside KCOR for a referee: risks, rates by period, subgroups and selection."""

from dataclasses import dataclass
from typing import NamedTuple

from kcor.analysis.result.estimates import Band, Estimate
from kcor.analysis.result.place import Place
from kcor.core.arrays import Floats, Ints


class Risks(NamedTuple):
    """Kaplan–Meier's, from enrollment. `curves` has the axes side, the cohort first, and row.

    The others are at the read-out.
    """

    cohort: float
    reference: float
    difference: Estimate
    curves: Floats


class Periods(NamedTuple):
    """The fields are the columns of periods.csv."""

    t: Ints
    t_last: Ints
    events: Floats
    reference_events: Floats
    rate_ratio: Floats
    lower: Floats
    upper: Floats


class Subgroup(NamedTuple):
    """The pool of the strata that share a value. `counts` are each side's people and events."""

    value: str
    strata: int
    t_last: int
    counts: tuple[float, float, float, float]
    level: Estimate
    change: Estimate


class Subgroups(NamedTuple):
    """Those of one column, with the p-values of the tests that they agree."""

    column: str
    groups: tuple[Subgroup, ...]
    level_p: float
    change_p: float


class Rejoined(NamedTuple):
    """Everyone with `doses` or more, against the reference.

    `share` is the comparison's own cohort's part of their events. `causes` follow its causes.
    """

    doses: int
    change: Estimate
    share: float
    causes: tuple[Band, ...]


@dataclass(frozen=True, eq=False)
class Supplement:
    """Of one comparison. It is empty where none was asked for, or the input has no counts."""

    risks: Risks | None = None
    periods: Periods | None = None
    subgroups: tuple[Subgroups, ...] = ()
    rejoined: Rejoined | None = None


class RolloutSeries(NamedTuple):
    """Those who held a cohort's doses in each week. `cause_events` needs a chosen cause."""

    place: Place
    at_risk: Floats
    events: Floats
    cause_events: Floats | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Rollout:
    """The `series` run over the weeks `t` before one enrollment, which are negative.

    `rates` go on through follow-up, in blocks from `first` to `last`, standardised over strata.
    Their axes are the kind of event (all, then any but a chosen cause), everyone and then each of
    the `cohorts`, and the block.
    """

    enrollment: str
    t: Ints
    series: tuple[RolloutSeries, ...]
    cohorts: tuple[str, ...]
    first: Ints
    last: Ints
    rates: Floats
