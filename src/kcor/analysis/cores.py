"""Share the strata of a long analysis among the cores. No result depends on how."""

from collections.abc import Callable, Generator, Iterator, Sequence

from kcor.analysis.estimation.stratum import Stratum, StratumResult, analyse_stratum

Progress = Callable[[int, int], None]
# In replicate-weeks of one cohort: a cohort's cost apart from its bootstrap, the work that pays
# for starting processes (some seconds), and what all of them may hold in memory at once.
FIXED_COST = 100_000
LONG_RUN = 15_000_000
HELD_AT_ONCE = 100_000_000


def _replicate_weeks(stratum: Stratum) -> int:
    schedule = stratum.follow_up.schedule
    return len(stratum.cohorts) * schedule.rows * schedule.settings.bootstrap


def _results(strata: Sequence[Stratum], cores: int | None) -> Iterator[StratumResult]:
    work = sum(_replicate_weeks(one) + FIXED_COST * len(one.cohorts) for one in strata)
    if cores == 1 or work < LONG_RUN:
        return map(analyse_stratum, strata)
    # Unlike multiprocessing, joblib neither forks nor imports the caller's script again.
    from joblib import Parallel, cpu_count, delayed

    affordable = max(HELD_AT_ONCE // max(1, *map(_replicate_weeks, strata)), 1)
    workers = min(cores or cpu_count(), len(strata), affordable)
    parallel = Parallel(workers, return_as="generator", batch_size=1, max_nbytes=None)
    return parallel(map(delayed(analyse_stratum), strata))


def analyse_strata(
    strata: Sequence[Stratum], cores: int | None, progress: Progress | None
) -> Generator[StratumResult, None, None]:
    """The results in order. With `cores` None, all that this process may use."""
    for done, result in enumerate(_results(strata, cores), start=1):
        if progress:
            progress(done, len(strata))
        yield result
