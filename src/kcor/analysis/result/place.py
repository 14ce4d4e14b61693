"""Where a cohort or a comparison stands among the enrollments and strata."""

from enum import StrEnum
from typing import NamedTuple

# No stratum of the input may have either name.
ALL, POOLED = "all", "pooled"
# A pool's small strata, fitted as one. It is in no table of strata.
JOINED = "joined"


class Place(NamedTuple):
    enrollment: str
    stratum: str
    cohort: str


class Role(StrEnum):
    """A pool is a head, and its strata are parts. Where there is no pool, the strata are heads.

    `ALL` mixes the strata, so it is a head only where it stands alone.
    """

    HEAD = "head"
    PART = "part"
    MIXED = "mixed"
