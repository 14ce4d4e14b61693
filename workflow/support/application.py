"""The schemas of `application` and `protocol`: how the paper analyses a registry."""

from typing import Annotated

from pydantic import AfterValidator, Field, PositiveInt

from kcor.core.settings import Schema, Week, Window
from kcor.readers.options import ReadOptions, Years
from workflow.support.overrides import Overrides


class AgeShift(Schema):
    enrollments: tuple[Week, ...]
    doses: tuple[str, ...]
    births: tuple[Window, ...] = Field(min_length=2)


class Sweep(Schema):
    anchors: tuple[PositiveInt, ...]
    start_offsets: tuple[int, ...]
    pairs: tuple[tuple[str, str], ...]


class Controls(Schema):
    """Each of the main cohorts, within `births`, is split at random `datasets` times."""

    births: Window = (1940, 1949)
    ratio: float = Field(default=1.2, ge=1)
    datasets: int = Field(default=400, ge=2)
    resamples: int = Field(default=500, ge=0)
    analyses: dict[str, Overrides] = Field(
        default={fit: {"fit": fit} for fit in ("least-squares", "likelihood", "paired", "v7")}
    )


class Cause(Schema):
    """The column that counts the deaths of one cause, and what the paper calls it."""

    column: str = "Dead_COVID"
    name: str = "COVID-19"


def _with_defaults(analyses: dict[str, Overrides]) -> dict[str, Overrides]:
    """The paper needs these, and a configuration may be older than they are."""
    default = analyses.get("default", {})
    needed = {fit: default | {"fit": fit} for fit in ("paired", "v7")}
    needed["theta-described"] = default | {"bootstrap": 0, "clock": "enrollment"}
    return needed | analyses


class Application(Schema):
    end: Week
    enrollments: tuple[Week, ...] = Field(min_length=1)
    born: Years | None = None
    products: tuple[str, ...] = ()
    reading: ReadOptions = ReadOptions()
    cause: Cause = Cause()
    czech: bool | None = None
    main_enrollment: Week
    main_cohorts: tuple[str, str]
    booster_enrollments: tuple[Week, ...] = Field(min_length=1)
    booster_cohorts: tuple[str, ...] = Field(min_length=1)
    read_out: PositiveInt
    analyses: Annotated[dict[str, Overrides], AfterValidator(_with_defaults)]
    controls: Controls = Controls()
    age_bands: dict[str, tuple[str, str]]
    age_shift: AgeShift
    sweep: Sweep
    sensitivity: dict[str, Overrides]


class RegistryStudies(Schema):
    min_deaths: int = Field(default=1000, ge=100)
    datasets: int = Field(default=50, ge=2)
    spared_share: float = Field(default=0.1, gt=0, lt=1)
    wave_share: float = Field(default=0.1, gt=0, lt=1)
    check_datasets: int = Field(default=100, ge=2)
    resamples: PositiveInt = 300
    max_controls: PositiveInt = 210
    rise_datasets: int = Field(default=200, ge=2)
    least_rise: float = Field(default=1.25, gt=1)
    half_lives: tuple[PositiveInt, ...] = Field(default=(8, 13, 26), min_length=1)
