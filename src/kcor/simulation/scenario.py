"""The schema of a scenario, and the catalogue of named ones."""

from pathlib import Path
from typing import Any, Literal, Self

import yaml
from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from kcor.core.errors import InputError, marked
from kcor.core.settings import Schema, Settings
from kcor.core.weeks import is_week


class Subgroups(Schema):
    """Members of a subgroup share a gamma factor with mean 1, drawn anew for each data set."""

    count: int = Field(ge=1)
    theta: PositiveFloat


class Frailty(Schema):
    """`gamma` is a mixture of gammas with these `means`, each with squared variation `theta`.

    `lognormal` takes `sigma` or the variance `theta`, keeps the `quantiles` and has mean 1.
    """

    family: Literal["gamma", "lognormal"] = "gamma"
    theta: NonNegativeFloat = 0.0
    means: tuple[PositiveFloat, ...] = (1.0,)
    weights: tuple[PositiveFloat, ...] = (1.0,)
    sigma: PositiveFloat | None = None
    quantiles: tuple[tuple[float, float], ...] = ((0.0, 1.0),)
    subgroups: Subgroups | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.means) != len(self.weights) or abs(sum(self.weights) - 1) > 1e-9:
            raise InputError("each of the means needs a weight, and the weights must sum to 1")
        if not all(0 <= low < high <= 1 for low, high in self.quantiles):
            raise InputError("quantiles must be increasing pairs between 0 and 1")
        if self.family == "gamma" and (self.sigma or self.quantiles != ((0, 1),)):
            raise InputError("sigma and quantiles belong to the lognormal family")
        if self.family == "lognormal" and (
            bool(self.sigma) == bool(self.theta) or self.means != (1,)
        ):
            raise InputError("a lognormal frailty takes either sigma or theta, and no means")
        return self


class Effect(Schema):
    """A factor on each person's baseline hazard, in a range of weeks with both ends included."""

    r: PositiveFloat
    weeks: tuple[NonNegativeInt, NonNegativeInt]
    shape: Literal["step", "ramp", "pulse", "decay", "seasonal"] = "step"
    half_life: PositiveFloat = 2.0

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.weeks[0] + (self.shape in ("ramp", "pulse")) > self.weeks[1]:
            raise InputError(f"the weeks {list(self.weeks)} are too few for a {self.shape}")
        return self


class Cohort(Schema):
    """`selection` acts on the hazard as `effects` do, but is no part of the truth.

    `crossover` is the weekly chance of taking on the last cohort's effects from then on.
    """

    frailty: Frailty = Frailty()
    effects: tuple[Effect, ...] = ()
    selection: tuple[Effect, ...] = ()
    size: int | None = Field(default=None, ge=1)
    baseline: PositiveFloat | None = None
    crossover: float = Field(default=0.0, ge=0, lt=1)


class Rollout(Schema):
    """Cohorts form by uptake over `weeks` before enrollment, by equal-sized groups of frailty."""

    weeks: int = Field(ge=1)
    uptake: tuple[NonNegativeFloat, ...] = Field(min_length=1)


class Scenario(Schema):
    """The first cohort is the reference. Studies report the second at the week `read_out`."""

    title: str
    cohorts: dict[str, Cohort] = Field(min_length=2)
    weeks: int = Field(ge=4, le=10_000)
    read_out: NonNegativeInt
    size: int = Field(default=100_000, ge=1)
    baseline: PositiveFloat = 0.002
    growth: NonNegativeFloat = 0.0
    shared: tuple[Effect, ...] = ()
    rollout: Rollout | None = None
    analysis: dict[str, Any]

    @model_validator(mode="after")
    def _within_follow_up(self) -> Self:
        settings = Settings.checked(self.analysis, "analysis.{}".format)
        if any(is_week(window.split(":")[0]) for window in settings.quiet):
            raise InputError("analysis.quiet must be given as values of t, such as '20:80'")
        if max(self.read_out, *(end for _, end in settings.windows())) >= self.weeks:
            raise InputError(f"read_out and analysis.quiet must end by week {self.weeks - 1}")
        return self


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = yaml.load(file, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {error}") from None
    if not isinstance(content, dict):
        raise InputError(f"{path} must hold a mapping of names to values")
    return content


def load_scenarios(path: Path | None = None) -> dict[str, Scenario]:
    if path is None:
        # A wheel carries a copy of the checkout's file.
        packaged = Path(__file__).with_name("scenarios.yaml")
        path = packaged if packaged.exists() else packaged.parents[3] / "config" / packaged.name
    scenarios = {}
    for name, entry in read_yaml(path).items():
        try:
            scenarios[str(name)] = Scenario.checked(entry)
        except InputError as error:
            raise InputError(f"{path}: scenario {name}: {marked(error)}") from None
    return scenarios
