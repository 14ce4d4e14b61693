"""Moved to `kcor.analysis.notices` and `kcor.words.warnings`."""

from kcor.analysis.notices import notices_of_settings
from kcor.settings import Settings
from kcor.words.warnings import sentence


def stratifiers_from_the_future(settings: Settings) -> list[str]:
    return [sentence(notice, settings) for notice in notices_of_settings(settings)]
