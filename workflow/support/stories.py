"""The schema of `protocol` in config/stories.yaml, and the jobs that it sets."""

from typing import TYPE_CHECKING, Any, NamedTuple

from pydantic import Field, PositiveInt

from kcor.core.settings import Schema
from workflow.support.code import Call, call

if TYPE_CHECKING:
    from workflow.support.plan import BuildPlan


class RegistryStudies(Schema):
    min_deaths: int = Field(default=1000, ge=100)
    datasets: int = Field(default=50, ge=2)
    spared_share: float = Field(default=0.1, gt=0, lt=1)
    wave_share: float = Field(default=0.1, gt=0, lt=1)
    check_datasets: int = Field(default=100, ge=2)
    resamples: PositiveInt = 200
    max_controls: PositiveInt = 210


class RegistryStudy(NamedTuple):
    """The keys of `RegistryStudies` that it uses, and the tables that it writes."""

    keys: set[str]
    tables: list[str]


# By script under scripts/experiments/.
STUDIES = {
    "real_controls": RegistryStudy({"resamples", "max_controls"}, ["controls"]),
    "causes": RegistryStudy(
        {"wave_share"}, ["rates", "curves", "summary", "share", "blocks", "sensitivity"]
    ),
    "stories": RegistryStudy({"min_deaths"}, ["fits", "blocks", "curves", "paces"]),
    "planted": RegistryStudy(
        {"min_deaths", "datasets", "spared_share"}, ["recovery", "separation"]
    ),
    "own_checks": RegistryStudy(
        {"min_deaths", "check_datasets", "resamples"}, ["checks", "adjacent", "rates"]
    ),
}


def protocol_job(plan: "BuildPlan", script: str) -> Call:
    """With the settings of the default analysis, and only the keys that this script uses."""
    design = plan.config.protocol.model_dump(include=STUDIES[script].keys)
    limits = {"datasets": "datasets", "check_datasets": "datasets", "resamples": "resamples"}
    design |= {
        key: plan.capped(limit, design[key]) for key, limit in limits.items() if key in design
    }
    analyses = plan.config.application.analyses
    params: dict[str, Any] = {
        "design": design,
        "settings": plan.registry.settings(analyses["default"]),
    }
    if script == "own_checks":
        recipe = analyses.get("theta-recipe")
        params["recipe"] = recipe and plan.registry.settings(recipe)
    if script == "real_controls":
        others = (analyses[name] for name in ("likelihood", "paired", "v7") if name in analyses)
        params["fits"] = list(map(plan.registry.settings, others))
    return call(f"experiments.{script}.run", **params)
