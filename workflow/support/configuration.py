"""The schema of config/. It is checked whole before any job starts."""

from typing import Any, Literal, Self

from pydantic import Field, FilePath, NonNegativeFloat, PositiveInt, model_validator

from kcor.core.errors import InputError
from kcor.core.settings import Schema, Settings, Window, WindowText
from scripts.studies.design import ComparatorUse
from scripts.studies.stand_in_design import StandIn
from workflow.support.application import Application, RegistryStudies
from workflow.support.overrides import Overrides


class Group(Schema):
    scenarios: tuple[str, ...] = Field(min_length=1)
    analyses: dict[str, Overrides] = Field(default={"least-squares": {}})
    variants: dict[str, dict[str, Overrides]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _variants_belong(self) -> Self:
        for name in self.variants.keys() - self.scenarios:
            raise InputError(f"variants.{name} is not among the scenarios")
        return self


class Example(Group):
    noise_free: bool = False


class Study(Group):
    datasets: int = Field(ge=2)
    resamples: int = Field(default=0, ge=0)
    delta: bool = False
    choices: bool = False
    comparators: dict[str, ComparatorUse] = Field(default_factory=dict)


class DraftLimits(Schema):
    datasets: int = Field(ge=2)
    resamples: PositiveInt


class NearFlat(Schema):
    weeks: Window
    within: float = Field(gt=0)


class CoxNull(Schema):
    thetas: tuple[NonNegativeFloat, ...] = Field(min_length=1)
    size: PositiveInt
    baseline: float = Field(gt=0)
    weeks: PositiveInt
    seed: int = Field(ge=0)
    analysis: Overrides


class Uncorrected(Schema):
    scenarios: tuple[str, ...]
    anchor_week: int = Field(ge=0)


class RelaxationRecipe(Schema):
    scenario: str
    quiet: WindowText


class Recipes(Schema):
    uncorrected: Uncorrected
    relaxation: RelaxationRecipe


class Artifact(Schema):
    script: str = Field(pattern=r"^\w+\.\w+$")
    data: tuple[str, ...]
    options: dict[str, Any] = Field(default_factory=dict)
    as_published: bool = False


class Author(Schema):
    name: str
    affiliation: str = ""


class Manuscript(Schema):
    csl: FilePath | None = None
    word_reference: FilePath | None = None
    title: str
    authors: tuple[Author, ...] = ()
    declarations: dict[str, str] = Field(default_factory=dict)


class Configuration(Schema):
    version: Literal[1]
    seed: int = Field(ge=0)
    registry: str | None = None
    analysis: Overrides
    draft: bool = False
    draft_limits: DraftLimits
    shard_resamples: PositiveInt
    near_flat: NearFlat
    cox_null: CoxNull
    application: Application
    protocol: RegistryStudies = Field(default_factory=RegistryStudies)
    stand_in: StandIn
    manuscript: Manuscript
    examples: dict[str, Example]
    studies: dict[str, Study]
    recipes: Recipes
    figures: dict[str, Artifact]
    tables: dict[str, Artifact]
    audit: Artifact
    findings: Artifact | None = None

    def capped(self, limit: str, number: int) -> int:
        """A draft has at most its limit of `datasets` or of `resamples`."""
        return min(number, getattr(self.draft_limits, limit)) if self.draft else number

    def settings(self, *overrides: dict[str, Any]) -> Settings:
        """`analysis`, with each of these laid over it in turn."""
        values = {"seed": self.seed} | self.analysis
        for override in overrides:
            values |= override
        settings = Settings.checked(values)
        return settings.changed(bootstrap=self.capped("resamples", settings.bootstrap))

    def scenario_uses(self) -> dict[str, tuple[str, ...]]:
        """For each key that names scenarios, those names."""
        return {
            **{f"examples.{name}": one.scenarios for name, one in self.examples.items()},
            **{f"studies.{name}": one.scenarios for name, one in self.studies.items()},
            "recipes": (*self.recipes.uncorrected.scenarios, self.recipes.relaxation.scenario),
        }
