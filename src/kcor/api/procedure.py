"""From inputs and settings to a result. The command and the Python API both come through here."""

import logging
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from kcor.analysis.cores import Progress
from kcor.analysis.pipeline import analyze_counts
from kcor.analysis.result.whole import Result
from kcor.analysis.robustness.run import with_protocol
from kcor.core.columns import BIRTH, name_key, stratifiers
from kcor.core.errors import InputError
from kcor.core.messages import for_python, option
from kcor.core.provenance import Provenance, detached
from kcor.core.settings import Settings
from kcor.method.fits import checked_fit
from kcor.readers.containers.frames import Frame, as_polars
from kcor.readers.inputs import read_inputs, validate_counts
from kcor.readers.options import NO_STRATA, ReadOptions
from kcor.readers.release import releasable, rounded, summed_to
from kcor.report.words.reasons import with_reasons
from kcor.report.words.rounding import moved_counts, moved_results

PathLike = str | os.PathLike[str]
Data: TypeAlias = PathLike | Sequence[PathLike] | Frame
# A reading settles these, unless the settings name them.
CARRIED = ("by", "control_columns", "cause")
# The reading options that a table of counts can still take.
FOR_COUNTS = (*CARRIED, "end", "step", "round", "totals")
logger = logging.getLogger("kcor")


class Listener:
    """Hears what happens on the way. None of it reaches a file. This one logs."""

    def stage(self, title: str) -> AbstractContextManager[Progress | None]:
        return nullcontext()

    def say(self, text: str) -> None:
        logger.warning(for_python(text))

    def has_read(self, source: Provenance) -> None:
        for warning in source["warnings"]:
            self.say(warning)


@dataclass(frozen=True)
class Request:
    """`planned` holds the options and settings that `kcor plan` wrote, if these came from it."""

    options: ReadOptions
    settings: Settings
    planned: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        given: Mapping[str, Any],
        stored: Mapping[str, Any] | None = None,
        name_of: Callable[[str], str] = str,
    ) -> "Request":
        """What is `given` overrides what is `stored`. Some names belong to both halves."""
        stored = stored or {}
        reading = {key: value for key, value in given.items() if key in ReadOptions.model_fields}
        method = {
            key: value
            for key, value in given.items()
            if key not in reading or (key in Settings.model_fields and value is not None)
        }
        settings = Settings.checked({**stored.get("settings", {}), **method}, name_of)
        if settings.by == (NO_STRATA,):
            settings = settings.changed(by=())
        checked_fit(settings)
        options = ReadOptions.checked({**stored.get("reading", {}), **reading}, name_of)
        return cls(options, settings, stored.get("planned", {}))


@dataclass(frozen=True)
class Prepared:
    """Counts that are ready for a method. If they were rounded, `exact` is what they were."""

    counts: pd.DataFrame
    source: Provenance
    settings: Settings
    exact: pd.DataFrame | None = None


def paths_of(data: Data) -> list[Path] | None:
    if isinstance(data, str | os.PathLike):
        return [Path(data)]
    if isinstance(data, Frame):
        return None
    try:
        return [Path(path) for path in data]
    except TypeError:
        raise InputError(
            f"kcor reads a path, a list of paths or a data frame, not {type(data).__name__}"
        ) from None


def _read(
    data: Data, options: ReadOptions, listener: Listener, keep_end: bool
) -> tuple[pd.DataFrame, Provenance]:
    paths = paths_of(data)
    with listener.stage("Reading") as progress:
        counts = read_inputs(
            data if paths is None else paths,
            options,
            (lambda path, done: progress(done, path.stat().st_size)) if progress else None,
            analysis_has_end=keep_end,
        )
    source = counts.attrs.pop("source")
    listener.has_read(source)
    return counts, source


def as_counts(data: Data, options: ReadOptions) -> pd.DataFrame | None:
    """The data as a pandas frame, if they are counts already and need no reading."""
    if not isinstance(data, Frame) or options.named_columns:
        return None
    if isinstance(data, pd.DataFrame):
        return data if "cohort" in data else None
    frame = as_polars(data)
    if "cohort" not in frame:
        return None
    return pd.DataFrame({column.name: column.to_numpy() for column in frame})


def _checked(
    frame: pd.DataFrame, request: Request, listener: Listener
) -> tuple[pd.DataFrame, Provenance]:
    options = request.options
    if idle := [name for name in options.given if name not in FOR_COUNTS]:
        raise InputError(f"the data frame holds counts already, so {idle[0]} does not apply")
    counts, source, may_hold_totals = detached(frame)
    if BIRTH in counts and not pd.api.types.is_integer_dtype(counts[BIRTH]):
        raise InputError(f"the data frame: {BIRTH} must hold whole numbers, with -1 for unknown")
    found = list[str]()
    counts = validate_counts(counts, found, options.totals if may_hold_totals else "keep")
    if options.round:
        source = source | {"options": source.get("options", {}) | {"round": options.round}}
    if "options" in source and "formats" in source:
        return counts, source  # Its reader has already told what it found.
    summed = [name for name in stratifiers(counts) if name != BIRTH and counts[name].nunique() > 1]
    if summed and "by" not in {*source, *request.settings.model_fields_set} and "events" in counts:
        found.append(
            f"the counts are summed over {', '.join(summed)}; {option('by')} makes strata of them"
        )
    for warning in found:
        listener.say(warning)
    return counts, source | {"warnings": found}


def chosen_strata(
    counts: pd.DataFrame, bands: str, columns: Sequence[str], listener: Listener
) -> pd.DataFrame:
    kept = {name_key(name) for name in (BIRTH, *columns)}
    if summed := [name for name in stratifiers(counts) if name_key(name) not in kept]:
        listener.say(
            f"The counts are first summed over {', '.join(summed)}; {option('by')} keeps a column."
        )
    return summed_to(counts, bands, columns)


def read_counts(
    data: Data, options: ReadOptions, listener: Listener, bands: str | None = None
) -> tuple[pd.DataFrame, Provenance]:
    """With `bands`, or with rounding, they are summed to the bands and strata asked for."""
    counts, source = _read(data, options, listener, keep_end=False)
    if (bands or options.round) and "events" in counts:
        columns = [*source["by"], *source["control_columns"]]
        counts = chosen_strata(counts, bands or "input", columns, listener)
    if not options.round:
        return counts, source
    released = rounded(counts, options.round)
    listener.say(moved_counts(counts, released))
    return released, releasable(source, options.round)


def prepare(data: Data, request: Request, listener: Listener) -> Prepared:
    frame, settings = as_counts(data, request.options), request.settings
    if frame is None:
        counts, source = _read(data, request.options, listener, keep_end=True)
    else:
        counts, source = _checked(frame, request, listener)
    unnamed = [name for name in CARRIED if name not in settings.model_fields_set]
    settings = settings.changed(**{name: source[name] for name in unnamed if source.get(name)})
    if not (multiple := request.options.round):
        return Prepared(counts, source, settings)
    if "events" in counts:
        columns = [*settings.by, *settings.control_columns]
        counts = chosen_strata(counts, settings.bands, columns, listener)
    return Prepared(rounded(counts, multiple), releasable(source, multiple), settings, counts)


def analyze(prepared: Prepared, listener: Listener) -> Result:
    with listener.stage("Analysing") as progress:
        result = analyze_counts(prepared.counts, prepared.settings, cores=None, progress=progress)
    with listener.stage("Running controls and other settings") as progress:
        result = with_protocol(result, prepared.counts, cores=None, progress=progress)
    if prepared.exact is not None:
        quickly = result.settings.changed(bootstrap=0)
        exact = analyze_counts(prepared.exact, quickly, with_choices=False, cores=None)
        listener.say(moved_results(exact, result))
    return with_reasons(replace(result, source=prepared.source))
