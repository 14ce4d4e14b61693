"""What the user asks for: the options given, over those that a settings.json stored."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from kcor.core.errors import InputError
from kcor.core.provenance import Options, Planned
from kcor.core.settings import Settings
from kcor.method.fits import checked_fit
from kcor.readers.options import NO_STRATA, ReadOptions, replayed_options

FORMAT_VERSION = 1
# The version under which the first two releases stored options that they had ignored.
FIRST_VERSION = "0.1.0"


@dataclass(frozen=True)
class Stored:
    """`planned` holds the options and settings that `kcor plan` wrote, if these came from it."""

    reading: Options = field(default_factory=dict)
    settings: Options = field(default_factory=dict)
    planned: Planned | None = None


def load_settings(path: Path) -> tuple[Stored, list[str]]:
    """What a `settings.json` holds, and any warnings."""
    try:
        record = json.loads(path.read_bytes())
        if record["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path} was written by a later kcor; upgrade to read it")
        reading, warnings = dict(record["reading"]), list[str]()
        if record.get("kcor_version", FIRST_VERSION) == FIRST_VERSION:
            reading, warnings = replayed_options(record)
        settings, planned = dict(record["settings"]), record.get("planned", {})
        # In Python these may have been given to the analysis alone, and records need them too.
        reading |= {name: settings[name] for name in ("end", "by") if settings.get(name)}
        if planned:
            planned = Planned(reading=dict(planned["reading"]), settings=dict(planned["settings"]))
        return Stored(reading, settings, planned or None), warnings
    except InputError:
        raise
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is not a settings.json of kcor analyze ({error})") from None


@dataclass(frozen=True)
class Request:
    options: ReadOptions
    settings: Settings
    planned: Planned | None

    @classmethod
    def of(
        cls,
        given: Mapping[str, Any],
        stored: Stored,
        name_of: Callable[[str], str] = str,
    ) -> "Request":
        """What is `given` overrides what is `stored`. Some names belong to both halves."""
        reading = {key: value for key, value in given.items() if key in ReadOptions.model_fields}
        method = {
            key: value
            for key, value in given.items()
            if key not in reading or (key in Settings.model_fields and value is not None)
        }
        settings = Settings.checked({**stored.settings, **method}, name_of)
        if settings.by == (NO_STRATA,):
            settings = settings.changed(by=())
        checked_fit(settings)
        options = ReadOptions.checked({**stored.reading, **reading}, name_of)
        return cls(options, settings, stored.planned)
