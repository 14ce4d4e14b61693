"""Find the series that total others. Summed with their parts, they would count people twice."""

import re
import textwrap
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kcor.core.arrays import Floats
from kcor.core.columns import BIRTH
from kcor.core.errors import InputError
from kcor.core.messages import option

TOTAL_WORD = re.compile(r"(?i)(grand |sub)?totals?|all|both|overall|sum|celkem|(ins)?gesamt")
# With fewer, small strata add up to another by chance.
MIN_EVENT_WEEKS = {"all parts": 3, "some parts": 8}
LARGE_STRATUM = 1_000
VARIED_EVENTS = 5
LARGEST_LABELS = 40
SEARCH_STEPS = 5_000
MAX_MATRIX = 20_000_000


class _Split(NamedTuple):
    """The counts by one column: for each label, its people at risk and events in every cell."""

    labels: list[str]
    values: Floats
    present: NDArray[np.bool_]


def _split(keys: pd.DataFrame, values: Floats, column: str, within: list[str]) -> _Split | None:
    codes, labels = pd.factorize(keys[column].astype(str))
    cell = keys.groupby(within, dropna=False).ngroup().to_numpy() if within else 0 * codes
    shape = (len(labels), cell.max() + 1, *values.shape[1:])
    if len(labels) < 2 or np.prod(shape) > MAX_MATRIX:
        return None
    sums, present = np.zeros(shape), np.zeros(shape[:2], bool)
    np.add.at(sums, (codes, cell), values)
    present[codes, cell] = True
    return _Split(list(labels), sums, present)


def _parts_of(total: Floats, parts: Floats, slack: float) -> list[int] | None:
    """Some parts that add up to the total in every cell, by a search that the cells cut short."""
    fitting = (parts <= total + slack).all(axis=1) & parts.any(axis=1)
    order = sorted(np.flatnonzero(fitting).tolist(), key=lambda index: -parts[index].sum())
    within_reach = np.cumsum(parts[order][::-1], axis=0)[::-1]
    pending: list[tuple[int, Floats, list[int]]] = [(0, total, [])]
    for _ in range(SEARCH_STEPS + len(order)):
        if not pending:
            break
        place, rest, chosen = pending.pop()
        if len(chosen) > 1 and (np.abs(rest) <= slack).all():
            return chosen
        if (
            place < len(order)
            and rest.min() >= -slack
            and (rest <= within_reach[place] + slack).all()
        ):
            pending.append((place + 1, rest, chosen))
            pending.append((place + 1, rest - parts[order[place]], [*chosen, order[place]]))
    return None


def _is_own_stratum(column: str, label: str, labels: list[str]) -> bool:
    """A dose, a year of birth or a band that holds no other is a stratum, whatever its sums."""
    if column == "cohort":
        return label.isdigit()
    band = re.fullmatch(r"((?:18|19|20)\d\d)(?:\D+(\d{4}))?", label) if column == BIRTH else None
    if not band:
        return False
    return not band[2] or not any(band[1] < other[:4] <= band[2] for other in labels)


def _summed(split: _Split, index: int, among: list[int], slack: float) -> list[int]:
    """The labels `among` these of which the one at `index` is the total, if it is one."""
    cells = split.values[:, split.present[index]]
    total, parts = cells[index], cells[among]
    if not total.any() or not among:
        return []
    is_named = TOTAL_WORD.fullmatch(split.labels[index]) is not None
    if is_named and np.isclose(total[:, 0].sum(), parts[:, :, 0].sum(), rtol=1e-3):
        return among
    found = _parts_of(total.ravel(), parts.reshape(len(parts), -1), slack)
    if found is None:
        return []
    has_all = len(found) == parts.any(axis=(1, 2, 3)).sum()
    needed = MIN_EVENT_WEEKS["all parts" if has_all else "some parts"]
    is_large = has_all and total[:, 0, 0].sum() >= LARGE_STRATUM and total[:, 1].any()
    is_sure = is_named or is_large or np.count_nonzero(total[:, 1]) >= needed
    return [among[place] for place in sorted(found)] if is_sure else []


def _candidates(split: _Split, column: str) -> Iterator[int]:
    for index in np.argsort(-split.values[:, :, 0].sum(axis=(1, 2)))[:LARGEST_LABELS]:
        if not _is_own_stratum(column, split.labels[index], split.labels):
            yield index


def _totals_in(split: _Split, column: str, slack: float) -> dict[str, list[str]]:
    """Each total's parts. A stratum that a larger total needs is none, whatever it equals."""
    strata, totals = list(range(len(split.labels))), list[int]()
    for index in _candidates(split, column):
        others = [other for other in strata if other != index]
        if all(_summed(split, total, others, slack) for total in [index, *totals]):
            strata, totals = others, [*totals, index]
    return {
        split.labels[total]: [split.labels[part] for part in _summed(split, total, strata, slack)]
        for total in totals
    }


def _next_totals(
    keys: pd.DataFrame, values: Floats, slack: float, settled: set[str]
) -> tuple[str, dict[str, list[str]]] | None:
    """A total matches its parts stratum by stratum or, if it has other strata, in their sum."""
    columns = [*keys.columns.drop("cohort"), "cohort"]
    for by_stratum in (True, False):
        for column in (name for name in columns if name not in settled):
            others = [name for name in columns if name != column]
            within = others if by_stratum else [name for name in others if name == "cohort"]
            split = (by_stratum or within != others) and _split(keys, values, column, within)
            if split and (totals := _totals_in(split, column, slack)):
                return column, totals
    return None


def _check_near_totals(keys: pd.DataFrame, values: Floats, name: str, warnings: list[str]) -> None:
    """Rounded counts, a part that is not shown, or only one part, keep a total from being sure."""
    for column in keys.columns.drop("cohort"):
        if not (split := _split(keys, values, column, ["cohort"])):
            continue
        whole = split.values.sum(axis=0)
        for index in _candidates(split, column):
            own, rest = split.values[index], whole - split.values[index]
            rows = f"{name}: the rows with {column} {split.labels[index]!r}"
            is_named = TOTAL_WORD.fullmatch(split.labels[index])
            if is_named and own[:, 0].sum() >= 0.98 * rest[:, 0].sum() > 0:
                raise InputError(
                    f"{rows} seem to be a total, but the others do not add up to them; give "
                    f"{option('totals', 'drop')} to leave them out, or {option('totals', 'keep')} "
                    "if they are more people"
                )
            is_near = (
                np.count_nonzero(split.values.any(axis=(1, 2, 3))) > 2
                and own[:, 0, 0].sum() >= LARGE_STRATUM
                and np.allclose(own[:, 0], rest[:, 0], rtol=0.005)
                and np.isclose(own[:, 1].sum(), rest[:, 1].sum(), rtol=0.05)
            )
            is_copy = np.array_equal(own, rest) and len(np.unique(own[:, 1])) >= VARIED_EVENTS
            if is_named or is_near or is_copy:
                warnings.append(f"{rows} count as more people; remove them if they are a total")
                break


def are_totals(
    keys: pd.DataFrame,
    values: Floats,
    slack: float,
    name: str,
    warnings: list[str],
    totals: Literal["keep", "drop"] | None = None,
) -> NDArray[np.bool_]:
    """For each series, whether it is a total. `keys` has its cohort and stratifiers, and `values`
    its people at risk and its events, by time. `totals` is the user's word on the matter."""
    is_total, settled = np.zeros(len(keys), bool), set[str]()
    if totals == "keep":
        return is_total
    while found := _next_totals(keys[~is_total], values[~is_total], slack + 1e-6, settled):
        column, parts_by_label = found
        settled.add(column)
        for label, parts in parts_by_label.items():
            is_total |= (keys[column].astype(str) == label).to_numpy()
            warnings.append(
                f"{name}: the rows with {column} {label!r} are the total of others "
                f"({textwrap.shorten(', '.join(parts), 80, placeholder=' …')}), and are left out; "
                f"if they are more people, give {option('totals', 'keep')}"
            )
    for column in keys.columns if totals == "drop" else ():
        labels = keys[column].astype(str)
        is_named = labels.str.fullmatch(TOTAL_WORD).to_numpy() & ~is_total
        if is_named.any() and not is_named[~is_total].all():
            is_total |= is_named
            warnings.append(
                f"{name}: the rows with {column} {labels[is_named].iloc[0]!r} are left out"
            )
    _check_near_totals(keys[~is_total], values[~is_total], name, warnings)
    return is_total
