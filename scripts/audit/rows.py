"""The audit's rows of one finding, as its wording reads them."""

import json
from dataclasses import dataclass

import pandas as pd

from scripts.audit.verdicts import AGREEING


@dataclass(frozen=True)
class AuditRows:
    """Each method takes prefixes of claims' names, and gives values in the audit's order."""

    table: pd.DataFrame

    def _named(self, *prefixes: str) -> pd.DataFrame:
        rows = self.table[self.table.claim.str.startswith(prefixes or "")]
        if rows.empty:
            raise LookupError(f"no claim of this finding starts with {' or '.join(prefixes)}")
        return rows

    def values(self, column: str, *prefixes: str) -> pd.Series:
        """A bound counts as its limit, yes as 1 and no as 0."""
        cells = self._named(*prefixes)[column].astype(str).str.removeprefix("<")
        return cells.replace({"yes": "1", "no": "0", "None": "nan"}).astype(float)

    def his(self, *prefixes: str) -> pd.Series:
        return self.values("published", *prefixes)

    def ours(self, *prefixes: str) -> pd.Series:
        return self.values("as_described", *prefixes)

    def recipe(self, *prefixes: str) -> pd.Series:
        return self.values("as_computed", *prefixes)

    def strict(self, *prefixes: str) -> pd.Series:
        return self.values("strict_gate", *prefixes)

    def detail(self, name: str, *prefixes: str) -> pd.Series:
        details = self._named(*prefixes).details
        return details.map(lambda text: json.loads(text).get(name)).astype(float)

    def agreeing(self, *prefixes: str) -> pd.Series:
        return self._named(*prefixes).verdict.isin(AGREEING)

    def agree(self, *prefixes: str) -> bool:
        return bool(self.agreeing(*prefixes).all())

    def rebuilt(self, *prefixes: str) -> bool:
        """Whether each comes out, as described or by a recipe."""
        return bool(self._named(*prefixes).verdict.isin([*AGREEING, "recipe only"]).all())


def each(values: pd.Series, style: str) -> str:
    return " and ".join(format(value, style) for value in values)


def span(values: pd.Series, style: str) -> str:
    return " to ".join(dict.fromkeys(format(end, style) for end in (values.min(), values.max())))


def count(passes: pd.Series) -> str:
    return f"{passes.sum():.0f} of {len(passes)}"
