"""The rules that turn a published value and our measurements into a verdict."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from kcor.core.arrays import Z_95

AGREEING = ("reproduced", "consistent")
VERDICTS = (*AGREEING, "recipe only", "differs", "needs data")
Value = float | bool | None


@dataclass(frozen=True)
class Measured:
    """Our value for one claim, under each reading of the method as Kirsch describes it.

    Where the clock matters, `described` has his and `our_clock` ours. Where his gate is judged,
    `described` has the lax reading of his rule on the RMSE and `strict` the other.
    `error` is the sampling error of the gap to the published value. It is zero where both come
    from the same data, since then no gap is due to chance.
    """

    described: Value
    recipe: Value = None
    error: float = 0.0
    fact: str = ""
    our_clock: Value = None
    strict: Value = None
    recipe_error: float = 0.0
    details: Mapping[str, float] = field(default_factory=dict)


Measurements = Iterator[tuple[str, Measured]]


def agrees(value: Value, published: str, tolerance: str = "", slack: float = 0) -> bool:
    """`published` is yes, no, a bound on the size such as <0.05, or a number as printed.

    `tolerance` widens a number's rounding, by an amount or by a share such as 1%.
    """
    if value is None:
        return False
    if published in ("yes", "no"):
        return bool(value) == (published == "yes")
    if published.startswith("<"):
        return abs(value) < float(published[1:]) + slack
    half_digit = 0.5 * 10.0 ** int(Decimal(published).as_tuple().exponent)
    unit = abs(float(published)) / 100 if tolerance.endswith("%") else 1
    allowed = max(half_digit, unit * float(tolerance.removesuffix("%") or 0))
    return abs(value - float(published)) <= allowed + slack


def verdict(published: str, tolerance: str, measured: Measured) -> str:
    """The first rule that applies under any reading, so the one most favourable to him."""
    if measured.described is None:
        return "needs data"
    readings = (measured.described, measured.our_clock, measured.strict)
    for name, slack in zip(AGREEING, (0, Z_95 * measured.error), strict=True):
        if any(agrees(value, published, tolerance, slack) for value in readings):
            return name
    by_recipe = agrees(measured.recipe, published, tolerance, Z_95 * measured.recipe_error)
    return "recipe only" if by_recipe else "differs"
