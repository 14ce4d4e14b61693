"""The one way through the strata: on all cores, on one progress bar, and into the pools.

No result depends on the number of cores.
"""

from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from typing import Generic, NamedTuple, Protocol, TypeVar

from kcor.analysis.preparation.enrollment import Enrollment
from kcor.analysis.preparation.stratum import Stratum
from kcor.analysis.result.place import POOLED, Place

Progress = Callable[[int, int], None]
# In replicate-rows of one cohort: a cohort's cost apart from its bootstrap, the work that pays
# for starting processes (some seconds), and what all of them may hold in memory at once.
FIXED_COST = 100_000
LONG_RUN = 15_000_000
HELD_AT_ONCE = 20_000_000

Task = TypeVar("Task")
Own = TypeVar("Own")
Part = TypeVar("Part")
Whole = TypeVar("Whole")
Part_contra = TypeVar("Part_contra", contravariant=True)
Whole_co = TypeVar("Whole_co", covariant=True)


class StratumOutput(NamedTuple, Generic[Own, Part]):
    """What a stratum gives: its own result, and its part of each cohort's pool."""

    own: Own
    for_pools: Mapping[str, Part]


class Pooler(Protocol[Part_contra, Whole_co]):
    """Takes the strata one at a time, so that their replicates need not stay in memory."""

    def add(self, part: Part_contra, /) -> None: ...

    def result(self) -> Whole_co: ...


def _replicate_rows(stratum: Stratum) -> int:
    schedule = stratum.follow_up.schedule
    return len(stratum.cohorts) * schedule.rows * schedule.settings.bootstrap


def workers_for(strata: Sequence[Stratum], controls: Sequence[Stratum], cores: int | None) -> int:
    """For analysing these, and resampling those. `cores` None is all that this process may use."""
    sizes = list(map(_replicate_rows, [*strata, *controls]))
    work = sum(sizes) + FIXED_COST * sum(len(one.cohorts) for one in strata)
    if cores == 1 or work < LONG_RUN:
        return 1
    from joblib import cpu_count

    return min(cores or cpu_count(), len(sizes), max(HELD_AT_ONCE // max(1, *sizes), 1))


@dataclass
class Runner:
    """`total` is the number of tasks that it will be given, for the progress bar."""

    workers: int = 1
    progress: Progress | None = None
    total: int = 0
    done: int = 0

    def map(
        self, function: Callable[[Task], Own], tasks: Sequence[Task]
    ) -> Generator[Own, None, None]:
        """The results in order."""
        results: Iterable[Own] = map(function, tasks)
        if self.workers > 1 and len(tasks) > 1:
            # Unlike multiprocessing, joblib neither forks nor imports the caller's script again.
            from joblib import Parallel, delayed

            parallel = Parallel(self.workers, return_as="generator", max_nbytes=None)
            results = parallel(map(delayed(function), tasks))
        for result in results:
            self.done += 1
            if self.progress:
                self.progress(self.done, self.total)
            yield result

    def by_enrollment(
        self,
        enrollments: Sequence[Enrollment],
        measure: Callable[[Stratum], StratumOutput[Own, Part]],
        new_pool: Callable[[Enrollment, str], Pooler[Part, Whole]],
        joins: bool = True,
    ) -> Iterator[tuple[Enrollment, list[Own], dict[str, Whole]]]:
        """Each enrollment, with the result of each of its strata, then of each that is `joined`,
        and of each cohort's pool. What needs no fit `joins` no strata."""
        groups = [[*one.strata, *one.joined * joins] for one in enrollments]
        strata = [stratum for group in groups for stratum in group]
        with closing(self.map(measure, strata)) as results:
            for enrollment, group in zip(enrollments, groups, strict=True):
                owns, pools = [], {one: new_pool(enrollment, one) for one in enrollment.pools}
                for own, parts in islice(results, len(group)):
                    owns.append(own)
                    for cohort in pools.keys() & parts.keys():
                        pools[cohort].add(parts[cohort])
                yield enrollment, owns, {cohort: pool.result() for cohort, pool in pools.items()}
            next(results, None)  # Lets the workers finish.

    def by_comparison(
        self,
        enrollments: Sequence[Enrollment],
        measure: Callable[[Stratum], StratumOutput[dict[str, Whole], Part]],
        new_pool: Callable[[Enrollment, str], Pooler[Part, Whole]],
        joins: bool = True,
    ) -> dict[Place, Whole]:
        """Where a stratum gives each cohort the same kind of result as its pool does."""
        found: dict[Place, Whole] = {}
        for enrollment, owns, pools in self.by_enrollment(enrollments, measure, new_pool, joins):
            names = [*(stratum.name for stratum in enrollment.strata), POOLED]
            for name, results in zip(names, [*owns[: len(enrollment.strata)], pools], strict=True):
                found |= {Place(enrollment.label, name, one): results[one] for one in results}
        return found
