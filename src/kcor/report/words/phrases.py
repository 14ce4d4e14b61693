"""Numbers, labels and lists, as a sentence or a cell holds them."""

import re
from collections.abc import Iterable

import numpy as np

MISSING = "–"
LONGEST_LABEL = 48
# Of a terminal.
WIDTH = 100
# A skip that holds this share of the events changes whom the result is about.
NOTABLE_SHARE = 0.1


def number(value: float) -> str:
    """A ratio. One that is small keeps two digits, so that it is never shown as 0.00."""
    if np.isnan(value):
        return MISSING
    if value >= 1000:
        return ">999"
    if 0 < value < 0.095:
        return "<0.001" if value < 0.001 else f"{value:#.2g}"
    return f"{value:.{2 if value < 10 else 1 if value < 100 else 0}f}"


def between(lower: float, upper: float) -> str:
    return MISSING if np.isnan([lower, upper]).any() else f"{number(lower)} to {number(upper)}"


def with_interval(value: float, lower: float, upper: float) -> str:
    if np.isnan([value, lower, upper]).any():
        return number(value)
    return f"{number(value)} [{number(lower)}, {number(upper)}]"


def percent_change(ratio: float, signed: bool = True) -> str:
    if ratio >= 100:
        return f"over {'+' * signed}9,900%"
    change = round(100 * (ratio - 1))
    return f"{change:+,}%" if change and signed else f"{abs(change):,}%"


def share(value: float) -> str:
    return "under 1%" if 0 < value < 0.005 else f"{value:.0%}"


def digits_apart(value: float, limit: float, least: int) -> int:
    """The decimals that show a value to differ from its limit."""
    return next((n for n in range(least, 8) if round(value, n) != round(limit, n)), least)


def count(value: float) -> str:
    return MISSING if np.isnan(value) else f"{value:,.0f}"


def counted(value: float, noun: str, plural: str = "") -> str:
    return f"{count(value)} {noun if round(value) == 1 else plural or f'{noun}s'}"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def listed(items: Iterable[str], most: int | None = None) -> str:
    """`a, b and c`, or `a, b and 7 more`."""
    names = list(items)
    if most and len(names) > most:
        names[most - 1 :] = [f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def short(label: str) -> str:
    """Never for a cohort or a stratum, which could then pass for another."""
    return label if len(label) <= LONGEST_LABEL else f"{label[: LONGEST_LABEL - 1]}…"


def rounding_words(multiple: int | None) -> str:
    return f"Counts are rounded to multiples of {multiple}." if multiple else ""


def printable(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", text)


def cohort_name(label: str) -> str:
    """A name in words is quoted, so that it stands apart from its sentence."""
    is_code = len(label) == 1 or not any(letter.isalpha() or letter == " " for letter in label)
    return f"cohort {label}" if is_code else f'cohort "{label}"'
