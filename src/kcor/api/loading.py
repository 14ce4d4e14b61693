"""From files or a data frame to counts that are checked, and rounded if that was asked for."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from kcor.api import carried_rollout
from kcor.api.listener import Listener
from kcor.api.request import Request
from kcor.core.columns import BIRTH, name_key, stratifiers
from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.provenance import Provenance, Rounding, detached
from kcor.core.settings import Settings
from kcor.readers.containers.frames import Frame, as_polars
from kcor.readers.inputs import Read, read_with_rollout, validate_counts
from kcor.readers.options import ReadOptions
from kcor.readers.release import releasable, rounded, still_rounded, summed_to
from kcor.report.words.rounding import moved_counts

PathLike = str | os.PathLike[str]
Data: TypeAlias = PathLike | Sequence[PathLike] | Frame
# A reading settles these, unless the settings name them.
CARRIED = ("by", "control_columns", "cause")
# The reading options that a table of counts can still take.
FOR_COUNTS = (*CARRIED, "end", "step", "round", "totals")


@dataclass(frozen=True)
class Loaded:
    """Counts that are ready for a method. If they were rounded, `exact` is what they were."""

    counts: pd.DataFrame
    source: Provenance
    settings: Settings
    exact: pd.DataFrame | None = None
    rollout: pd.DataFrame | None = None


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
    data: Data, options: ReadOptions, listener: Listener, keep_end: bool, with_rollout: bool
) -> Read:
    paths = paths_of(data)
    with listener.stage("Reading") as progress:
        read = read_with_rollout(
            data if paths is None else paths,
            options,
            (lambda path, done: progress(done, path.stat().st_size)) if progress else None,
            analysis_has_end=keep_end,
            # Its small counts would not survive rounding.
            with_rollout=with_rollout and not options.round,
        )
    listener.has_read(read.source)
    return read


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


def _checked(frame: pd.DataFrame, request: Request, listener: Listener) -> Read:
    options = request.options
    if idle := [name for name in options.given if name not in FOR_COUNTS]:
        raise InputError(f"the data frame holds counts already, so {idle[0]} does not apply")
    counts, source, may_hold_totals = detached(frame)
    if BIRTH in counts and not pd.api.types.is_integer_dtype(counts[BIRTH]):
        raise InputError(f"the data frame: {BIRTH} must hold whole numbers, with -1 for unknown")
    found = list[str]()
    counts = validate_counts(counts, found, options.totals if may_hold_totals else "keep")
    if multiple := source.get("rounded"):
        source = source | {"rounded": still_rounded(counts, multiple)}
    if options.round:
        source = source | {"options": source.get("options", {}) | {"round": options.round}}
    if "options" in source and "formats" in source:
        # It is unchanged, and its reader has already told what it found.
        return Read(counts, source, carried_rollout.carried(frame))
    summed = [name for name in stratifiers(counts) if name != BIRTH and counts[name].nunique() > 1]
    if summed and "by" not in {*source, *request.settings.model_fields_set} and "events" in counts:
        found.append(
            f"the counts are summed over {', '.join(summed)}; {option('by')} makes strata of them"
        )
    for warning in found:
        listener.say(warning)
    return Read(counts, source | {"warnings": found})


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
) -> Read:
    """With `bands`, or with rounding, they are summed to the bands and strata asked for."""
    counts, source, rollout = _read(data, options, listener, keep_end=False, with_rollout=True)
    columns = [*source["by"], *source["control_columns"]]
    if (bands or options.round) and "events" in counts:
        counts = chosen_strata(counts, bands or "input", columns, listener)
        rollout = None if rollout is None else summed_to(rollout, bands or "input", columns)
    if not options.round:
        return Read(counts, source, rollout)
    released = rounded(counts, options.round)
    listener.say(moved_counts(counts, released))
    rounding = Rounding(multiple=options.round, bands=bands or "input", columns=columns)
    return Read(released, releasable(source, [rounding]))


def load(data: Data, request: Request, listener: Listener, with_rollout: bool = True) -> Loaded:
    frame = as_counts(data, request.options)
    if frame is None:
        counts, source, rollout = _read(data, request.options, listener, True, with_rollout)
    else:
        counts, source, rollout = _checked(frame, request, listener)
    settings = request.settings_for(counts)
    carried = {name: value for name, value in source.items() if name in CARRIED and value}
    settings = settings.changed(
        **{name: carried[name] for name in carried.keys() - settings.model_fields_set}
    )
    if not (multiple := request.options.round):
        return Loaded(counts, source, settings, rollout=rollout)
    columns, exact = [*settings.by, *settings.control_columns], None
    usual = Rounding(multiple=multiple, bands=settings.bands, columns=columns)
    for one in (roundings := request.roundings or [usual]):
        if "events" in counts:
            counts = chosen_strata(counts, one["bands"], one["columns"], listener)
        exact = counts if exact is None else exact
        counts = rounded(counts, one["multiple"])
    return Loaded(counts, releasable(source, roundings), settings, exact)
