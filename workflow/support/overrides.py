"""Settings of an analysis, as the configuration gives them: only those that differ."""

from typing import Annotated, Any

from pydantic import AfterValidator

from kcor.core.settings import Settings
from kcor.method.fits import checked_fit


def _valid_settings(overrides: dict[str, Any]) -> dict[str, Any]:
    checked_fit(Settings.checked(overrides))
    return overrides


Overrides = Annotated[dict[str, Any], AfterValidator(_valid_settings)]
