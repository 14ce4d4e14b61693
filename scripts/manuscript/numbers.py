"""How values are rounded and written. Results keep full precision until here."""

import math
import re
from string import Formatter
from typing import Any

import numpy as np
import pandas as pd

from kcor.core.errors import InputError

NO_BREAK = "\N{NO-BREAK SPACE}"
DASH = "–"
TERMS = {
    "least-squares": f"Least{NO_BREAK}squares",
    "overlap": "Least squares, overlap",
    "frailty-cox": "Frailty Cox",
    "v7": f"Version{NO_BREAK}7",
    "linear": "Least squares, linear baseline",
    "gompertz": "Least squares, Gompertz baseline",
    "rmst": "RMST",
    "royston-parmar": "Royston–Parmar",
    "spread": "Mixed ages",
}
NUMBER_WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
SMALLEST_LOG10_P = -300


class Markdown(str):
    spec = "markdown"


def escaped(text: object) -> str:
    """Text that Markdown leaves as it is."""
    one_line = re.sub(r"\s+", " ", str(text), flags=re.ASCII).strip()  # Keeps no-break spaces.
    return re.sub(r"([\\`*_{}\[\]<>#|$@~^&]|-(?=-))", r"\\\1", one_line)


def _scientific(value: float) -> str:
    mantissa, exponent = f"{value:.1e}".split("e")
    return f"${mantissa}\\times10^{{{int(exponent)}}}$"


def _term(name: str) -> str:
    if weeks := re.fullmatch(r"cox-(\d+)-(\d+)", name):
        return f"Cox, weeks {weeks[1]}–{weeks[2]}"
    return TERMS.get(name, name.replace("-", " ").capitalize())


def _p_value(log10_p: float) -> str:
    if log10_p < SMALLEST_LOG10_P:
        return f"$<10^{{{SMALLEST_LOG10_P}}}$"
    return f"{10**log10_p:.3f}" if log10_p > -3 else _scientific(10**log10_p)


def written(value: Any, spec: str = "") -> str:
    """`spec` is Python's, or one of: share, pct0 and pct1 (percent with no sign), bp1 (per
    10,000), sci, p, log10p, count (0 is "none"), term or method (a key in the paper's words),
    story, capital, markdown (text as it is), span (two ends), spans, listed, word (six)."""
    if spec == "span":
        first, last = value.split(":") if isinstance(value, str) else value
        return f"{escaped(first)} to {escaped(last)}"
    if spec in ("listed", "spans"):
        items = value.split(",") if isinstance(value, str) else value
        *others, last = (written(item, "span" if spec == "spans" else "") for item in items)
        return f"{', '.join(others)} and {last}" if others else last
    if not isinstance(value, str | int | float | np.generic) or pd.isna(value):
        raise InputError("the results have no single value for it")
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, str):
        return _words(value, spec)
    return _number(value, spec)


def _words(text: str, spec: str) -> str:
    """A column that mixes numbers with yes and no is read as text."""
    if spec[-1:] in ("f", "g") and re.fullmatch(r"-?[\d.]+(e[-+]?\d+)?", text):
        return _number(float(text), spec)
    if spec in ("capital", "story"):
        text = text.replace("protection", "gap in waves") if spec == "story" else text
        return escaped(text[:1].upper() + text[1:])
    return (
        text if spec == "markdown" else escaped(_term(text) if spec in ("term", "method") else text)
    )


def _number(value: Any, spec: str) -> str:
    if spec == "word":
        return NUMBER_WORDS[int(value)] if value < len(NUMBER_WORDS) else f"{value:,.0f}"
    if spec == "count":
        return f"{value:,.0f}" if value else "none"
    if spec == "share":  # Nearly all is not all.
        spec = ".1%" if 0 < min(value, 1 - value) <= 0.005 else ".0%"
    if spec == "p":
        return f"{value:.3f}" if value >= 0.001 else "\\<0.001"
    if spec in ("sci", "log10p"):
        return _scientific(value) if spec == "sci" else _p_value(value)
    if spec.startswith("pct"):
        value, spec = 100 * value, f".{spec[3:]}f"
    if spec.startswith("bp"):
        value, spec = 10_000 * value, f".{spec[2:]}f"
    if math.isinf(value):
        return "∞"
    spec = spec or (",.0f" if value == int(value) else "g")
    text = format(value, spec)
    if float(text.strip("%").replace(",", "")) == 0:
        text = text.lstrip("+-")
    return text.replace("-", "−")


class Cell(Formatter):
    """Fills a template such as `{bias:.3f} ({bias_mcse:.3f})`. A cell without a value is a dash,
    and an interval without ends is left out."""

    def get_field(self, field_name: str, args: Any, kwargs: Any) -> tuple[Any, str]:
        return (field_name, kwargs[field_name]), field_name

    def format_field(self, field: tuple[str, Any], format_spec: str) -> str:
        name, value = field
        text = DASH if pd.isna(value) else written(value, format_spec)
        # An error that rounds to zero would claim an exact result.
        is_hidden = name.endswith("_mcse") and value > 0 and not text.strip("0.")
        return f"\\<{text[:-1]}1" if is_hidden else text

    def fill(self, template: str, row: dict[str, Any]) -> str:
        first = next(field for _, field, _, _ in self.parse(template) if field)
        if pd.isna(row[first]):
            return DASH
        text = self.vformat(template, (), row).removesuffix(f" [{DASH}, {DASH}]")
        return text if isinstance(row[first], str) else text.replace(" ", NO_BREAK)
