"""A few keys laid over the configuration: a referee's variant, or Kirsch's own settings."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from kcor.core.errors import InputError
from kcor.simulation.scenario import read_yaml

# As Kirsch's paper gives them. The settings of an analysis are the library's defaults.
KIRSCHS_NEAR_FLAT = {"weeks": [20, 100], "within": 0.05}
KIRSCHS_APPLICATION = {
    "end": "2024-16",
    "enrollments": ["2021-24", "2022-06", "2022-26"],
    "born": "1920:2009",
    "products": ["CO01", "CO02", "CO08", "CO09", "CO15", "CO16", "CO19", "CO20", "CO21", "CO23"],
    "main_enrollment": "2021-24",
    "main_cohorts": ["0", "2"],
    "read_out": 52,
}
KIRSCHS_ANALYSIS = {"cohorts": [0, 1, 2, 3]}


def laid_over(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A mapping is changed key by key. Any other value, a list too, is replaced whole."""
    merged = dict(base)
    for key, value in changes.items():
        is_nested = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = laid_over(base[key], value) if is_nested else value
    return merged


def dotted_keys(values: Mapping[str, Any]) -> Iterator[str]:
    for key, value in values.items():
        is_nested = isinstance(value, Mapping) and value
        yield from (f"{key}.{inner}" for inner in dotted_keys(value)) if is_nested else [str(key)]


def read_variant(path: str) -> dict[str, Any]:
    if not path:
        return {}
    if not (file := Path(path).expanduser()).is_file():
        raise InputError(f"VARIANT: there is no file {path}")
    changes = read_yaml(file)
    if "draft" in changes:
        raise InputError(f"{path}: a variant cannot set draft; use make draft")
    return changes


def as_published(values: Mapping[str, Any]) -> dict[str, Any]:
    """The configuration with Kirsch's settings. The seed and the replicates stay ours."""
    analysis = {
        key: value for key, value in values["analysis"].items() if key in ("bootstrap", "seed")
    }
    application = values["application"] | KIRSCHS_APPLICATION
    application["analyses"] = application["analyses"] | {"default": KIRSCHS_ANALYSIS}
    return {
        **values,
        "analysis": analysis,
        "near_flat": KIRSCHS_NEAR_FLAT,
        "application": application,
    }
