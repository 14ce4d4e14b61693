"""Sizes past which an enrollment is refused for its memory. docs/formats.md states them."""

import pandas as pd

from kcor.analysis.preparation.follow_up import FollowUp
from kcor.core.errors import InputError
from kcor.core.messages import option

MAX_REPLICATE_ROWS = 20_000_000
MAX_POOLED_ROWS = 12_000_000
MAX_RESULT_ROWS = 800_000


def require_room_to_resample(follow_up: FollowUp, table: pd.DataFrame, pools: int) -> None:
    """Cohorts take turns, but a pool holds its own resamples until its last stratum."""
    resamples, rows = follow_up.schedule.settings.bootstrap, follow_up.schedule.rows
    copies, limit = max(pools, 1), MAX_POOLED_ROWS if pools else MAX_REPLICATE_ROWS
    what = f"{rows:,} intervals" + f" and {pools:,} pools" * (pools > 1)
    if "cause_events" in table:
        copies, what = 2 * copies, f"{what}, for two causes,"
    if "events" in table and resamples * rows * copies > limit:
        raise InputError(
            f"{option('bootstrap', resamples)} over {what} is past the limit of {limit:,} for "
            f"their product; lower it, or give {option('bin')}"
            + f" or fewer {option('cohorts')}"
            * (pools > 1)
        )


def require_room_for_results(series: int, follow_up: FollowUp) -> None:
    """`series` counts each cohort in each stratum."""
    if series * (rows := follow_up.schedule.rows) > MAX_RESULT_ROWS:
        raise InputError(
            f"{series:,} curves (cohorts in strata) of {rows:,} intervals are past the limit of "
            f"{MAX_RESULT_ROWS:,} for their product; give {option('bin')}, fewer "
            f"{option('cohorts')} or fewer strata"
        )
