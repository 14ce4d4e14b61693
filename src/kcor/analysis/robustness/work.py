"""Tasks spread over the cores, and counted on one progress bar. No result depends on how."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from kcor.analysis.cores import LONG_RUN, Progress

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


@dataclass
class Work:
    """With `cores` None, all that this process may use."""

    total: int = 0
    cores: int | None = 1
    progress: Progress | None = None
    done: int = 0

    def map(
        self, function: Callable[[Task], Outcome], tasks: Sequence[Task], cost: int = 0
    ) -> Iterator[Outcome]:
        """`cost` is that of all the tasks, in replicate-rows of one cohort."""
        outcomes: Iterable[Outcome] = map(function, tasks)
        if self.cores != 1 and cost >= LONG_RUN:
            from joblib import Parallel, delayed

            parallel = Parallel(self.cores or -1, return_as="generator", max_nbytes=None)
            outcomes = parallel(map(delayed(function), tasks))
        for outcome in outcomes:
            self.done += 1
            if self.progress:
                self.progress(self.done, self.total)
            yield outcome
