"""The jobs that `protocol` in config/stories.yaml sets."""

from typing import Any, NamedTuple

from workflow.support.code import Call, call
from workflow.support.registry import Registry


class RegistryStudy(NamedTuple):
    """The keys of `RegistryStudies` that it uses, the tables that it writes, and any that it
    reads beside the counts."""

    keys: set[str]
    tables: list[str]
    reads: tuple[str, ...] = ()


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
    "selection": RegistryStudy(
        set(), ["rollout", "campaigns", "changes", "own_rates", "periods"], ("rollout",)
    ),
    "planted_selection": RegistryStudy({"rise_datasets", "least_rise", "half_lives"}, ["runs"]),
    "known_depletion": RegistryStudy({"min_deaths"}, ["corrections"]),
    "unknown_births": RegistryStudy(set(), ["estimates"]),
}


def study_job(registry: Registry, script: str) -> Call:
    """With the settings of the default analysis, and only the keys that this script uses."""
    design = registry.config.protocol.model_dump(include=STUDIES[script].keys)
    limits = dict.fromkeys(["datasets", "check_datasets", "rise_datasets"], "datasets")
    limits["resamples"] = "resamples"
    design |= {
        key: registry.config.capped(limit, design[key])
        for key, limit in limits.items()
        if key in design
    }
    analyses = registry.config.application.analyses
    params: dict[str, Any] = {
        "design": design,
        "settings": registry.settings(analyses["default"]),
    }
    if script == "own_checks":
        recipe = analyses.get("theta-recipe")
        params["recipe"] = recipe and registry.settings(recipe)
    if script in ("real_controls", "known_depletion", "selection", "planted_selection"):
        others = (analyses[name] for name in ("likelihood", "paired", "v7") if name in analyses)
        params["fits"] = list(map(registry.settings, others))
    return call(f"experiments.{script}.run", **params)
