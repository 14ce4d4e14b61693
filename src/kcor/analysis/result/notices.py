"""What a user should know about an analysis that did not stop it, as data.

`kcor.report.words.warnings` has a sentence for each kind. Times are values of t.
"""

from dataclasses import dataclass, field

from kcor.analysis.result.place import Place
from kcor.core.columns import name_key
from kcor.core.settings import Settings, Window


@dataclass(frozen=True)
class Notice:
    """`enrollment` is empty without a calendar, and where the notice is about all of them."""

    enrollment: str = field(default="", kw_only=True)


@dataclass(frozen=True)
class StratifierFromTheFuture(Notice):
    column: str


@dataclass(frozen=True)
class EnrollmentLeftOut(Notice):
    """`error` is the refusal that it would get if it were the only one."""

    error: str


@dataclass(frozen=True)
class WaveOutsideData(Notice):
    wave: Window
    data: Window


@dataclass(frozen=True)
class WindowOutsideData(Notice):
    window: Window
    data: Window


@dataclass(frozen=True)
class WindowCutShort(Notice):
    window: Window
    data: Window


@dataclass(frozen=True)
class ReportingLag(Notice):
    """The `intervals` after `complete_until` have `events` where `usual` were due."""

    complete_until: int
    intervals: int
    events: float
    usual: float


@dataclass(frozen=True)
class ImmortalTime(Notice):
    """From the skip to `until`, a cohort has `events` where `due` were to be expected."""

    cohort: str
    until: int
    events: float
    due: float


@dataclass(frozen=True)
class UnknownBirths(Notice):
    people: float


@dataclass(frozen=True)
class DiesOut(Notice):
    """All who are left of a cohort have the event in `t`."""

    stratum: str
    cohort: str
    t: int


@dataclass(frozen=True)
class RunsEmpty(Notice):
    """Nobody is left of a cohort in `t`, although it has people again in `refills`."""

    stratum: str
    cohort: str
    t: int
    refills: int


@dataclass(frozen=True)
class FollowUpEnds(Notice):
    """A cohort is hardly followed after `t`, while another still is."""

    stratum: str
    cohort: str
    t: int
    event_free: float
    people: float


@dataclass(frozen=True)
class WindowPastFollowUp(Notice):
    """The quiet window runs on after the default read-out of these comparisons."""

    cohorts: tuple[Place, ...]


@dataclass(frozen=True)
class FewFollowed(Notice):
    """`--at` is after the default read-out of these comparisons."""

    cohorts: tuple[Place, ...]


@dataclass(frozen=True)
class FewAtRisk(Notice):
    """One side of a comparison has `at_risk` at the read-out. Both have `enough` until `t`,
    which is None if that is before the anchor."""

    stratum: str
    cohort: str
    at_risk: float
    enough: int
    t: int | None


@dataclass(frozen=True)
class ReadEarlier(Notice):
    """These comparisons end before `--at`."""

    cohorts: tuple[Place, ...]


@dataclass(frozen=True)
class LeftOutOfPool(Notice):
    """These `strata`, with this `share` of the weight, do not reach the pool's read-out `t`."""

    cohort: str
    strata: tuple[str, ...]
    t: int
    share: float


@dataclass(frozen=True)
class NoComparison(Notice):
    stratum: str
    reference: str


@dataclass(frozen=True)
class FewEvents(Notice):
    cohorts: tuple[Place, ...]


@dataclass(frozen=True)
class EmptyAnchor(Notice):
    cohorts: tuple[Place, ...]


def notices_of_settings(settings: Settings) -> list[Notice]:
    return [StratifierFromTheFuture("DCCI")] if "dcci" in map(name_key, settings.by) else []
