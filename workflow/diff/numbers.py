"""A value that changed, beside its Monte Carlo error."""

import json
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

# Smaller relative changes come from the order of a processor's arithmetic.
ROUNDING = 1e-9


def as_number(value: Any) -> float | None:
    """None for text, a truth value, a blank and all that is not finite."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        return None
    return number if math.isfinite(number) and not isinstance(value, bool) else None


def differs(old: Any, new: Any) -> bool:
    before, after = as_number(old), as_number(new)
    if before is None or after is None:
        return str(old) != str(new)
    return not math.isclose(before, after, rel_tol=ROUNDING)


class FirstUse(NamedTuple):
    """Where the documents first print a value. `order` counts the values printed before it."""

    part: str = ""
    place: str = ""
    sentence: str = ""
    order: int = 0


@dataclass(frozen=True)
class Change:
    place: str
    name: str
    before: str
    after: str
    step: float | None = None
    error: float | None = None
    use: FirstUse = field(default_factory=FirstUse)

    @classmethod
    def between(cls, place: str, name: str, old: Any, new: Any, errors: list[Any]) -> "Change":
        """The error is the larger of the two builds' own."""
        before, after = as_number(old), as_number(new)
        if before is None or after is None:
            return cls(place, name, str(old), str(new))
        digits = next(n for n in range(4, 18) if f"{before:.{n}g}" != f"{after:.{n}g}" or n == 17)
        shown = [f"{x:.0f}" if x.is_integer() else f"{x:.{digits}g}" for x in (before, after)]
        known = [error for error in map(as_number, errors) if error is not None]
        return cls(place, name, shown[0], shown[1], after - before, max(known, default=None))

    @property
    def in_errors(self) -> float | None:
        if self.step is None or self.error is None:
            return None
        return abs(self.step) / self.error if self.error else math.inf

    @property
    def is_beyond_error(self) -> bool:
        return (self.in_errors or 0) > 1


def moved(changes: list[Change]) -> str:
    """A change with no Monte Carlo error is not known to be small, so it is counted apart."""
    beyond = sum(one.is_beyond_error for one in changes)
    unknown = sum(one.in_errors is None for one in changes)
    counts = {
        "by more than the Monte Carlo error": beyond,
        "within the Monte Carlo error": len(changes) - beyond - unknown,
        "with no Monte Carlo error to judge by": unknown,
    }
    said = ", ".join(f"{number:,} {words}" for words, number in counts.items() if number)
    return f": {said}" if changes else ""


def largest_first(changes: list[Change]) -> list[Change]:
    """Changed words and flags, then numbers by how far they moved, then those with no error."""
    return sorted(changes, key=lambda one: (one.step is not None, -(one.in_errors or 0)))


def changed_values(old: Path, new: Path) -> list[Change]:
    """Of the named values that both texts use, those that moved, as the texts print them."""
    before, after = (json.loads(path.read_text(encoding="utf-8")) for path in (old, new))
    changes = []
    for name in filter(before.__contains__, after):
        was, now = before[name], after[name]
        if differs(was["value"], now["value"]):
            errors = [was["mcse"], now["mcse"]]
            exact = Change.between("", name, was["value"], now["value"], errors)
            use = FirstUse(**next(iter(now.get("uses", ())), {}))
            changes.append(Change("", name, was["text"], now["text"], exact.step, exact.error, use))
    return largest_first(changes)


def _flattened(values: Any, key: str = "") -> dict[str, str]:
    if not isinstance(values, dict):
        return {key: json.dumps(values, ensure_ascii=False)}
    parts = (_flattened(one, f"{key}.{name}".lstrip(".")) for name, one in values.items())
    return {name: text for part in parts for name, text in part.items()}


def changed_keys(old: Path, new: Path) -> list[Change]:
    """Of the two builds' configurations, scenarios and registries."""
    before, after = (_flattened(json.loads(path.read_bytes())) for path in (old, new))
    return [
        Change("", key, before.get(key, ""), after.get(key, ""))
        for key in after | before
        if before.get(key) != after.get(key)
    ]
