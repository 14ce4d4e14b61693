"""What the user asks for: the options given, over those that a settings.json stored."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.provenance import Options, Planned, Rounding
from kcor.core.settings import Settings, named
from kcor.core.steps import StepName, step_of
from kcor.method.fits import checked_fit
from kcor.readers.options import NO_STRATA, ReadOptions, replayed_options

FORMAT_VERSION = 1
# The version under which the first two releases stored options that they had ignored.
FIRST_VERSION = "0.1.0"
# If none of these is given, counts are rounded as the stored run rounded them.
ROUNDED_TO = ("round", "bands", "by", "control_columns")


@dataclass(frozen=True)
class Stored:
    """`planned` holds the options and settings that `kcor plan` wrote, if these came from it."""

    reading: Options = field(default_factory=dict)
    settings: Options = field(default_factory=dict)
    planned: Planned | None = None
    roundings: Sequence[Rounding] = ()


def _rounding(multiple: int, bands: str, columns: list[str]) -> Rounding:
    """Checked as the flags are."""
    ReadOptions.checked({"round": multiple})
    checked = Settings.checked({"bands": bands, "by": columns})
    return Rounding(multiple=int(multiple), bands=checked.bands, columns=list(checked.by))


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
        roundings = [_rounding(**one) for one in record.get("roundings", ())]
        return Stored(reading, settings, planned or None, roundings), warnings
    except InputError:
        raise
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is not a settings.json of kcor analyze ({error})") from None


@dataclass(frozen=True)
class Request:
    """`from_store` are the settings that were stored, under `stored_step`, and not given anew.

    `names` are as they were given, since only the cohorts can tell where such a text divides.
    """

    options: ReadOptions
    settings: Settings
    planned: Planned | None
    roundings: Sequence[Rounding]
    stored_step: StepName
    from_store: Sequence[str]
    names: object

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
        is_rounded_anew = not given.keys().isdisjoint(ROUNDED_TO)
        request = cls(
            options,
            settings,
            stored.planned,
            () if is_rounded_anew else stored.roundings,
            stored.settings.get("step", "week"),
            [name for name in stored.settings if name not in given],
            given.get("names"),
        )
        if options.step:  # Before the wait for a large file.
            request._require_stored_step(options.step)
        return request

    def _require_stored_step(self, step: StepName) -> None:
        times = self.settings.read_otherwise(self.stored_step, step)
        if stale := [option(name, *times[name]) for name in times if name in self.from_store]:
            raise InputError(
                f"the stored settings count {self.stored_step}s, and this analysis counts {step}s, "
                f"so these would change their meaning: {', '.join(stale)}. Give each of them "
                f"again, in {step}s"
            )

    def settings_for(self, counts: pd.DataFrame) -> Settings:
        """With what only the counts can settle."""
        self._require_stored_step(step_of(counts))
        if not self.names:
            return self.settings
        return self.settings.changed(names=named(self.names, set(counts.cohort.unique())))
